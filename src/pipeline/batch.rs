//! The outputs that span all cities.

use std::collections::BTreeMap;

use super::store::{self, CityFolder, Fingerprints, StoredPlan};
use super::{Request, Terminal};
use crate::config::Config;
use crate::error::Result;
use crate::format::{count, listed};
use crate::output::{self, BATCH_FILES};
use crate::results::{Batch, BatchCity, BudgetSplit, CityDigest, Figures};

/// A city's plan, or in one line why there is none.
pub type Row = Result<CityDigest, String>;

pub fn failures(rows: &[(usize, Row)]) -> impl Iterator<Item = (usize, &str)> {
    rows.iter().filter_map(|(city, row)| Some((*city, row.as_ref().err()?.as_str())))
}

pub fn has_files(config: &Config) -> bool {
    config.output.dir.join("summary.csv").exists()
}

/// For a command that found no plan to put in their place.
pub fn warn_that_files_stay(config: &Config, terminal: &Terminal) {
    if has_files(config) {
        let dir = config.output.dir.display();
        terminal.warn(&[format!("nothing was written: the files in {dir} are of an earlier run")]);
    }
}

/// For a city's folder that is about to change. Were the run then killed, or only a shard, the
/// batch files would pass the city's old figures off as those of its new plan.
pub fn withdraw(config: &Config) -> Result<()> {
    if !has_files(config) {
        return Ok(());
    }
    store::publish(&config.output.dir, BATCH_FILES, |_| Ok(()))
}

/// Plans of another release keep their rows, though this one might plan those cities otherwise.
pub fn warn_of_other_releases(folders: &[CityFolder], rows: &[(usize, Row)], terminal: &Terminal) {
    let planned = rows.iter().filter(|(_, row)| row.is_ok()).map(|(city, _)| &folders[*city]);
    let (mut releases, mut unsure) = (Vec::new(), 0);
    for folder in planned {
        let Some(record) = folder.record() else { continue };
        unsure += usize::from(record.omits_inputs_of(&folder.fingerprint));
        releases.extend(record.other_release());
    }
    let plans = count(releases.len(), "plan");
    releases.sort();
    releases.dedup();
    if !releases.is_empty() {
        terminal.warn(&[format!(
            "kept {plans} made by airsite {}. `airsite run` without --resume makes them again with this release.",
            listed(releases)
        )]);
    }
    if unsure > 0 {
        terminal.warn(&[format!(
            "kept {} made by an earlier airsite, which did not record every file that a .vrt reads. If one of those has changed, run once without --resume.",
            count(unsure, "plan")
        )]);
    }
}

pub fn stored_row(folder: &CityFolder) -> Row {
    row_of(folder.stored(), folder)
}

fn row_of(stored: StoredPlan, folder: &CityFolder) -> Row {
    match stored {
        StoredPlan::Finished(digest) => {
            folder.withdraw_failure();
            Ok(*digest)
        }
        StoredPlan::Failed(reason) => Err(reason),
        StoredPlan::Missing => Err("missing: it has not been planned yet".into()),
        StoredPlan::OutOfDate => {
            Err("out of date: its plan was made with other settings or inputs".into())
        }
        StoredPlan::Damaged(name) => {
            Err(format!("incomplete: its {name} is missing or has been changed"))
        }
    }
}

/// The rows of cities that a run with `--city` leaves alone.
///
/// That run's `--set` says nothing about them, so each is judged by the values that it was planned
/// with. Under `total_budget` there is one split, and a plan must be of it.
pub struct UnselectedCities<'a> {
    request: &'a Request,
    configs: BTreeMap<Vec<String>, Option<Config>>,
    fingerprints: Fingerprints,
}

impl<'a> UnselectedCities<'a> {
    pub fn new(request: &'a Request) -> Self {
        Self { request, configs: BTreeMap::new(), fingerprints: Fingerprints::default() }
    }

    /// `None` for a city that no run has tried.
    pub fn row(&mut self, city: usize, folder: &CityFolder) -> Option<Row> {
        match folder.stored() {
            StoredPlan::Missing if !folder.has_failure_note() => None,
            StoredPlan::OutOfDate => {
                Some(stored_row(self.as_planned(city, folder).as_ref().unwrap_or(folder)))
            }
            stored => Some(row_of(stored, folder)),
        }
    }

    fn as_planned(&mut self, city: usize, folder: &CityFolder) -> Option<CityFolder> {
        let set = folder.planned_with().filter(|_| !folder.has_failure_note())?;
        let config = self
            .configs
            .entry(set)
            .or_insert_with_key(|set| self.request.config_with(set).ok())
            .as_ref()?;
        let fingerprint =
            self.fingerprints.of(&config.cities.get(city)?.settings, &config.output.formats);
        Some(CityFolder { path: folder.path.clone(), fingerprint })
    }
}

/// The split's gain is claimed only if every city that has a share has its plan, and from those plans.
pub fn assemble(config: &Config, split: Option<BudgetSplit>, rows: Vec<(usize, Row)>) -> Batch {
    let plans =
        || rows.iter().filter_map(|(_, row)| row.as_ref().ok()).map(|digest| &digest.figures);
    let sharing = config.cities.iter().filter(|city| city.settings.is_ok()).count();
    let people_served = plans().map(Figures::people_served).sum();
    let split = split
        .filter(|_| sharing > 0 && plans().count() == sharing)
        .map(|split| BudgetSplit { people_served, ..split });

    let city = |(index, outcome): (usize, Row)| {
        let city = &config.cities[index];
        BatchCity { name: city.name.clone(), slug: city.slug.clone(), outcome }
    };
    Batch { cities: rows.into_iter().map(city).collect(), split }
}

/// `rows` is called under the folder's lock, so the last of several runs to get here sees what all have planned.
pub fn publish(
    config: &Config,
    split: Option<BudgetSplit>,
    rows: impl FnOnce() -> Vec<(usize, Row)>,
) -> Result<Batch> {
    store::publish(&config.output.dir, BATCH_FILES, |staging| {
        let batch = assemble(config, split, rows());
        output::write_batch(staging, &batch)?;
        Ok(batch)
    })
}
