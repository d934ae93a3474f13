//! `total_budget`: gives each city of a config its share as its budget.

use std::sync::atomic::{AtomicUsize, Ordering};

use serde::{Deserialize, Serialize};

use super::city;
use super::store::{Fingerprint, Fingerprints, Lock, write_whole};
use super::workers::{catch_panic, in_parallel};
use super::{Terminal, solver_messages};
use crate::config::{City, Config};
use crate::error::{Error, Result};
use crate::format::listed;
use crate::format::{Currency, count};
use crate::grid::Inputs;
use crate::results::BudgetSplit;
use crate::solve::budget_allocation::{self, CityCurve, Trial};
use crate::solve::{self, Problem};

const FILE: &str = ".airsite-split.json";
const LOCK: &str = ".airsite-split.lock";
const FORMAT: u32 = 1;
/// Problems stay in memory between rounds up to this many cells in all (some 30 MB); the rest are read again.
const CELLS_KEPT: usize = 500_000;

#[derive(Serialize, Deserialize)]
struct StoredBudgets {
    format: u32,
    /// Of the total and of every city, since each share depends on them all.
    fingerprint: String,
    /// One per city; `None` for one that could not be read.
    budgets: Vec<Option<f64>>,
    summary: BudgetSplit,
}

/// What to do with the split that is stored in the output folder.
#[derive(Clone, Copy, PartialEq)]
pub enum StoredSplit {
    /// Use it if it is current, and write nothing.
    Consult,
    /// Use it if it is current, else replace it. Shards wait for the first, and so all agree.
    Reuse,
    Replace,
}

/// Does nothing without `total_budget`. A city that cannot be read gets no share, and its settings become its error.
pub fn allot(
    config: &mut Config,
    stored: StoredSplit,
    inputs: &Inputs,
    terminal: &Terminal,
) -> Result<Option<BudgetSplit>> {
    let Some(total) = config.total_budget else { return Ok(None) };
    terminal.doing("sharing out the total budget");
    let dir = &config.output.dir;
    let _lock = (stored == StoredSplit::Reuse).then(|| Lock::wait_for(dir, LOCK)).transpose()?;
    let fingerprint = fingerprint(config, total);
    let earlier =
        (stored != StoredSplit::Replace).then(|| recall(config, &fingerprint, inputs)).flatten();
    let (shares, failures) = match earlier {
        Some(earlier) => earlier,
        None => {
            let (shares, failures) = work_out(
                &config.cities,
                (total, &config.currency()),
                fingerprint.text,
                inputs,
                terminal,
            )?;
            if stored != StoredSplit::Consult && failures.len() < config.cities.len() {
                write_whole(
                    dir,
                    FILE,
                    &serde_json::to_vec(&shares).map_err(|cause| Error::writing(dir, cause))?,
                )?;
            }
            (shares, failures)
        }
    };

    for (city, budget) in config.cities.iter_mut().zip(&shares.budgets) {
        if let (Ok(settings), Some(budget)) = (&mut city.settings, *budget) {
            settings.set_budget(budget);
        }
    }
    if (1..config.cities.len()).contains(&failures.len()) {
        let names = listed(failures.iter().map(|(index, _)| &config.cities[*index].name));
        terminal.warn(&[format!(
            "{names} cannot be planned, so the total budget is shared among the other cities"
        )]);
    }
    for (index, error) in failures {
        config.cities[index].settings = Err(error);
    }
    Ok(Some(shares.summary))
}

fn fingerprint(config: &Config, total: f64) -> Fingerprint {
    let mut fingerprints = Fingerprints::default();
    let cities: Vec<_> =
        config.cities.iter().map(|city| fingerprints.of(&city.settings, &[])).collect();
    Fingerprint::of_all(&total.to_string(), &cities)
}

/// Cities by their index.
type Failures = Vec<(usize, Error)>;

