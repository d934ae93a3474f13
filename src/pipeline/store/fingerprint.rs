//! One text that changes whenever a city's settings or input files do.
//!
//! The version of airsite is no part of it: a plan that an earlier release made stays current.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::settings_text;
use crate::config::{CitySettings, Format};
use crate::error::Error;
use crate::input::files::{self, Members};
use crate::pipeline::input_files;

/// A larger input is known by its size and time of change: reading it would outlast the run.
const LARGEST_READ_WHOLE: u64 = 64 << 20;

pub struct Fingerprint {
    /// What is stored with a new plan.
    pub text: String,
    /// What release 0.1 stored, which differs only if it overlooked a member of a mosaic.
    former: String,
}

impl Fingerprint {
    pub fn matches(&self, stored: &str) -> bool {
        stored == self.text || stored == self.former
    }

    /// Whether `stored` matches only because it leaves out some of the inputs.
    pub fn matches_in_part(&self, stored: &str) -> bool {
        stored != self.text && stored == self.former
    }

    /// Of something that depends on several cities.
    pub fn of_all(heading: &str, cities: &[Self]) -> Self {
        let of = |text: fn(&Self) -> &str| {
            digest(&format!("{heading} {}", cities.iter().map(text).collect::<String>()))
        };
        Self { text: of(|city| &city.text), former: of(|city| &city.former) }
    }
}

/// Looks at each input once, however many cities share it.
#[derive(Default)]
pub struct Fingerprints {
    inputs: HashMap<PathBuf, Fingerprint>,
}

impl Fingerprints {
    /// Inputs count by name and content, not by where they are, so a project can move or be run
    /// from another folder.
    pub fn of(
        &mut self,
        settings: &Result<CitySettings, Error>,
        formats: &[Format],
    ) -> Fingerprint {
        let mut of = |text: fn(&Fingerprint) -> &str| {
            let settings = settings.clone().map(|mut settings| {
                for path in input_files::paths_mut(&mut settings) {
                    let input = self.inputs.entry(path.clone()).or_insert_with(|| identify(path));
                    *path = PathBuf::from(text(input));
                }
                settings
            });
            digest(&settings_text::of(&settings, formats))
        };
        Fingerprint { text: of(|input| &input.text), former: of(|input| &input.former) }
    }
}

pub(super) fn digest(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The name and state of every file that a path or a glob stands for.
fn identify(path: &Path) -> Fingerprint {
    let mut states = HashMap::new();
    let mut describe = |file: PathBuf| {
        let state = (states.entry(file.clone()))
            .or_insert_with(|| state(&file).unwrap_or_else(|cause| cause.kind().to_string()));
        format!("{:?} {state};", file.file_name())
    };
    let [text, former] = [Members::All, Members::Plain].map(|members| {
        digest(&files::behind(path, members).into_iter().map(&mut describe).collect::<String>())
    });
    Fingerprint { text, former }
}

fn state(file: &Path) -> io::Result<String> {
    let found = file.metadata()?;
    if found.is_file() && found.len() <= LARGEST_READ_WHOLE {
        return checksum(file);
    }
    let changed = found.modified()?.duration_since(std::time::UNIX_EPOCH).unwrap_or_default();
    Ok(format!("{} bytes of {changed:?}", found.len()))
}

/// Size and CRC-32: quick, and enough against accidents.
pub(super) fn checksum(file: &Path) -> io::Result<String> {
    let mut crc = flate2::CrcWriter::new(io::sink());
    let size = io::copy(&mut BufReader::with_capacity(1 << 16, File::open(file)?), &mut crc)?;
    Ok(format!("{size}:{:08x}", crc.crc().sum()))
}
