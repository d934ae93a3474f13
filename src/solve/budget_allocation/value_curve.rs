//! What one city could do with money, as first guessed and as found by solving.

use super::knapsack::Item;
use crate::solve::{
    BudgetPoint, NoPlan, Problem, affordable, greedy_curve, same_amount, smallest_budget,
};

/// Two prices make many costs within a step of each other; only the nearest are tried.
const MAX_TRIALS_PER_STEP: usize = 8;

/// All that the split keeps of a city.
pub struct CityCurve {
    pub(super) smallest: f64,
    pub(super) cells: usize,
    population: f64,
    /// The lower price.
    step: f64,
    /// The higher price, if money beyond the minimum could be well spent on it.
    stride: Option<f64>,
    greedy: Vec<BudgetPoint>,
}

impl CityCurve {
    /// The problem's own budget is ignored.
    pub fn new(problem: &Problem, population: f64, total: f64) -> Result<Self, NoPlan> {
        let smallest = smallest_budget(problem)?;
        let prices = problem.prices;
        let sensors_needed_for_reach =
            prices.monitor < prices.sensor && problem.sites.iter().any(|site| !site.allows_monitor);
        Ok(Self {
            smallest,
            cells: problem.demand.len(),
            population,
            step: prices.sensor.min(prices.monitor),
            stride: (problem.tiers.is_some() || sensors_needed_for_reach)
                .then(|| prices.sensor.max(prices.monitor)),
            greedy: greedy_curve(problem, total.max(smallest), &[])?,
        })
    }

    /// The most that can be spent within `budget`.
    pub(super) fn usable(&self, budget: f64) -> f64 {
        self.costs_between(budget - self.step, budget).into_iter().fold(self.smallest, f64::max)
    }

    /// What the minimum and some further instruments can cost, ascending.
    fn costs_between(&self, low: f64, high: f64) -> Vec<f64> {
        let stride = self.stride.unwrap_or(0.0);
        // No city has use for more instruments than cells, however much money there is.
        let strides = self
            .stride
            .map_or(0, |stride| (((high - self.smallest) / stride) as usize + 1).min(self.cells));
        let mut costs = Vec::new();
        for base in (0..=strides).map(|count| self.smallest + count as f64 * stride) {
            let steps = |cost: f64| ((cost - base) / self.step) as u32 as u64;
            costs.extend(
                (steps(low)..=steps(high) + 1).map(|count| base + count as f64 * self.step),
            );
        }
        costs.retain(|&cost| affordable(low, cost) && affordable(cost, high));
        costs.sort_by(f64::total_cmp);
        costs.dedup_by(|next, kept| same_amount(*next, *kept));
        costs
    }

    fn greedy_at(&self, budget: f64) -> f64 {
        let within = self.greedy.partition_point(|point| affordable(point.cost, budget));
        self.greedy[..within].last().map_or(0.0, |point| point.satisfaction)
    }
}

pub struct CurveEstimate<'a> {
    curve: &'a CityCurve,
    most: f64,
    /// By ascending budget.
    solved: Vec<BudgetPoint>,
}

impl<'a> CurveEstimate<'a> {
    pub fn new(curve: &'a CityCurve, spare: f64) -> Self {
        Self { curve, most: curve.smallest + spare, solved: Vec::new() }
    }

    /// A solve that failed counts as the greedy plan; the city's own run will report the failure.
    pub fn enter(&mut self, cost: f64, satisfaction: Option<f64>) {
        let satisfaction = satisfaction.unwrap_or_else(|| self.curve.greedy_at(cost));
        let place = self.solved.partition_point(|point| point.cost < cost);
        self.solved.insert(place, BudgetPoint { cost, satisfaction });
    }

    pub fn solved(&self) -> Vec<Item> {
        self.solved.iter().map(|point| self.estimate(point.cost)).collect()
    }

    pub fn estimates(&self) -> Vec<Item> {
        let guessed = self.curve.greedy.iter().map(|point| point.cost);
        let guessed = guessed.filter(|&cost| affordable(cost, self.most) && !self.is_solved(cost));
        guessed.map(|cost| self.estimate(cost)).chain(self.solved()).collect()
    }

    /// The greedy value, lifted by as much as solving lifted it at the nearest budgets either side.
    pub fn estimate(&self, cost: f64) -> Item {
        let next = self.solved.partition_point(|point| point.cost <= cost);
        let lift = |point: &BudgetPoint| point.satisfaction - self.curve.greedy_at(point.cost);
        let greedy = self.curve.greedy_at(cost);
        let satisfaction = match (self.solved[..next].last(), self.solved.get(next)) {
            (Some(below), _) if below.cost == cost => below.satisfaction,
            (Some(below), Some(above)) => {
                let part = (cost - below.cost) / (above.cost - below.cost);
                greedy + (1.0 - part) * lift(below) + part * lift(above)
            }
            (Some(nearest), None) | (None, Some(nearest)) => greedy + lift(nearest),
            (None, None) => greedy,
        };
        Item { cost, value: self.curve.population * satisfaction / 100.0 }
    }

    /// `pick` and the budgets within `reach` of the cheaper instruments of it, less those solved.
    pub fn untried_around(&self, pick: f64, reach: usize) -> Vec<f64> {
        let span = reach as f64 * self.curve.step;
        // Where greedy's curve ends short of the money, more of it buys nothing.
        let useful = self.curve.greedy.last().map_or(0.0, |point| point.cost)
            + self.curve.stride.unwrap_or(0.0);
        let mut costs = self
            .curve
            .costs_between(pick - span, (pick + span).min(self.most).min(useful + self.curve.step));
        costs.retain(|&cost| !same_amount(cost, pick));
        costs.sort_by(|first, second| (first - pick).abs().total_cmp(&(second - pick).abs()));
        costs.truncate(MAX_TRIALS_PER_STEP * reach);
        costs.push(pick);
        costs.retain(|&cost| !self.is_solved(cost));
        costs
    }

    fn is_solved(&self, cost: f64) -> bool {
        self.solved.iter().any(|point| same_amount(point.cost, cost))
    }
}