/// The stored split stands only while the cities that it left out still fail.
fn recall(
    config: &Config,
    fingerprint: &Fingerprint,
    inputs: &Inputs,
) -> Option<(StoredBudgets, Failures)> {
    let shares: StoredBudgets =
        serde_json::from_slice(&std::fs::read(config.output.dir.join(FILE)).ok()?).ok()?;
    if shares.format != FORMAT
        || !fingerprint.matches(&shares.fingerprint)
        || shares.budgets.len() != config.cities.len()
    {
        return None;
    }
    let left_out: Vec<_> =
        (0..config.cities.len()).filter(|&city| shares.budgets[city].is_none()).collect();
    let failure =
        |&city: &usize| Some((city, value_curve(&config.cities[city], 0.0, inputs).err()?));
    let failures = in_parallel(&left_out, failure).into_iter().collect::<Option<_>>()?;
    Some((shares, failures))
}

fn work_out(
    cities: &[City],
    (total, currency): (f64, &Currency),
    fingerprint: String,
    inputs: &Inputs,
    terminal: &Terminal,
) -> Result<(StoredBudgets, Failures)> {
    let cells_kept = AtomicUsize::new(0);
    let read = in_parallel(cities, |city| {
        let (curve, problem) = value_curve(city, total, inputs)?;
        let cells = problem.demand.len();
        Ok((
            curve,
            (cells_kept.fetch_add(cells, Ordering::Relaxed) + cells <= CELLS_KEPT)
                .then_some(problem),
        ))
    });
    let (mut curves, mut sharing, mut failures) = (Vec::new(), Vec::new(), Vec::new());
    for (index, city) in read.into_iter().enumerate() {
        match city {
            Ok((curve, problem)) => {
                curves.push(curve);
                sharing.push((index, problem));
            }
            Err(error) => failures.push((index, error)),
        }
    }

    let split = budget_allocation::split(total, &curves, |trials| {
        let plans = count(trials.iter().map(|trial| trial.budgets.len()).sum(), "plan");
        terminal.doing(&format!("sharing out the total budget: trying {plans}"));
        in_parallel(trials, |trial| {
            let (index, problem) = &sharing[trial.curve];
            catch_panic(|| try_out(&cities[*index], problem.as_ref(), trial, inputs))
                .unwrap_or_else(|_| vec![None; trial.budgets.len()])
        })
    });
    let split = split.map_err(|cause| solver_messages::total_too_small(cause, currency))?;

    let mut budgets = vec![None; cities.len()];
    for ((index, _), budget) in sharing.iter().zip(split.budgets) {
        budgets[*index] = Some(budget);
    }
    let summary = BudgetSplit {
        total_budget: total,
        people_served: split.people_served,
        people_served_by_equal_split: split.people_served_by_equal_split,
    };
    Ok((StoredBudgets { format: FORMAT, fingerprint, budgets, summary }, failures))
}

fn value_curve(city: &City, total: f64, inputs: &Inputs) -> Result<(CityCurve, Problem)> {
    catch_panic(|| {
        let city = city::load(city, inputs)?;
        let problem = city.siting.problem;
        let curve = CityCurve::new(&problem, city.gridded.population().total, total);
        Ok((
            curve.map_err(|cause| solver_messages::no_plan(cause, &problem, city.settings))?,
            problem,
        ))
    })
}

fn try_out(
    city: &City,
    kept: Option<&Problem>,
    trial: &Trial,
    inputs: &Inputs,
) -> Result<Vec<Option<f64>>> {
    let solver = city.settings.as_ref().map_err(Clone::clone)?.solver;
    let mut problem = match kept {
        Some(problem) => problem.clone(),
        None => city::load(city, inputs)?.siting.problem,
    };
    let satisfaction = |&budget: &f64| {
        problem.budget = budget;
        Some(solve::solve(&problem, &solver, &|_| {}).ok()?.satisfaction)
    };
    Ok(trial.budgets.iter().map(satisfaction).collect())
}
