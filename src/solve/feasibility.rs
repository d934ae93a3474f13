//! Whether the rules can be met, and the least that they cost.
//!
//! Sensors and monitors are independent here, since a site may hold both. Each type needs a minimum
//! hitting set of the zones that no station meets, and monitors need enough sites for their minimum.
//! A site of a hitting set may be filled by a move, where that is cheaper than a purchase. But a
//! move adds no instrument to the area, so some purchases are needed however many stations move.

use super::constraints::Inventory;
use super::hitting_set::{self, HittingSet};
use super::{Basket, Kind, NoPlan, Problem, Purchase, RequiredZone, Thresholds, affordable};

/// The zones get so many times the usual search before a budget is found too small for them.
const BEFORE_REFUSING: usize = 40;
/// Where it surely is, they get this for the sake of the smallest budget that the refusal names.
const FOR_THE_REMEDY: usize = 8;

/// What every plan must buy or move.
#[derive(Debug, Clone)]
pub struct Minimum {
    /// By type.
    covers: [HittingSet; 2],
    /// By type, the purchases that no move can stand in for.
    pub must_buy: [usize; 2],
    /// Movable stations that can all go without leaving a zone empty.
    pub spare: Vec<usize>,
    /// The cheapest that is known to meet the rules, and by type how many stations that moves.
    pub cheapest: Basket,
    pub moved: [usize; 2],
    /// No plan costs less than this basket does.
    pub lower_bound: Basket,
}

impl Minimum {
    /// Fails if no budget is enough.
    pub fn of(problem: &Problem, thresholds: Thresholds) -> Result<Self, NoPlan> {
        let is_empty = |zone: &RequiredZone| zone.sites.is_empty() && zone.stations.is_empty();
        if let Some(zone) = problem.zones.iter().position(is_empty) {
            return Err(NoPlan::EmptyZone(zone));
        }
        let hosts = problem.sites.iter().filter(|site| site.allows_monitor).count();
        if hosts < problem.monitors_needed() {
            return Err(NoPlan::TooFewMonitorSites { hosts });
        }
        let work = thresholds.hitting_set_work;
        let must_buy = Kind::BOTH.map(|kind| must_buy(problem, kind, work));
        let quick = Self::searched(problem, must_buy, work);
        let is_unsure = quick.covers.iter().any(|set| set.at_least < set.sites.len());
        if is_unsure && !affordable(problem.cost(quick.cheapest), problem.budget) {
            let may_do = affordable(problem.cost(quick.lower_bound), problem.budget);
            let effort = if may_do { BEFORE_REFUSING } else { FOR_THE_REMEDY };
            return Ok(Self::searched(problem, must_buy, effort * work));
        }
        Ok(quick)
    }

    fn searched(problem: &Problem, must_buy: [usize; 2], max_work: usize) -> Self {
        let covers = Kind::BOTH.map(|kind| {
            let open =
                problem.zones.iter().filter(|zone| zone.kind() == kind && zone.stations.is_empty());
            hitting_set::smallest(problem, &open.collect::<Vec<_>>(), max_work)
        });
        let (spare, movable) = (spare_stations(problem), problem.movable().collect::<Vec<_>>());
        let (cheapest, moved) =
            filled(problem, covers.each_ref().map(|set| set.sites.len()), must_buy, &spare);
        let (lower_bound, _) =
            filled(problem, covers.each_ref().map(|set| set.at_least), must_buy, &movable);
        Self { covers, must_buy, spare, cheapest, moved, lower_bound }
    }

    /// Fails if the problem's own budget is not enough.
    pub fn within_budget(problem: &Problem, thresholds: Thresholds) -> Result<Self, NoPlan> {
        let minimum = Self::of(problem, thresholds)?;
        if affordable(problem.cost(minimum.cheapest), problem.budget) {
            return Ok(minimum);
        }
        Err(NoPlan::BudgetTooSmall { cheapest: minimum.cheapest, lower_bound: minimum.lower_bound })
    }

    pub fn hitting_set(&self, kind: Kind) -> &HittingSet {
        &self.covers[kind as usize]
    }

    /// The fewest purchases known to meet the zones if nothing moves.
    pub fn cover(&self) -> Vec<Purchase> {
        let of_kind =
            |kind| self.hitting_set(kind).sites.iter().map(move |&site| Purchase { site, kind });
        Kind::BOTH.into_iter().flat_map(of_kind).collect()
    }
}

fn spare_stations(problem: &Problem) -> Vec<usize> {
    let mut inventory = Inventory::new(problem);
    let can_go = |&station: &usize| {
        let zones = inventory.zones_of_station(station);
        let is_spare = inventory.depending(problem.existing[station].kind, &zones).is_empty();
        if is_spare {
            inventory.relocate(station, &[]);
        }
        is_spare
    };
    problem.movable().filter(can_go).collect()
}

fn must_buy(problem: &Problem, kind: Kind, max_work: usize) -> usize {
    let movable: Vec<_> = problem.movable().collect();
    let for_the_minimum = if kind == Kind::Monitor { problem.monitors_needed() } else { 0 };
    let zones = problem.zones.iter().filter(|zone| zone.kind() == kind && zone.rests_on(&movable));
    let zones: Vec<_> = zones.collect();
    // Then the hitting set alone says as much.
    if zones.iter().all(|zone| zone.stations.is_empty()) {
        return for_the_minimum;
    }
    let at_hand = problem.count_stations(kind, &movable);
    let in_all = hitting_set::fewest_with_stations(problem, &zones, max_work);
    in_all.saturating_sub(at_hand).max(for_the_minimum)
}

/// The cheapest way to fill so many sites of each type, with some of `stations` or by buying.
fn filled(
    problem: &Problem,
    sites: [usize; 2],
    must_buy: [usize; 2],
    stations: &[usize],
) -> (Basket, [usize; 2]) {
    let mut dearest_first = Kind::BOTH;
    dearest_first.sort_by(|&a, &b| problem.prices.of(b).total_cmp(&problem.prices.of(a)));
    let (mut basket, mut moved) = (Basket::default(), [0; 2]);
    for kind in dearest_first {
        let required = must_buy[kind as usize];
        let optional = sites[kind as usize].saturating_sub(required);
        let at_hand = problem.count_stations(kind, stations);
        let moves = optional.min(at_hand).min(problem.max_moves - basket.moves);
        basket = Basket {
            moves: basket.moves + moves,
            ..basket.with(kind, required + optional - moves)
        };
        moved[kind as usize] = moves;
    }
    (basket, moved)
}

impl NoPlan {
    /// Whether it is proved that no plan exists, and not merely that none was found.
    pub fn is_proved(&self, problem: &Problem) -> bool {
        match *self {
            Self::EmptyZone(_) | Self::TooFewMonitorSites { .. } => true,
            Self::BudgetTooSmall { lower_bound, .. } => {
                !affordable(problem.cost(lower_bound), problem.budget)
            }
            Self::TargetOutOfReach { upper_bound, .. } => {
                upper_bound.zip(problem.target).is_some_and(|(bound, target)| bound < target)
            }
            _ => false,
        }
    }
}
