use std::collections::HashSet;
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::{SURAT, assert_refused, cities, surat};
use crate::config::tree::dotted;
use crate::config::{CitySettings, Document, Override, keys, slug};
use crate::output::BATCH_FILES;

fn key() -> impl Strategy<Value = String> {
    select(keys::every_key()).prop_map(|(section, name)| dotted(&section, name))
}

fn value() -> impl Strategy<Value = String> {
    let awkward = "0|-0.0|1|2.0|-1|0.5|1e-320|1e308|nan|-inf|9999999999999999999999999999999999999999|true|''|'all'|'cpcb'|'a.tif'|2026-01-31|[]|[[]]|[1,2]|[1,2,3,4]|['a','b']|{}|{path='a'}|[{name='x'}]";
    prop_oneof![4 => select(awkward.split('|').collect::<Vec<_>>()).prop_map(String::from), 1 => ".{0,12}"]
}

fn assert_sound(city: &CitySettings) {
    let positive =
        [city.survey.cell_km, city.prices.sensor, city.prices.monitor, city.decay.theta_km];
    assert!(positive.iter().all(|number| number.is_finite() && *number > 0.0));
    assert!(city.budget.is_finite() && city.budget >= 0.0);
    assert!((city.layer_weights.iter().sum::<f64>() - 1.0).abs() < 1e-12);
    assert!(city.tiers.is_none_or(|tiers| (tiers.sensor + tiers.monitor - 1.0).abs() < 1e-12));
}

fn assert_sound_or_placed(text: &str, flags: &[String]) {
    let overrides: Result<Vec<_>, _> = flags.iter().map(|flag| Override::parse(flag)).collect();
    let document = Document::parse(text, Path::new("p.toml"));
    match overrides.and_then(|overrides| document?.without_files(&overrides)) {
        Ok(config) => config.cities.into_iter().for_each(|c| assert_sound(&c.settings.unwrap())),
        Err(error) => {
            let message = error.to_string();
            assert!(message.starts_with("p.toml") || message.starts_with("--set"), "{message}");
        }
    }
}

/// Valid settings, each with values to choose from.
fn settings() -> impl Strategy<Value = Vec<(&'static str, &'static str)>> {
    let choices = vec![
        ("instruments.budget", ["0", "1e6", "12.5"]),
        ("instruments.min_monitors", ["0", "3.0", "'cpcb'"]),
        ("grid.cell_km", ["0.1", "2", "7.5"]),
        ("satisfaction.function", ["'inverse'", "'radius'", "'exponential'"]),
        ("layers.population.weight", ["1", "0.01", "30"]),
        ("layers.population.band", ["2", "[1, 3]", "'all'"]),
        ("constraints.no_monitor", ["[3, 1]", "'/parks.kml'", "{ path = '/a.gpkg', layer = 'b' }"]),
        ("solver.genetic.repair", ["true", "false", "false"]),
        ("solver.time_limit_s", ["0", "0.25", "60"]),
    ];
    (proptest::sample::subsequence(choices, 0..9), any::<[Index; 9]>()).prop_map(|(keys, picks)| {
        keys.iter().zip(picks).map(|((key, values), pick)| (*key, *pick.get(values))).collect()
    })
}

fn typed_part(city: CitySettings) -> String {
    format!("{:?}", CitySettings { as_used: ().into(), ..city })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 512,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_value_for_any_key_is_sound_or_refused(pairs in prop::collection::vec((key(), value()), 1..3)) {
        let lines: Vec<_> = pairs.iter().map(|(key, value)| format!("{key}={value}")).collect();
        assert_sound_or_placed(SURAT, &lines);
        assert_sound_or_placed(&format!("{SURAT}{}", lines.join("\n")), &[]);
        assert_sound_or_placed(&format!("{}\n{SURAT}", lines.join("\n")), &[]);
    }

    #[test]
    fn damaged_text_is_sound_or_refused(at in 0..SURAT.len(), cut in 0..6_usize, new in "[\\PC\r\n\"\\[\\]{}\\\\]{0,4}") {
        let rest = &SURAT[SURAT.len().min(at + cut)..];
        assert_sound_or_placed(&format!("{}{new}{rest}", &SURAT[..at]), &[]);
    }

    #[test]
    fn a_key_with_one_letter_doubled_is_traced_back(key in key(), at in any::<Index>()) {
        let start = key.rfind('.').map_or(0, |dot| dot + 1);
        let at = start + at.index(key.len() - start);
        let misspelt = format!("{}{}", &key[..=at], &key[at..]);
        assert_refused(SURAT, &[&format!("{misspelt}=1")], &[&format!("Did you mean `{key}`?")]);
    }

    #[test]
    fn a_setting_means_the_same_in_a_city_as_in_a_flag(settings in settings()) {
        let lines: Vec<_> = settings.iter().map(|(key, value)| format!("{key}={value}")).collect();
        let flags: Vec<&str> = lines.iter().map(String::as_str).collect();
        let (in_city, in_flags) = (surat(&lines.join("\n"), &[]), surat("", &flags));
        prop_assert_eq!(&in_city.as_used, &in_flags.as_used);
        prop_assert_eq!(typed_part(in_city), typed_part(in_flags));
    }

    #[test]
    fn what_is_recorded_is_a_config_with_the_same_settings(settings in settings()) {
        let lines: Vec<_> = settings.iter().map(|(key, value)| format!("{key}={value}")).collect();
        let city = surat(&lines.join("\n"), &[]);
        let again = cities(&toml::to_string(&city.as_used).unwrap(), &[]).remove(0);
        prop_assert_eq!(typed_part(again), typed_part(city));
    }

    #[test]
    fn folders_are_safe_and_distinct(names in prop::collection::vec("[aA2 ./-]{1,4}|\\PC{1,300}|index.html", 1..12)) {
        let folders = slug::distinct(names.iter().map(String::as_str));
        let folded: HashSet<String> = folders.iter().map(|folder| folder.to_uppercase()).collect();
        prop_assert_eq!(folded.len(), names.len());
        for folder in folders {
            prop_assert!((1..=220).contains(&folder.len()) && !BATCH_FILES.contains(&folder.as_str()));
            prop_assert!(!folder.contains(|c: char| c.is_ascii() && !c.is_alphanumeric() && c != '-'));
        }
    }
}

#[test]
fn the_manual_has_every_key() {
    let manual = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/config.md");
    let manual = std::fs::read_to_string(manual).unwrap();
    for (_, name) in keys::every_key() {
        let forms = [format!("`{name}`"), format!("{name}]"), format!("[{name}.")];
        assert!(forms.iter().any(|form| manual.contains(form)), "docs/config.md lacks {name}");
    }
}
