//! The outputs that span all cities, and `merge`, which builds them from finished folders.

use super::store::{CityFolder, Fingerprints, FolderClaim, Stored, publish};
use super::workers::in_parallel;
use super::{Outcome, Request, Terminal, account};
use crate::config::Config;
use crate::error::Result;
use crate::output::{self, BATCH_FILES, Batch, BatchCity, BudgetSplit, CityDigest};

/// A city's plan, or in one line why there is none.
pub type Row = Result<CityDigest, String>;

pub fn merge(request: &Request, terminal: &Terminal) -> Result<Outcome> {
    let config = request.load()?;
    let selected = request.select(&config.cities)?;
    let _claim = FolderClaim::take(&config.output.dir, true)?;
    let folders = folders(&config);
    let rows = in_parallel(&selected, |&city| (city, stored_row(&folders[city])));
    let batch = publish_batch(&config, None, || rows)?;
    terminal.finish();
    terminal.result(&account::of_batch(&batch, Some(&config.output.dir)));
    Ok(Outcome::of(batch.cities.iter().all(|city| city.outcome.is_ok())))
}

/// One per city of the config.
pub fn folders(config: &Config) -> Vec<CityFolder> {
    let mut fingerprints = Fingerprints::default();
    (config.cities.iter())
        .map(|city| CityFolder {
            path: config.output.dir.join(&city.slug),
            fingerprint: fingerprints.of(&city.settings, &config.output.formats),
        })
        .collect()
}

pub fn stored_row(folder: &CityFolder) -> Row {
    match folder.stored() {
        Stored::Finished(digest) => {
            folder.withdraw_failure();
            Ok(digest)
        }
        Stored::Failed(reason) => Err(reason),
        Stored::Missing => Err("missing: it has not been planned yet".into()),
        Stored::OutOfDate => Err("out of date: its plan was made with other settings, inputs or another version of airsite".into()),
        Stored::Damaged(name) => Err(format!("incomplete: its {name} is missing or has been changed")),
    }
}

pub fn assemble(config: &Config, split: Option<BudgetSplit>, rows: Vec<(usize, Row)>) -> Batch {
    let city = |(index, outcome): (usize, Row)| {
        let city = &config.cities[index];
        BatchCity { name: city.name.clone(), slug: city.slug.clone(), outcome }
    };
    Batch { cities: rows.into_iter().map(city).collect(), split }
}

/// `rows` is called under the folder's lock, so the last of several runs to get here sees what all have planned.
pub fn publish_batch(
    config: &Config,
    split: Option<BudgetSplit>,
    rows: impl FnOnce() -> Vec<(usize, Row)>,
) -> Result<Batch> {
    publish(&config.output.dir, BATCH_FILES, |staging| {
        let batch = assemble(config, split, rows());
        output::write_batch(staging, &batch)?;
        Ok(batch)
    })
}
