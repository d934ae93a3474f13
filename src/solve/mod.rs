//! `Problem` to `Plan`. Nothing here knows of GDAL, files or configs.

mod problem;
pub mod split;

pub use problem::*;

use crate::error::Result;

/// How far a solve has come.
#[derive(Debug, Clone, Copy)]
pub struct Progress {
    pub stage: &'static str,
    /// The gap proved so far, if any.
    pub gap_percent: Option<f64>,
}

pub fn solve(
    _problem: &Problem,
    _settings: &SolverSettings,
    _progress: &(dyn Fn(Progress) + Sync),
) -> Result<Plan> {
    todo!()
}

/// The least that meets the rules, whatever the problem's own budget. Fails if no budget can.
pub fn smallest_budget(_problem: &Problem) -> Result<f64> {
    todo!()
}

/// Fails, naming the rule at fault and the smallest change that helps, if no plan exists.
pub fn check_feasible(_problem: &Problem) -> Result<()> {
    todo!()
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BudgetPoint {
    pub cost: f64,
    pub satisfaction: f64,
}

/// The greedy plan's satisfaction at each cost where it rises, from the smallest budget to `most`.
pub fn greedy_curve(_problem: &Problem, _most: f64) -> Result<Vec<BudgetPoint>> {
    todo!()
}

/// The paper's index: instruments of the same type at the same site, over the larger plan's size.
pub fn similarity(_first: &[Purchase], _second: &[Purchase]) -> f64 {
    todo!()
}

/// Every reported figure of a network, by exact geodesics.
#[derive(Debug, Clone)]
pub struct Assessment {
    pub satisfaction: f64,
    pub existing_satisfaction: f64,
    /// Per cell, from 0 to 1.
    pub cell_satisfaction: Vec<f64>,
    /// Per cell, to the nearest instrument of either type; infinite if there is none.
    pub distance_km: Vec<f64>,
    pub existing_distance_km: Vec<f64>,
    /// Per cell, the index in `instruments` of the nearest one.
    pub nearest: Vec<Option<u32>>,
    /// The problem's existing instruments, then the new ones as given.
    pub instruments: Vec<Contribution>,
    /// Cost and satisfaction with no new instrument, then after each in the order of rank.
    pub build_up: Vec<BudgetPoint>,
}

#[derive(Debug, Clone, Copy)]
pub struct Contribution {
    /// From 1; `None` for an existing instrument.
    pub rank: Option<usize>,
    pub people: f64,
    pub loss: f64,
}

/// `people` is the population of each cell.
pub fn assess(_problem: &Problem, _new: &[Instrument], _people: &[f64]) -> Assessment {
    todo!()
}
