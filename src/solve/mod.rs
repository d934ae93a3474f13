//! `Problem` to `Plan`. Nothing here knows of GDAL, files or configs. `docs/solver.md` is the map.
//!
//! [`solve`] finds what the rules force (`feasibility`), builds an `instance`, makes the `greedy`
//! plan, and lets `best` or `genetic` improve on it; for a target, `least_cost` first finds the budget.
//! It then trusts none of them: the plan must pass `constraints`, its `objective` is worked out again
//! by exact geodesics, and a bound below that score is thrown away.
//!
//! `assess`, `reach`, `phases` and `alternatives` describe a network once it is chosen.

mod alternatives;
mod assess;
mod benefit;
mod best;
pub mod budget_allocation;
mod constraints;
mod costs;
mod drop_redundant;
mod feasibility;
mod genetic;
mod greedy;
mod hitting_set;
mod instance;
mod lazy_greedy;
mod least_cost;
mod nearest;
mod objective;
mod outcome;
mod p_median;
mod phases;
mod problem;
mod reach;
mod settings;
#[cfg(test)]
mod tests;
mod thresholds;
mod zone_index;

use std::collections::HashSet;
use std::time::Instant;

pub use alternatives::{Alternative, alternatives};
pub use assess::{Assessment, Contribution, Network, assess};
pub use constraints::{Sited, Violation, violations};
pub use costs::{Basket, Prices, affordable, same_amount};
pub use least_cost::reaches;
pub use objective::satisfaction;
pub use outcome::*;
pub use phases::{Schedule, Step, phases};
pub use problem::*;
pub use reach::reached_shares;
pub use settings::*;

use feasibility::Minimum;
use instance::Instance;
use thresholds::Thresholds;

/// Two exact scores, out of 100, that differ by less than this differ only in the order of their sums.
const SUM_ROUNDING: f64 = 1e-9;

