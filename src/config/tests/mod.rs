mod faults;
mod precedence;
mod properties;
mod slugs;

use std::path::Path;

use super::{CitySettings, Config, Document, Override};
use crate::error::Result;

/// Eight lines, so that what a test adds starts on line 9, inside the `[[city]]`.
const SURAT: &str = "\
[layers.population]
path = \"people.tif\"
[instruments]
budget = 295000
[[city]]
name = \"Surat\"
center = [72.83, 21.17]
size_km = 5
";

fn config(text: &str, flags: &[&str]) -> Result<Config> {
    let overrides = flags.iter().map(|flag| Override::parse(flag)).collect::<Result<Vec<_>>>()?;
    Document::parse(text, Path::new("plans/p.toml"))?.settings(&overrides)
}

#[track_caller]
fn cities(text: &str, flags: &[&str]) -> Vec<CitySettings> {
    let config = config(text, flags).unwrap_or_else(|error| panic!("{error}"));
    config.cities.into_iter().map(|city| city.settings.unwrap()).collect()
}

#[track_caller]
fn surat(more: &str, flags: &[&str]) -> CitySettings {
    cities(&format!("{SURAT}{more}"), flags).remove(0)
}

#[track_caller]
fn assert_refused(text: &str, flags: &[&str], words: &[&str]) {
    let Err(error) = config(text, flags) else { panic!("accepted: {text} {flags:?}") };
    for word in words {
        assert!(error.to_string().contains(word), "no {word:?} in: {error}");
    }
}
