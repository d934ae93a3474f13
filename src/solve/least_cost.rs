//! The cheapest plan that reaches a target, and a cost below which none does.
//!
//! The best satisfaction never falls as the budget rises, so this is a bisection on the budget. Each
//! probe is a `best` search that stops as soon as a plan reaches the target or the bound rules it
//! out. A probe that does neither moves the search for a plan upward and the proof downward.

use super::best::{Search, baskets};
use super::instance::Instance;
use super::objective::capped;
use super::{Basket, BudgetPoint, Changes, FalseBound, Kind, Method, NoPlan, affordable, greedy};

/// Sums of weights fall short of 100 by rounding, and gains too small to buy are left behind.
const ALL: f64 = 100.0 - 1e-5;
/// Until a probe fails, each tries this part of the way from the least cost to the best plan's:
/// greedy seldom overspends by more.
const FIRST_PROBE: f64 = 0.85;
/// Greedy's curve is first drawn for so many of the cheaper instruments, and then for ever more.
const FIRST_INSTRUMENTS: f64 = 64.0;
const GROWTH: f64 = 4.0;

pub struct Cheapest {
    pub changes: Changes,
    /// `None` for the greedy method.
    pub least_cost: Option<Result<f64, FalseBound>>,
}

pub fn reaches(satisfaction: f64, target: f64) -> bool {
    satisfaction >= target.min(ALL)
}

pub fn plan(search: &Search, target: f64) -> Result<Cheapest, NoPlan> {
    let (instance, cap) = (search.instance, search.instance.problem.budget);
    let is_greedy = search.settings.method == Method::Greedy;
    let (last, by_greedy) = greedy_plan(instance, target);
    let enough = by_greedy.as_ref().map(|changes| instance.problem.cost(changes.basket()));
    let changes = match by_greedy.filter(|_| enough.is_some_and(|cost| affordable(cost, cap))) {
        Some(changes) => changes,
        None => {
            // Past the end of greedy's curve, no site adds anything.
            let budget = cap.min(last.cost);
            let start = greedy::plan(instance, budget).map(Changes::from);
            let (changes, bound) =
                match (!is_greedy).then(|| search.run(budget, start.clone(), None)) {
                    Some(found) => (found.changes, found.bound.ok()),
                    None => (start, None),
                };
            let reached = changes.as_ref().map_or(0.0, |changes| score(instance, changes));
            let upper_bound =
                bound.filter(|_| cap <= last.cost).map(|bound| capped(bound.max(reached)));
            (changes.filter(|_| reaches(reached, target))).ok_or(NoPlan::TargetOutOfReach {
                reached,
                upper_bound,
                enough,
            })?
        }
    };
    Ok(if is_greedy {
        Cheapest { changes, least_cost: None }
    } else {
        bisect(search, target, changes)
    })
}

fn score(instance: &Instance, changes: &Changes) -> f64 {
    instance.objective.satisfaction(&instance.problem.network(changes))
}

/// The point of greedy's curve that reaches the target, with its plan, or else its last point.
fn greedy_plan(instance: &Instance, target: f64) -> (BudgetPoint, Option<Changes>) {
    let (problem, prices) = (instance.problem, instance.problem.prices);
    let (cheaper, dearer) = (prices.sensor.min(prices.monitor), prices.sensor.max(prices.monitor));
    let least = problem.cost(instance.minimum.cheapest);
    let mut extra = FIRST_INSTRUMENTS * cheaper;
    loop {
        let curve = greedy::curve(instance, least + extra, &[]);
        // The curve's own sums are a little off, so the exact score decides.
        for point in curve.iter().filter(|point| reaches(point.satisfaction * (1.0 + 1e-6), target))
        {
            let changes = greedy::plan(instance, point.cost).map(Changes::from);
            if let Some(changes) =
                changes.filter(|changes| reaches(score(instance, changes), target))
            {
                return (*point, Some(changes));
            }
        }
        let last = curve.last().copied().unwrap_or(BudgetPoint { cost: least, satisfaction: 0.0 });
        if last.cost + 2.0 * dearer < least + extra {
            return (last, None);
        }
        extra *= GROWTH;
    }
}

