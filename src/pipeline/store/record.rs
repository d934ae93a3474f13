//! What a city's folder says about the plan in it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::fingerprint::{Fingerprint, Fingerprints, checksum, digest};
use super::publish::{file_names, publish, write_whole};
use crate::config::Config;
use crate::error::{Error, Result};
use crate::output::CITY_FILES;
use crate::results::CityDigest;

const RECORD: &str = ".airsite-plan.json";
const RECORD_FORMAT: u32 = 1;
const VERSION: &str = env!("CARGO_PKG_VERSION");
const FAILURE: &str = "FAILED.txt";
const FAILURE_HEADING: &str = "\
The latest run could not plan this city. Any plan in this folder is from an earlier run.\n\n";
const FAILURE_ENDING: &str = "\n\nFingerprint of that run: ";

#[derive(Serialize, Deserialize)]
pub struct Record {
    format: u32,
    version: String,
    #[serde(flatten)]
    pub origin: Origin,
    fingerprint: String,
    /// The checksum of each file.
    files: BTreeMap<String, String>,
    pub digest: CityDigest,
}

/// How a plan came to be.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Origin {
    /// The `--set` values of the run.
    pub set: Vec<String>,
    /// For a revision, the [`Record::identity`] that the city's plan had when it was made.
    pub after: Option<String>,
}

impl Record {
    /// `None` also for a record in a later format than this release knows.
    pub fn read(folder: &Path) -> Option<Self> {
        let mut record: Self = serde_json::from_slice(&fs::read(folder.join(RECORD)).ok()?).ok()?;
        // Release 0.1 knew no cost but the purchase.
        let figures = &mut record.digest.figures;
        if figures.purchase_cost == 0.0 {
            figures.purchase_cost = figures.cost;
        }
        (record.format == RECORD_FORMAT).then_some(record)
    }

    pub fn is_of_first_release(&self) -> bool {
        self.version.starts_with("0.1.")
    }

    /// The release that made the plan, if it was not this one.
    pub fn other_release(self) -> Option<String> {
        Some(self.version).filter(|version| version != VERSION)
    }

    pub fn omits_inputs_of(&self, fingerprint: &Fingerprint) -> bool {
        fingerprint.matches_in_part(&self.fingerprint)
    }

    pub fn is_made_from(&self, fingerprint: &Fingerprint) -> bool {
        fingerprint.matches(&self.fingerprint)
    }

    /// It differs from run to run, since `summary.json` has the run's timings.
    pub fn identity(&self) -> String {
        digest(&self.files.values().map(String::as_str).collect::<String>())
    }
}

/// What a folder holds for the settings and inputs of today.
pub enum StoredPlan {
    Finished(Box<CityDigest>),
    Failed(String),
    Missing,
    OutOfDate,
    /// This file is gone or altered.
    Damaged(String),
}

pub struct CityFolder {
    pub path: PathBuf,
    /// Of the settings and inputs that a plan here must come from.
    pub fingerprint: Fingerprint,
}

impl CityFolder {
    /// One per city of the config.
    pub fn all(config: &Config) -> Vec<Self> {
        let mut fingerprints = Fingerprints::default();
        (config.cities.iter())
            .map(|city| Self {
                path: config.output.dir.join(&city.slug),
                fingerprint: fingerprints.of(&city.settings, &config.output.formats),
            })
            .collect()
    }

    /// Replaces the plan with the one that `write` puts in an empty folder. `before_the_swap` is
    /// called once that one is whole.
    pub fn publish(
        &self,
        digest: &CityDigest,
        origin: &Origin,
        write: impl FnOnce(&Path) -> Result<()>,
        before_the_swap: impl FnOnce(),
    ) -> Result<()> {
        publish(&self.path, &[CITY_FILES, &[RECORD, FAILURE]].concat(), |staging| {
            write(staging)?;
            self.write_record(staging, digest, origin)
                .map_err(|cause| Error::writing(&self.path, cause))?;
            before_the_swap();
            Ok(())
        })
    }

    fn write_record(
        &self,
        staging: &Path,
        digest: &CityDigest,
        origin: &Origin,
    ) -> std::io::Result<()> {
        let mut files = BTreeMap::new();
        for name in file_names(staging)? {
            files.insert(name.to_string_lossy().into_owned(), checksum(&staging.join(&name))?);
        }
        let record = Record {
            format: RECORD_FORMAT,
            version: VERSION.into(),
            origin: origin.clone(),
            fingerprint: self.fingerprint.text.clone(),
            files,
            digest: digest.clone(),
        };
        fs::write(staging.join(RECORD), serde_json::to_vec(&record)?)
    }

    pub fn record(&self) -> Option<Record> {
        Record::read(&self.path)
    }

    /// The `--set` values that the plan here was made with.
    pub fn planned_with(&self) -> Option<Vec<String>> {
        Some(self.record()?.origin.set)
    }

    pub fn has_failure_note(&self) -> bool {
        self.path.join(FAILURE).exists()
    }

    /// Leaves the reason for whoever opens the folder, and for `merge`.
    pub fn note_failure(&self, reason: &str) -> Result<()> {
        let note = format!("{FAILURE_HEADING}{reason}{FAILURE_ENDING}{}\n", self.fingerprint.text);
        write_whole(&self.path, FAILURE, note.as_bytes())
    }

    /// For a plan that is current again, because the change that failed was undone.
    pub fn withdraw_failure(&self) {
        // There is seldom a note, and one that stays errs on the safe side.
        let _ = fs::remove_file(self.path.join(FAILURE));
    }

    pub fn stored(&self) -> StoredPlan {
        let note = fs::read_to_string(self.path.join(FAILURE)).unwrap_or_default();
        if let Some(rest) = note.strip_prefix(FAILURE_HEADING)
            && let Some((reason, stored)) = rest.rsplit_once(FAILURE_ENDING)
            && self.fingerprint.matches(stored.trim_end())
        {
            return StoredPlan::Failed(reason.into());
        }
        let Some(record) = self.record().filter(|record| record.is_made_from(&self.fingerprint))
        else {
            return if self.path.join(RECORD).exists() {
                StoredPlan::OutOfDate
            } else {
                StoredPlan::Missing
            };
        };
        let altered = |(name, sum): &(String, String)| {
            checksum(&self.path.join(name)).ok().as_ref() != Some(sum)
        };
        match record.files.into_iter().find(altered) {
            Some((name, _)) => StoredPlan::Damaged(name),
            None => StoredPlan::Finished(Box::new(record.digest)),
        }
    }
}
