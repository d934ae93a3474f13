//! Units as publishers spell them.

pub const MONTHS: f64 = 12.0;
/// EDGAR and CAMS count a year as this many days.
const DAYS: f64 = 365.0;
const AVOGADRO: f64 = 6.022_140_76e23;
const LONGEST_TEXT: usize = 200;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    /// In each pixel.
    Amount,
    /// Per km², once converted.
    PerArea,
    Level,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Unit {
    pub measure: Measure,
    /// What a cell's value is in: `people`, `t`, `t/yr`, `mol/yr`, `µg/m³`, or a level's own unit.
    pub name: String,
    /// Converts to `name`, or for a density to `name` per km². Finite and above zero.
    pub factor: f64,
    /// For a rate, how many of its periods a year has.
    pub per_year: Option<f64>,
}

impl Unit {
    /// A unit that is only a label.
    pub fn as_is(name: &str) -> Self {
        Self { measure: Measure::Amount, name: name.into(), factor: 1.0, per_year: None }
    }

    /// Whether the text says that there is no unit.
    pub fn is_blank(text: &str) -> bool {
        ["", "1", "-", "none", "n/a", "unitless", "dimensionless", "unknown"]
            .contains(&text.trim().to_lowercase().as_str())
    }

    /// `None` unless every word is understood.
    pub fn parse(text: &str) -> Option<Self> {
        if text.len() > LONGEST_TEXT {
            return None;
        }
        // Some models write only capitals, in which `MG` could be a milligram or a tonne.
        let has_no_case = !text.contains(char::is_lowercase) && !text.contains("MG");
        Self::as_written(text)
            .or_else(|| Self::as_written(&text.to_lowercase()).filter(|_| has_no_case))
    }

    fn as_written(text: &str) -> Option<Self> {
        let plain = plain(text);
        let level =
            |name: &str, factor| Self { measure: Measure::Level, factor, ..Self::as_is(name) };
        let lower = plain.trim().to_lowercase();
        if ["%", "percent", "ppm", "ppb", "ppt", "ppmv", "ppbv", "pptv", "du"].contains(&&*lower) {
            return Some(level(text.trim(), 1.0));
        }
        let Product { factor, powers, per_year } = multiply(&plain)?;
        let amount = |measure, name| Self { measure, factor, per_year, ..Self::as_is(name) };
        let [tonnes, people, moles, length, time] = powers;
        let measure = if length == 0 { Measure::Amount } else { Measure::PerArea };
        let unit = match (tonnes, people, moles, length, time) {
            (1, 0, 0, 0 | -2, 0) => amount(measure, "t"),
            (1, 0, 0, 0 | -2, -1) => amount(measure, "t/yr"),
            (0, 1, 0, 0 | -2, 0) => amount(measure, "people"),
            (0, 0, 1, 0 | -2, -1) => amount(measure, "mol/yr"),
            // A tonne in a cubic kilometre is a thousand micrograms in a cubic metre.
            (1, 0, 0, -3, 0) => level("µg/m³", tidy(factor * 1e3)),
            // A satellite's column of gas, or a mixing ratio.
            (0, 0, 1, -2 | -3, 0) => level(text.trim(), 1.0),
            _ => return None,
        };
        Some(unit).filter(|unit| (1e-60..1e60).contains(&unit.factor))
    }

    /// The unit in a table's heading, as in `PM2.5 (t/yr)` or `pm25_kg_per_day`; else empty.
    pub fn in_heading(heading: &str) -> String {
        let heading = heading.trim();
        let bracketed =
            heading.strip_suffix([')', ']']).and_then(|rest| rest.split_once(['(', '[']));
        if let Some((_, inside)) = bracketed.filter(|(_, inside)| Self::parse(inside).is_some()) {
            return inside.trim().into();
        }
        let starts = heading.match_indices([' ', '_']).map(|(index, _)| index + 1);
        let mut splits = std::iter::once(0).chain(starts).map(|start| heading.split_at(start));
        let found = splits.find(|(_, ending)| ending.len() > 1 && Self::parse(ending).is_some());
        let found = found.filter(|(before, ending)| !changes_unit(before, ending));
        // Words in brackets are most likely a unit that we do not know, which should be named.
        let unknown = bracketed.map(|(_, inside)| inside).filter(|text| text.contains('/'));
        found.map(|(_, ending)| ending).or(unknown).unwrap_or_default().into()
    }
}

