//! The paper's greedy algorithm (section 2.2.2).
//!
//! An instrument goes to the weightiest cell of each zone that lacks one. Then come the monitors that
//! are required, and then whatever gains most for its price, each at the site of greatest gain.
//! It moves no station.
//!
//! Each tier makes a `Sequence` of purchases with `lazy_greedy`. The plan for any budget takes the
//! start of each, so one `GreedyFrontier` gives both [`plan`] and the whole budget [`curve`].

mod sequence;

use std::collections::HashSet;

pub use sequence::Sequence;

use super::instance::{Instance, TierInstance};
use super::{Basket, BudgetPoint, Changes, Kind, Problem, Purchase, affordable};

/// The pairs of a number of sensors and a number of monitors that a curve is drawn from.
const MAX_FRONTIER_POINTS: usize = 1_000_000;

/// `None` where the budget meets the rules only by moving a station.
pub fn plan(instance: &Instance, budget: f64) -> Option<Vec<Purchase>> {
    let problem = instance.problem;
    let mut covers = [weightiest_cover(problem), instance.minimum.cover()].into_iter();
    let cover = covers.find(|cover| affordable(problem.cost(least(problem, cover)), budget))?;
    let frontier = GreedyFrontier::build(instance, &cover, &[], budget, 1);
    let lengths = frontier.points.last()?.lengths;
    let bought = frontier.sequences.iter().zip(lengths);
    Some(bought.flat_map(|(sequence, length)| &sequence.purchases[..length]).copied().collect())
}

/// The satisfaction at each cost where it rises, from the smallest budget to `most`. The purchases
/// of a greedy [`plan`] for any budget, if `known`, need not be searched for again.
pub fn curve(instance: &Instance, most: f64, known: &[Purchase]) -> Vec<BudgetPoint> {
    let problem = instance.problem;
    let cost_with = |cover: &[Purchase]| problem.cost(least(problem, cover));
    let mut covers = vec![weightiest_cover(problem)];
    if cost_with(&instance.minimum.cover()) < cost_with(&covers[0]) {
        covers.insert(0, instance.minimum.cover());
    }
    let most = most.max(cost_with(&covers[0]));
    let mut points: Vec<BudgetPoint> = Vec::new();
    for cover in covers.iter().filter(|cover| affordable(cost_with(cover), most)) {
        points.retain(|point| point.cost < cost_with(cover));
        let reached = points.last().map_or(-1.0, |point| point.satisfaction);
        let frontier =
            GreedyFrontier::build(instance, cover, known, most, MAX_FRONTIER_POINTS).points;
        points.extend(
            frontier.iter().map(|entry| entry.point).filter(|point| point.satisfaction > reached),
        );
    }
    points
}

/// What the rules need with this cover of the zones.
fn least(problem: &Problem, cover: &[Purchase]) -> Basket {
    let basket = Changes::from(cover.to_vec()).basket();
    Basket { monitors: basket.monitors.max(problem.monitors_needed()), ..basket }
}

/// The paper's rule, zone by zone.
fn weightiest_cover(problem: &Problem) -> Vec<Purchase> {
    let (mut cover, mut taken) = (Vec::new(), HashSet::new());
    for zone in problem.zones.iter().filter(|zone| zone.stations.is_empty()) {
        let at = |site: usize| Purchase { site, kind: zone.kind() };
        if !zone.sites.iter().any(|&site| taken.contains(&at(site))) {
            let best = problem.weightiest(zone.sites.iter().copied()).map(at);
            cover.extend(best.inspect(|&purchase| _ = taken.insert(purchase)));
        }
    }
    cover
}

/// The greedy plans for all budgets up to one: each takes the start of each tier's sequence.
struct GreedyFrontier<'a> {
    sequences: Vec<Sequence<'a>>,
    /// By rising cost and satisfaction.
    points: Vec<FrontierPoint>,
}

#[derive(Clone, Copy)]
struct FrontierPoint {
    point: BudgetPoint,
    lengths: [usize; 2],
}

