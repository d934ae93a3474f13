//! `Problem` to `Plan`. Nothing here knows of GDAL, files or configs.

mod assess;
mod cover;
mod feasibility;
mod field;
mod greedy;
mod lazy;
mod nearest;
mod problem;
pub mod split;
mod stage;

use std::collections::HashSet;

pub use assess::{Assessment, Contribution, assess};
pub use problem::*;

use crate::error::Result;
use feasibility::Minimum;
use stage::Stage;

pub fn solve(
    problem: &Problem,
    _settings: &SolverSettings,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Plan> {
    progress(Progress { stage: "greedy plan", gap_percent: None });
    let stage = Stage::new(problem, Minimum::within_budget(problem)?);
    let greedy_purchases = greedy::plan(&stage);
    let greedy_satisfaction =
        nearest::satisfaction(problem, &problem.instruments(&greedy_purchases));
    Ok(Plan {
        purchases: greedy_purchases.clone(),
        satisfaction: greedy_satisfaction,
        upper_bound: None,
        greedy_purchases,
        greedy_satisfaction,
        warnings: Vec::new(),
    })
}

/// The least that meets the rules, whatever the problem's own budget. Fails if no budget can.
pub fn smallest_budget(problem: &Problem) -> Result<f64> {
    Ok(Minimum::of(problem)?.cost(problem))
}

/// Fails, naming the rule at fault and the smallest change that helps, if no plan exists.
pub fn check_feasible(problem: &Problem) -> Result<()> {
    Minimum::within_budget(problem).map(drop)
}

/// The greedy plan's satisfaction at each cost where it rises, from the smallest budget to `most`.
pub fn greedy_curve(problem: &Problem, most: f64) -> Result<Vec<BudgetPoint>> {
    Ok(greedy::curve(&Stage::new(problem, Minimum::of(problem)?), most))
}

/// The paper's index: instruments of the same type at the same site, over the larger plan's size.
pub fn similarity(first: &[Purchase], second: &[Purchase]) -> f64 {
    let in_first: HashSet<_> = first.iter().collect();
    match first.len().max(second.len()) {
        0 => 1.0,
        most => {
            second.iter().filter(|purchase| in_first.contains(purchase)).count() as f64
                / most as f64
        }
    }
}