/// `tonnes_per_1000_people` is not in people, and `thousand tonnes` is not in tonnes.
fn changes_unit(before: &str, unit: &str) -> bool {
    const SCALING: [&str; 9] =
        ["per", "thousand", "thousands", "million", "millions", "lakh", "kilo", "mega", "short"];
    let before = before.to_lowercase();
    let is_amount = Unit::parse(unit).is_some_and(|unit| unit.measure == Measure::Amount);
    before.contains('/')
        || is_amount && before.contains("dens")
        || before.split([' ', '_']).any(|word| SCALING.contains(&word))
}

/// Powers of ten multiply to nearly, but not quite, a power of ten.
fn tidy(factor: f64) -> f64 {
    format!("{factor:.14e}").parse().unwrap_or(factor)
}

/// In ASCII, without the markup of TeX and the names of pollutants.
fn plain(text: &str) -> String {
    let mut text = text.replace("\\mu ", "u").replace("\\mu", "u").replace("**", "^");
    for pollutant in POLLUTANTS.split(' ') {
        text = text.replace(&format!("({pollutant})"), " ");
        if pollutant.len() > 1 {
            text = text.replace(pollutant, " ").replace(&pollutant.to_lowercase(), " ");
        }
    }
    let respell = |letter: char| match letter {
        'µ' | 'μ' => Some('u'),
        '⁻' | '−' | '–' => Some('-'),
        '¹' => Some('1'),
        '²' => Some('2'),
        '³' => Some('3'),
        '·' | '⋅' | '*' | '×' | '_' | '\u{a0}' | '[' | ']' => Some(' '),
        '{' | '}' | '$' => None,
        other => Some(other),
    };
    // `kgm-2` lacks a space.
    text.chars().filter_map(respell).collect::<String>().replace("gm-", "g m-")
}

/// Longer names before those that they begin with.
const POLLUTANTS: &str = "PM2.5 PM25 PM10 NMVOC CO2 CH4 N2O NH3 NO2 NOx SO2 C N S";

/// Tonnes, people, moles, kilometres and years.
type Powers = [i32; 5];
const MASS: Powers = [1, 0, 0, 0, 0];
const PEOPLE: Powers = [0, 1, 0, 0, 0];
const MOLES: Powers = [0, 0, 1, 0, 0];
const LENGTH: Powers = [0, 0, 0, 1, 0];
const AREA: Powers = [0, 0, 0, 2, 0];
const TIME: Powers = [0, 0, 0, 0, 1];
const MASS_RATE: Powers = [1, 0, 0, 0, -1];
const NOTHING: Powers = [0; 5];

/// Letter case matters in these: `Mg` is a tonne, and `MT` a tonne to some and a million to others.
const SYMBOLS: [(&str, f64, Powers); 12] = [
    ("mg", 1e-9, MASS),
    ("Mg", 1.0, MASS),
    ("Gg", 1e3, MASS),
    ("Tg", 1e6, MASS),
    ("Mt", 1e6, MASS),
    ("m", 1e-3, LENGTH),
    ("s", 1.0 / (DAYS * 86_400.0), TIME),
    ("a", 1.0, TIME),
    ("C", 1.0, NOTHING),
    ("N", 1.0, NOTHING),
    ("BC", 1.0, NOTHING),
    ("CO", 1.0, NOTHING),
];

/// In lower case. Those of three letters or more may also end in `s`.
const WORDS: [(&str, f64, Powers); 25] = [
    ("ng nanogram", 1e-15, MASS),
    ("ug mcg microgram microgramme", 1e-12, MASS),
    ("milligram milligramme", 1e-9, MASS),
    ("g gram gramme", 1e-6, MASS),
    ("kg kgs kilogram kilogramme", 1e-3, MASS),
    ("t ton tonne megagram", 1.0, MASS),
    ("kt kton ktonne kiloton kilotonne gigagram", 1e3, MASS),
    ("megaton megatonne teragram", 1e6, MASS),
    ("tpa tpy", 1.0, MASS_RATE),
    ("tpd", DAYS, MASS_RATE),
    ("people person inhabitant inh resident", 1.0, PEOPLE),
    ("mol mole", 1.0, MOLES),
    ("molec molecule", 1.0 / AVOGADRO, MOLES),
    ("cm centimeter centimetre", 1e-5, LENGTH),
    ("meter metre", 1e-3, LENGTH),
    ("km kilometer kilometre", 1.0, LENGTH),
    ("sqm", 1e-6, AREA),
    ("ha hectare", 1e-2, AREA),
    ("sqkm", 1.0, AREA),
    ("sec second", 1.0 / (DAYS * 86_400.0), TIME),
    ("h hr hrs hour", 1.0 / (DAYS * 24.0), TIME),
    ("d day", 1.0 / DAYS, TIME),
    ("mo mon month", 1.0 / MONTHS, TIME),
    ("y yr yrs year annum", 1.0, TIME),
    ("cell gridcell grid pixel box gridbox metric number of", 1.0, NOTHING),
];