fn bisect(search: &Search, target: f64, mut changes: Changes) -> Cheapest {
    let (instance, problem) = (search.instance, search.instance.problem);
    let costs = Costs(instance);
    // No plan below `least` reaches the target. None was found below `untried`, and the proof
    // failed at `unproved`.
    let mut least = problem.cost(instance.minimum.lower_bound);
    let (mut untried, mut unproved, mut part) = (least, f64::INFINITY, FIRST_PROBE);
    loop {
        let cost = problem.cost(changes.basket());
        let is_open = |low: f64, high: f64| {
            !affordable(high, low) && high - low > search.settings.gap_percent / 100.0 * cost
        };
        let (low, high) =
            if is_open(untried, cost) { (untried, cost) } else { (least, unproved.min(cost)) };
        if !is_open(low, high) || search.is_late() {
            return Cheapest { changes, least_cost: Some(Ok(least.min(cost))) };
        }
        let budget = costs.at_most(low + part * (high - low)).max(low);
        let found = search.run(
            budget,
            greedy::plan(instance, budget).map(Changes::from),
            Some(target.min(ALL)),
        );
        let bound = match found.bound {
            Ok(bound) => bound,
            Err(fault) => return Cheapest { changes, least_cost: Some(Err(fault)) },
        };
        match found.changes.filter(|found| reaches(score(instance, found), target)) {
            Some(cheaper) if reaches(bound, target) => changes = cheaper,
            Some(cheaper) => {
                let fault = FalseBound { bound, value: score(instance, &cheaper) };
                return Cheapest { changes: cheaper, least_cost: Some(Err(fault)) };
            }
            None => {
                let next = costs.next_step(budget, cost);
                (untried, part) = (untried.max(next), 0.5);
                if reaches(bound, target) { unproved = unproved.min(budget) } else { least = next }
            }
        }
    }
}

/// The budgets at which the best satisfaction can rise.
struct Costs<'a>(&'a Instance<'a>);

impl Costs<'_> {
    /// For each number of moves and of monitors, the most sensors within `budget`, if any; and the
    /// first basket with too many monitors.
    fn around(&self, budget: f64) -> impl Iterator<Item = Basket> {
        let problem = self.0.problem;
        let hosts = problem.sites.iter().filter(|site| site.allows_monitor).count();
        baskets::moves(self.0).flat_map(move |moved| {
            let fewest = baskets::fewest(self.0, moved);
            let more =
                problem.most_affordable(Kind::Monitor, fewest, budget).map_or(0, |more| more + 1);
            (0..=more.min(hosts)).map(move |more| {
                let basket = fewest.with(Kind::Monitor, fewest.monitors + more);
                let more = problem.most_affordable(Kind::Sensor, basket, budget).unwrap_or(0);
                basket.with(Kind::Sensor, basket.sensors + more)
            })
        })
    }

    /// The least budget that buys all that this one does.
    fn at_most(&self, budget: f64) -> f64 {
        let baskets = baskets::all(self.0, budget).into_iter();
        baskets.map(|(basket, _)| self.0.problem.cost(basket)).fold(0.0, f64::max)
    }

    /// The least budget above this one that buys more, or `limit`.
    fn next_step(&self, budget: f64, limit: f64) -> f64 {
        let bought = baskets::all(self.0, budget);
        let mut next = self.above(budget);
        while next < limit && baskets::all(self.0, next) == bought {
            next = self.above(next);
        }
        next.min(limit)
    }

    fn above(&self, budget: f64) -> f64 {
        let baskets =
            self.around(budget).flat_map(|one| [one, one.with(Kind::Sensor, one.sensors + 1)]);
        let costs = baskets.map(|basket| self.0.problem.cost(basket));
        costs.filter(|&cost| !affordable(cost, budget)).fold(f64::INFINITY, f64::min)
    }
}
