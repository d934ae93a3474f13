//! The unit parser against conversions done by hand, and against seeded random text.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::unit::{Measure, Unit};

const YEAR_S: f64 = 31_536_000.0;

#[track_caller]
fn assert_reads(text: &str, measure: Measure, name: &str, factor: f64) {
    let unit = Unit::parse(text).unwrap_or_else(|| panic!("{text:?} was not understood"));
    assert_eq!((unit.measure, unit.name.as_str()), (measure, name), "{text:?}");
    assert!((unit.factor / factor - 1.0).abs() < 1e-12, "{text:?} gave {}", unit.factor);
}

#[test]
fn a_flux_is_known_in_its_common_spellings() {
    for text in [
        "kg m-2 s-1",
        "kg/m2/s",
        "kg m^-2 s^-1",
        "kg m**-2 s**-1",
        "kg.m-2.s-1",
        "kg m⁻² s⁻¹",
        "kg·m−2·s−1",
        "kg/(m2 s)",
        "kg/m²s",
        "kg m-2s-1",
        "kgm-2s-1",
        "KG/M2/S",
        "[kg m^{-2} s^{-1}]",
        "kg m^(-2) s^(-1)",
        "Kg/m2/sec",
        "kg s-1 m-2",
        "kg(N) m-2 s-1",
        "kg PM2.5 m-2 s-1",
        "kgC/m2/s",
        "kg_m-2_s-1",
        "kilograms per square metre per second",
    ] {
        assert_reads(text, Measure::PerArea, "t/yr", YEAR_S * 1e3);
    }
}

#[test]
fn amounts_are_converted_to_tonnes_a_year() {
    for (text, factor) in [
        ("t/yr", 1.0),
        ("Mg a-1", 1.0),
        ("TPA", 1.0),
        ("metric tons per year", 1.0),
        ("tonnes/cell/year", 1.0),
        ("ton/month", 12.0),
        ("kg/day", 0.365),
        ("TPD", 365.0),
        ("g/s", 31.536),
        ("Gg yr-1", 1e3),
        ("1000 t/y", 1e3),
        ("10^6 kg/year", 1e3),
        ("mg/yr", 1e-9),
    ] {
        assert_reads(text, Measure::Amount, "t/yr", factor);
    }
    assert_reads("Tonnes", Measure::Amount, "t", 1.0);
    assert_reads("molecules/cm2/s", Measure::PerArea, "mol/yr", 1e10 * YEAR_S / 6.022_140_76e23);
}

#[test]
fn people_and_levels_are_known() {
    assert_reads("people per pixel", Measure::Amount, "people", 1.0);
    assert_reads("Persons per square kilometer", Measure::PerArea, "people", 1.0);
    assert_reads("inhabitants/ha", Measure::PerArea, "people", 100.0);
    for text in [r"[\mug/m^3]", "µg/m³", "μg m-3", "ug/m3", "micrograms per cubic meter"] {
        assert_reads(text, Measure::Level, "µg/m³", 1.0);
    }
    assert_reads("kg m-3", Measure::Level, "µg/m³", 1e9);
    assert_reads("ppb", Measure::Level, "ppb", 1.0);
    assert_reads("molec/cm2", Measure::Level, "molec/cm2", 1.0);
}

#[test]
fn what_is_doubtful_is_not_understood() {
    for text in
        ["", "1", "MT", "MG/yr", "short tons", "kg/m-2", "kg/m", "t/capita", "kg m-22", "0 t", "K"]
    {
        assert_eq!(Unit::parse(text), None, "{text:?}");
    }
}

#[test]
fn a_heading_gives_its_unit_or_none() {
    for (heading, unit) in [
        ("PM2.5 (t/yr)", "t/yr"),
        ("emission 2015 (tons)", "tons"),
        ("flux [kg/(m2 s)]", "kg/(m2 s)"),
        ("pm25_kg_per_day", "pm25_kg_per_day"),
        ("density_people_per_km2", "people_per_km2"),
        ("load (lb/acre)", "lb/acre"),
        ("tonnes_per_1000_people", ""),
        ("pm25_2019_tonnes", "tonnes"),
        ("density_people", ""),
        ("thousand tonnes", ""),
        ("population", ""),
        ("Z", ""),
    ] {
        assert_eq!(Unit::in_heading(heading), unit, "{heading:?}");
    }
}

#[test]
fn any_spelling_of_mass_by_area_and_time_gives_the_product_of_its_parts() {
    let masses =
        [("g", 1e-6), ("kg", 1e-3), ("tonnes", 1.0), ("Mg", 1.0), ("kt", 1e3), ("Tg", 1e6)];
    let lengths = [("cm", 1e10), ("m", 1e6), ("km", 1.0)];
    let times = [("s", YEAR_S), ("hour", 8760.0), ("day", 365.0), ("month", 12.0), ("yr", 1.0)];
    let forms =
        ["M L-2 T-1", "M/L2/T", "M T^-1 L^-2", "M/(L^2 T)", "M per square L per T", "M·L⁻²·T⁻¹"];
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..1000 {
        let [mass, length, time] =
            [&masses[..], &lengths, &times].map(|list| *list.choose(&mut random).unwrap());
        let spell = |letter: char| match letter {
            'M' => mass.0.into(),
            'L' => length.0.into(),
            'T' => time.0.into(),
            other => other.to_string(),
        };
        let text: String = forms.choose(&mut random).unwrap().chars().map(spell).collect();
        assert_reads(&text, Measure::PerArea, "t/yr", mass.1 * length.1 * time.1);
    }
}

#[test]
fn any_text_is_refused_or_has_a_usable_factor() {
    let pieces: Vec<&str> =
        "kg|t|Tg|m|km|s|yr|people|per|sq|mol|/|^|-|2|3|1e308|0|(|)|[| | |_|.|µ|²|⁻|İ|सू|\0"
            .split('|')
            .collect();
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let mut understood = 0;
    for _ in 0..20_000 {
        let length = random.random_range(0..9);
        let text: String = (0..length).map(|_| *pieces.choose(&mut random).unwrap()).collect();
        assert!(text.contains(&Unit::in_heading(&text)), "{text:?}");
        if let Some(unit) = Unit::parse(&text) {
            assert!(unit.factor.is_normal() && unit.factor > 0.0, "{text:?}");
            understood += 1;
        }
    }
    assert!(understood > 200, "only {understood} were units");
}
