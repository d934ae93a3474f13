//! The outputs that span all cities, and `merge`, which builds them from finished folders.

use super::store::{CityFolder, Fingerprints, FolderClaim, Stored, publish};
use super::workers::in_parallel;
use super::{Outcome, Request, Terminal, account, shares};
use crate::config::Config;
use crate::error::{Error, Result};
use crate::grid::Inputs;
use crate::output::{self, BATCH_FILES, Batch, BatchCity, BudgetSplit, CityDigest};

/// A city's plan, or in one line why there is none.
pub type Row = Result<CityDigest, String>;

pub fn merge(request: &Request, terminal: &Terminal) -> Result<Outcome> {
    let (mut config, selected) = request.load(terminal)?;
    let dir = config.output.dir.clone();
    if !dir.is_dir() {
        let remedy =
            "Plan the cities with `airsite run` first, or give the --out that the runs had.";
        return Err(
            Error::new("there is no such folder, so every city is missing", remedy).in_file(&dir)
        );
    }
    let _claim = FolderClaim::take(&dir, true)?;
    let split = shares::allot(&mut config, shares::Stored::Consult, &Inputs::default(), terminal)?;
    let folders = folders(&config);
    let rows = in_parallel(&selected, |&city| (city, stored_row(&folders[city])));
    terminal.finish();

    let mut unplanned = 0;
    for (city, reason) in rows.iter().filter_map(|(city, row)| Some((city, row.as_ref().err()?))) {
        terminal.error(&format!("{}: {reason}", config.cities[*city].name));
        unplanned += 1;
    }
    if unplanned > 0 {
        terminal.error(&Error::new(
            format!("no current plan for {unplanned} of {} cities", rows.len()),
            "Give merge the --set values that the runs had, or plan what is lacking with `airsite run --resume`.",
        ));
    }
    // A merge with the wrong settings must not replace a good table by an empty one.
    if unplanned < rows.len() || !has_batch_files(&config) {
        let batch = publish_batch(&config, split, || rows)?;
        terminal.result(&account::of_batch(&batch, Some(&dir)));
    }
    Ok(Outcome::of(unplanned == 0))
}

pub fn has_batch_files(config: &Config) -> bool {
    config.output.dir.join("summary.csv").exists()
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