impl FrontierPoint {
    fn new(problem: &Problem, basket: Basket, satisfaction: f64, lengths: [usize; 2]) -> Self {
        let point =
            BudgetPoint { cost: problem.cost(basket), satisfaction: satisfaction.min(100.0) };
        Self { point, lengths }
    }
}

impl<'a> GreedyFrontier<'a> {
    /// With two tiers, plans that leave money over are thinned to about `max_points`.
    fn build(
        instance: &'a Instance,
        cover: &[Purchase],
        known: &[Purchase],
        budget: f64,
        max_points: usize,
    ) -> Self {
        let (problem, least) = (instance.problem, least(instance.problem, cover));
        // Where monitors are the cheaper type, the last purchases in one tier depend on the budget.
        let is_nested = problem.tiers.is_some() || !problem.extra_monitors_can_pay();
        let fits = affordable(problem.cost(Changes::from(known.to_vec()).basket()), budget);
        let sequence = |part: &'a TierInstance| {
            let own = |purchases: &[Purchase]| -> Vec<_> {
                purchases.iter().copied().filter(|one| part.tier.counts(one.kind)).collect()
            };
            let is_start = is_nested && fits && own(known).starts_with(&own(cover));
            Sequence::new(instance, part, &[], if is_start { known } else { cover })
        };
        let mut sequences: Vec<_> = instance.tiers.iter().map(sequence).collect();
        let points = match &mut sequences[..] {
            [sensors, monitors] => {
                two_tiers(problem, [sensors, monitors], least, budget, max_points)
            }
            both => one_tier(problem, &mut both[0], least, budget),
        };
        Self { sequences, points }
    }
}

fn one_tier(
    problem: &Problem,
    both: &mut Sequence,
    least: Basket,
    budget: f64,
) -> Vec<FrontierPoint> {
    both.extend(Kind::Monitor, least.monitors, least.monitors);
    both.spend(budget);
    let mut basket = least;
    let lengths = least.sensors + least.monitors..=both.purchases.len();
    let point = |length: usize| {
        let point = FrontierPoint::new(problem, basket, both.values[length], [length, 0]);
        if let Some(next) = both.purchases.get(length) {
            basket = basket.with(next.kind, basket.of(next.kind) + 1);
        }
        point
    };
    lengths.map(point).collect()
}

fn two_tiers(
    problem: &Problem,
    [sensors, monitors]: [&mut Sequence; 2],
    least: Basket,
    budget: f64,
    max_points: usize,
) -> Vec<FrontierPoint> {
    let room = |kind, basket: Basket| {
        problem.most_affordable(kind, basket.with(kind, 0), budget).unwrap_or(0).max(least.of(kind))
    };
    sensors.extend(Kind::Sensor, 0, room(Kind::Sensor, least));
    monitors.extend(Kind::Monitor, least.monitors, room(Kind::Monitor, least));
    let point = |basket: Basket| {
        let value = sensors.values[basket.sensors] + monitors.values[basket.monitors];
        FrontierPoint::new(problem, basket, value, [basket.sensors, basket.monitors])
    };
    let stride = (sensors.values.len() * monitors.values.len()).div_ceil(max_points);
    let mut points = Vec::new();
    for bought in least.monitors..monitors.values.len() {
        let basket = least.with(Kind::Monitor, bought);
        let most = room(Kind::Sensor, basket).min(sensors.purchases.len());
        let numbers = (least.sensors..=most).rev().step_by(stride);
        points.extend(numbers.map(|number| point(basket.with(Kind::Sensor, number))));
    }
    points.push(point(least));
    keep_rising(&mut points);
    points
}

/// Drops every point that a cheaper one matches.
fn keep_rising(points: &mut Vec<FrontierPoint>) {
    points.sort_by(|a, b| {
        a.point
            .cost
            .total_cmp(&b.point.cost)
            .then(b.point.satisfaction.total_cmp(&a.point.satisfaction))
    });
    let mut reached = -1.0;
    points.retain(|entry| {
        let rises = entry.point.satisfaction > reached;
        reached = entry.point.satisfaction.max(reached);
        rises
    });
}