fn look_up(word: &str) -> Option<(f64, Powers)> {
    let lower = word.to_lowercase();
    let singular = lower.strip_suffix('s').filter(|rest| rest.len() >= 3).unwrap_or(&lower);
    let symbol = SYMBOLS.iter().find(|(symbol, ..)| *symbol == word);
    let is_spelled = |spelling: &str| spelling == lower || spelling == singular;
    let entry = symbol.or_else(|| WORDS.iter().find(|(all, ..)| all.split(' ').any(is_spelled)));
    // `kgC` is a kilogram of carbon.
    let of_element = || look_up(word.strip_suffix(['C', 'N'])?).filter(|found| found.1 == MASS);
    entry.map(|&(_, factor, powers)| (factor, powers)).or_else(of_element)
}

struct Product {
    factor: f64,
    powers: Powers,
    per_year: Option<f64>,
}

/// Everything after the first `/` or `per` divides, as it is meant to in `kg/m2 s`.
fn multiply(text: &str) -> Option<Product> {
    let (factor, mut rest) = leading_number(text.trim());
    let mut product = Product { factor, powers: NOTHING, per_year: None };
    let (mut divides, mut next_power) = (false, 1);
    loop {
        rest = rest.trim_start_matches([' ', '.', '(', ')', '-']);
        if let Some(after) = rest.strip_prefix('/') {
            (divides, rest) = (true, after);
            continue;
        } else if rest.is_empty() {
            product.factor = tidy(product.factor);
            return Some(product);
        }
        let (word, after) = rest.split_at(run_of(rest, |letter| letter.is_ascii_alphabetic()));
        let (power, after) = exponent(after)?;
        rest = after;
        match word.to_lowercase().as_str() {
            "per" if power == 1 => divides = true,
            "square" | "sq" if power == 1 => next_power = 2,
            "cubic" | "cu" if power == 1 => next_power = 3,
            _ if divides && power < 0 => return None,
            _ => {
                let (factor, powers) = look_up(word)?;
                let power = power * std::mem::replace(&mut next_power, 1);
                product.include(factor, powers, if divides { -power } else { power });
            }
        }
    }
}

impl Product {
    fn include(&mut self, factor: f64, powers: Powers, power: i32) {
        self.factor *= factor.powi(power);
        self.powers = std::array::from_fn(|index| self.powers[index] + powers[index] * power);
        match powers {
            TIME => self.per_year = Some(tidy(1.0 / factor)),
            MASS_RATE => self.per_year = Some(factor),
            _ => {}
        }
    }
}

fn run_of(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|letter| !belongs(letter)).unwrap_or(text.len())
}

/// The 1000 of `1000 t`, or the power of `10^-9 kg`. The 2019 of `2019 tonnes` is no such number.
fn leading_number(text: &str) -> (f64, &str) {
    let Some((first, rest)) = text.split_once(' ') else { return (1.0, text) };
    match first.replace("10^", "1e").parse::<f64>() {
        Ok(number) if format!("{number:e}").starts_with("1e") => (number, rest),
        _ => (1.0, text),
    }
}

/// The `-2` of `m-2`, `m^-2` or `m^(-2)`; 1 where there is none.
fn exponent(text: &str) -> Option<(i32, &str)> {
    let bare = text.strip_prefix("^(").or(text.strip_prefix('^')).unwrap_or(text);
    let (sign, digits) = bare.strip_prefix('-').map_or((1, bare), |digits| (-1, digits));
    match digits.split_at(run_of(digits, |letter| letter.is_ascii_digit())) {
        ("", _) => Some((1, text)),
        (power @ ("1" | "2" | "3"), rest) => Some((sign * power.parse::<i32>().ok()?, rest)),
        _ => None,
    }
}