pub fn solve(
    problem: &Problem,
    settings: &SolverSettings,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Plan, NoPlan> {
    solve_with(problem, settings, Thresholds::default(), progress)
}

fn solve_with(
    problem: &Problem,
    settings: &SolverSettings,
    thresholds: Thresholds,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Plan, NoPlan> {
    let deadline = settings.time_limit.and_then(|limit| Instant::now().checked_add(limit));
    progress(Progress { stage: "greedy plan", gap_percent: None });
    let instance =
        Instance::new(problem, minimum_for(problem, settings.method, thresholds)?, thresholds)?;
    let search = best::Search { instance: &instance, settings, deadline, progress };
    let cheapest = problem.target.map(|target| least_cost::plan(&search, target)).transpose()?;
    let least_cost = cheapest.as_ref().and_then(|cheapest| cheapest.least_cost);
    let cheapest = cheapest.map(|cheapest| cheapest.changes);
    let budget = cheapest.as_ref().map_or(problem.budget, |changes| problem.cost(changes.basket()));
    let greedy = greedy::plan(&instance, budget).map(Changes::from);
    let start = cheapest.clone().or(greedy.clone());
    let (changes, bound) = match settings.method {
        Method::Greedy => (start, None),
        Method::Genetic => {
            let purchases =
                genetic::plan(&instance, &settings.genetic, settings.seed, deadline, progress)?;
            (Some(purchases.into()), None)
        }
        Method::Best => {
            let found = search.run(budget, start, None);
            (found.changes, Some(found.bound))
        }
    };
    let Minimum { cheapest: basket, lower_bound, .. } = instance.minimum;
    let changes = changes.ok_or(NoPlan::BudgetTooSmall { cheapest: basket, lower_bound })?;
    let mut plan = verified(&instance, Answer { changes, cheapest, greedy, bound, least_cost })?;
    if settings.method != Method::Greedy && search.is_late() {
        plan.warnings.insert(0, Warning::TimeLimit);
    }
    Ok(plan)
}

/// Fails if the method cannot take the problem, or the budget cannot meet the rules.
fn minimum_for(
    problem: &Problem,
    method: Method,
    thresholds: Thresholds,
) -> Result<Minimum, NoPlan> {
    match method {
        Method::Greedy | Method::Genetic if problem.max_moves > 0 => Err(NoPlan::MethodCannotMove),
        Method::Genetic if problem.target.is_some() => Err(NoPlan::MethodHasNoTarget),
        _ => Minimum::within_budget(problem, thresholds),
    }
}

/// What the searches say, before any of it is checked.
struct Answer {
    changes: Changes,
    /// The plans that `best` started from.
    cheapest: Option<Changes>,
    greedy: Option<Changes>,
    bound: Option<Result<f64, FalseBound>>,
    least_cost: Option<Result<f64, FalseBound>>,
}

/// An answer, checked against the rules and scored exactly.
fn verified(instance: &Instance, answer: Answer) -> Result<Plan, NoPlan> {
    let (problem, Answer { mut changes, cheapest, greedy, bound, least_cost }) =
        (instance.problem, answer);
    let score = |changes: &Changes| match problem.violations(changes) {
        broken if broken.is_empty() => {
            Ok(instance.objective.satisfaction(&problem.network(changes)))
        }
        broken => Err(NoPlan::FailedCheck(broken)),
    };
    let mut satisfaction = score(&changes)?;
    let score_of = |other: &Option<Changes>| {
        other
            .as_ref()
            .map(|other| if *other == changes { Ok(satisfaction) } else { score(other) })
            .transpose()
    };
    let (greedy_satisfaction, cheapest_satisfaction) = (score_of(&greedy)?, score_of(&cheapest)?);
    for (start, value) in
        [greedy.clone().zip(greedy_satisfaction), cheapest.zip(cheapest_satisfaction)]
            .into_iter()
            .flatten()
    {
        let misses =
            problem.target.is_some_and(|target| !least_cost::reaches(satisfaction, target));
        if bound.is_some() && value > satisfaction + if misses { 0.0 } else { SUM_ROUNDING } {
            // The kernels' rounding preferred a plan that exact distances do not.
            (changes, satisfaction) = (start, value);
        }
    }
    let bound = bound.map(|bound| FalseBound::check(bound?, satisfaction, SUM_ROUNDING));
    // A bound that is above the plan by less than any gain that counts is the plan's own value.
    let upper_bound = bound.and_then(Result::ok).map(|bound| {
        if bound < satisfaction + lazy_greedy::NO_GAIN {
            satisfaction
        } else {
            objective::capped(bound)
        }
    });
    let cost = problem.cost(changes.basket());
    let least_cost = least_cost.map(|least| match least? {
        least if affordable(least, cost) => Ok(least.min(cost)),
        least => Err(FalseBound { bound: least, value: cost }),
    });
    let sites: HashSet<_> = changes.arrivals(problem).map(|one| one.site).collect();
    let shared = changes.arrivals(problem).count() - sites.len();
    let warnings = [
        (shared > 0 && problem.tiers.is_none()).then_some(Warning::SharedSites(shared)),
        bound.and_then(Result::err).or(least_cost.and_then(Result::err)).map(Warning::FalseBound),
    ];
    Ok(Plan {
        changes,
        satisfaction,
        upper_bound,
        least_cost: least_cost.and_then(Result::ok),
        greedy_purchases: greedy.unwrap_or_default().purchases,
        greedy_satisfaction,
        warnings: warnings.into_iter().flatten().collect(),
    })
}

/// The least that is known to meet the rules, whatever the problem's own budget.
pub fn smallest_budget(problem: &Problem) -> Result<f64, NoPlan> {
    Ok(problem.cost(Minimum::of(problem, Thresholds::default())?.cheapest))
}

/// Fails as `solve` would for want of money or sites, or of a method that takes the problem.
pub fn check_feasible(problem: &Problem, method: Method) -> Result<(), NoPlan> {
    minimum_for(problem, method, Thresholds::default()).map(drop)
}

/// The greedy plan's satisfaction at each cost where it rises, from the smallest budget to `most`.
/// It is quicker with the `greedy_purchases` of a plan for the same problem, which may be empty.
pub fn greedy_curve(
    problem: &Problem,
    most: f64,
    known: &[Purchase],
) -> Result<Vec<BudgetPoint>, NoPlan> {
    let thresholds = Thresholds::default();
    Ok(greedy::curve(
        &Instance::new(problem, Minimum::of(problem, thresholds)?, thresholds)?,
        most,
        known,
    ))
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
