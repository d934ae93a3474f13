//! A city's revisions: `revision-1`, `revision-2` and so on, beside its plan. None is ever replaced.

use std::fs;
use std::path::{Path, PathBuf};

use super::{CityFolder, Fingerprint, Lock};
use crate::error::{Error, Result};

const PREFIX: &str = "revision-";
const LOCK: &str = ".airsite-revise.lock";
/// A revision is written here, and gets its name by one rename. A kill so leaves it whole or unseen.
const DRAFT: &str = ".airsite-revision";

/// Holds the city against other revisions, so that each starts from the one before.
pub struct Revisions {
    city: PathBuf,
    /// Ascending.
    numbers: Vec<usize>,
    _lock: Lock,
}

impl Revisions {
    pub fn of(city: &Path) -> Result<Self> {
        let _lock = Lock::wait_for(city, LOCK)?;
        let names = fs::read_dir(city).map_err(|cause| Error::reading(city, &cause))?.flatten();
        let number = |entry: fs::DirEntry| {
            entry.file_name().to_str()?.strip_prefix(PREFIX)?.parse::<u32>().ok()
        };
        let mut numbers: Vec<_> = names.filter_map(number).map(|number| number as usize).collect();
        numbers.sort_unstable();
        Ok(Self { city: city.into(), numbers, _lock })
    }

    /// From the newest.
    pub fn folders(&self) -> impl Iterator<Item = PathBuf> {
        self.numbers.iter().rev().map(|&number| self.folder(number))
    }

    fn folder(&self, number: usize) -> PathBuf {
        self.city.join(format!("{PREFIX}{number}"))
    }

    pub fn next_number(&self) -> usize {
        self.numbers.last().map_or(1, |last| last + 1)
    }

    /// Lets `publish` fill the next revision, and gives its folder.
    pub fn add(
        &self,
        fingerprint: Fingerprint,
        publish: impl FnOnce(&CityFolder) -> Result<()>,
    ) -> Result<PathBuf> {
        let (draft, folder) = (self.city.join(DRAFT), self.folder(self.next_number()));
        // Whatever is there is a killed run's.
        let _ = fs::remove_dir_all(&draft);
        let outcome = publish(&CityFolder { path: draft.clone(), fingerprint })
            .map_err(|error| error.moved(&draft, &folder))
            .and_then(|()| {
                fs::rename(&draft, &folder).map_err(|cause| Error::writing(&folder, cause))
            });
        let _ = fs::remove_dir_all(&draft);
        outcome.map(|()| folder)
    }
}
