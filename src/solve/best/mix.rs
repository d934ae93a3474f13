//! So many sensors, monitors and moves: the best plan found with them, and a bound on any.

use std::collections::HashSet;
use std::time::Instant;

use super::baskets;
use super::removal::Removals;
use crate::solve::greedy::Sequence;
use crate::solve::instance::{Instance, Location, TierInstance};
use crate::solve::p_median::{self, Access, LagrangianBound, Matroid, Quota, StopCriteria, Zone};
use crate::solve::{Basket, Changes, FalseBound, Kind, Purchase, RequiredZone};

/// A search's running value can drift from a fresh sum by this share.
const VALUE_ROUNDING: f64 = 1e-6;

/// What the mixes' first plans have in common.
pub struct GreedyStarts<'a> {
    /// With two tiers, all the mixes that move nothing start from one greedy sequence for each.
    sequences: [Option<Sequence<'a>>; 2],
    removals: Removals<'a>,
}

impl<'a> GreedyStarts<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        Self { sequences: [None, None], removals: Removals::new(instance) }
    }
}

/// How hard a mix has been searched.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    None,
    Rough,
    Full,
}

pub struct Mix<'a> {
    pub instance: &'a Instance<'a>,
    pub basket: Basket,
    /// By type.
    pub moved: [usize; 2],
    /// Per tier, in its matrix's arithmetic and before its weight.
    bounds: Vec<f64>,
    /// Per tier, the best sites so far; empty until there are any.
    pub sites: Vec<Vec<u32>>,
    /// Per tier, of those sites, once they have been searched.
    values: Vec<f64>,
    pub effort: Effort,
}

impl<'a> Mix<'a> {
    pub fn all(instance: &'a Instance<'a>, budget: f64) -> Vec<Self> {
        let mix = |(basket, moved)| Self {
            instance,
            basket,
            moved,
            bounds: vec![100.0; instance.tiers.len()],
            sites: Vec::new(),
            values: vec![f64::NEG_INFINITY; instance.tiers.len()],
            effort: Effort::None,
        };
        baskets::all(instance, budget).into_iter().map(mix).collect()
    }

    pub fn bound(&self) -> f64 {
        self.weighted(&self.bounds)
    }

    pub fn value(&self) -> f64 {
        if self.values[0].is_finite() { self.weighted(&self.values) } else { f64::NEG_INFINITY }
    }

    fn weighted(&self, figures: &[f64]) -> f64 {
        self.instance
            .tiers
            .iter()
            .zip(figures)
            .map(|(part, figure)| part.tier.weight * figure)
            .sum()
    }

    pub fn checked_bound(&self) -> Result<f64, FalseBound> {
        FalseBound::check(self.bound(), self.value(), VALUE_ROUNDING * self.value().max(0.0))
    }

    pub fn holds(&self, basket: Basket, moved: [usize; 2]) -> bool {
        moved == self.moved
            && Kind::BOTH.iter().all(|&kind| basket.of(kind) <= self.basket.of(kind))
    }

    /// For changes that the mix holds.
    pub fn start_from(&mut self, changes: &Changes) {
        let arrivals: Vec<_> = changes.arrivals(self.instance.problem).collect();
        let removed: Vec<_> = changes.moves.iter().map(|one| one.station).collect();
        let sites = self.instance.tiers.iter().map(|part| self.slots(part, &arrivals, &removed));
        self.sites = sites.collect();
    }

    /// Gives the Lagrangian bound that each tier's search ended with, where one was needed. The
    /// criteria's external incumbent is for the tiers' sum.
    pub fn search(
        &mut self,
        criteria: &StopCriteria,
        greedy: &mut GreedyStarts<'a>,
    ) -> Vec<Option<LagrangianBound>> {
        self.effort = if criteria.is_rough { Effort::Rough } else { Effort::Full };
        if self.sites.is_empty() {
            // Where no way is known to meet the zones with so little, the mix just keeps its bound.
            let Some(sites) = self.greedy_start(greedy) else { return Vec::new() };
            self.sites = sites;
        }
        (0..self.sites.len()).map(|tier| self.search_tier(tier, criteria)).collect()
    }

    fn search_tier(&mut self, index: usize, criteria: &StopCriteria) -> Option<LagrangianBound> {
        let (tiers, mut own) = (&self.instance.tiers, *criteria);
        let (part, weight) = (&tiers[index], tiers[index].tier.weight);
        if tiers.len() > 1 {
            // A target is for the tiers' sum, and tells neither of two when to stop.
            own.target = None;
            // The first leaves half of the time to the second.
            let halfway = |end: Instant| end - end.saturating_duration_since(Instant::now()) / 2;
            own.deadline = if index == 0 { own.deadline.map(halfway) } else { own.deadline };
            // What this tier would have to score for the mix to matter, with the other at its bound.
            let others = (self.bound() - weight * self.bounds[index]) / (1.0 + own.gap);
            own.external_incumbent =
                (own.external_incumbent - others) / weight.max(f64::MIN_POSITIVE);
            if self.values[index].is_finite()
                && self.bounds[index] <= own.cutoff(self.values[index])
            {
                return None;
            }
        }
        let (matroid, thresholds) = (self.matroid(part), self.instance.thresholds);
        let outcome =
            p_median::search(&part.matrix, &matroid, &self.sites[index], &own, thresholds);
        self.values[index] = outcome.best.value;
        self.bounds[index] = self.bounds[index].min(outcome.bound);
        self.sites[index] = outcome.best.sites;
        Some(outcome.lagrangian)
    }

    /// Any multipliers bound every mix, so those of one search serve for all.
    pub fn lower_bounds(mut mixes: Vec<&mut Self>, lagrangians: &[Option<LagrangianBound>]) {
        let Some(instance) = mixes.first().map(|mix| mix.instance) else { return };
        for (index, (part, lagrangian)) in instance.tiers.iter().zip(lagrangians).enumerate() {
            let Some(lagrangian) = lagrangian else { continue };
            let mut matroid = mixes[0].matroid(part);
            let closed = vec![false; part.matrix.sites.len()];
            for mix in &mut mixes {
                matroid.quota = mix.quota(part);
                mix.bounds[index] = mix.bounds[index].min(lagrangian.apply(&matroid, &closed).1);
            }
        }
    }

    /// Per tier.
    fn greedy_start(&self, greedy: &mut GreedyStarts<'a>) -> Option<Vec<Vec<u32>>> {
        let (mut removed, mut cover) = (Vec::new(), Vec::new());
        for kind in Kind::BOTH {
            let moved = self.moved[kind as usize];
            let removal = greedy.removals.choose(kind, moved, self.basket.of(kind) + moved)?;
            removed.extend(removal.stations);
            cover.extend(removal.cover.into_iter().map(|site| Purchase { site, kind }));
        }
        let start = |(part, kept): (&'a TierInstance, &mut Option<Sequence<'a>>)| {
            let (quota, mut own) = (self.quota(part), None);
            let is_shared = part.tier.kind.is_some() && removed.is_empty();
            let sequence = if is_shared { kept } else { &mut own }
                .get_or_insert_with(|| Sequence::new(self.instance, part, &removed, &cover));
            sequence.extend(Kind::Monitor, quota.required_monitors, quota.monitors);
            sequence.extend(Kind::Sensor, 0, quota.sensors);
            let count = sequence.purchases.len().min(quota.sensors + quota.monitors);
            Some(self.slots(part, &sequence.purchases[..count], &removed))
                .filter(|sites| self.matroid(part).admits(sites.iter().copied()))
        };
        self.instance.tiers.iter().zip(&mut greedy.sequences).map(start).collect()
    }

    /// A tier's distinct sites, with the monitors' first so that `assign_types` types them as they are.
    fn slots(&self, part: &TierInstance, arrivals: &[Purchase], removed: &[usize]) -> Vec<u32> {
        let of_kind = |kind: Kind| {
            arrivals.iter().filter(move |one| one.kind == kind && part.tier.counts(kind))
        };
        let sensors: HashSet<_> = of_kind(Kind::Sensor).map(|sensor| sensor.site).collect();
        let monitors = of_kind(Kind::Monitor).filter(|monitor| !sensors.contains(&monitor.site));
        let staying =
            self.instance.stations(part.tier).filter(|station| !removed.contains(station));
        (monitors.chain(of_kind(Kind::Sensor)).map(|one| part.slot(one.site)))
            .chain(staying.map(|station| part.slot_of_station(station)))
            .map(|slot| slot as u32)
            .collect()
    }

    fn quota(&self, part: &TierInstance) -> Quota {
        let problem = self.instance.problem;
        let counted = |kind: Kind, number: usize| if part.tier.counts(kind) { number } else { 0 };
        let [sensors, monitors] =
            Kind::BOTH.map(|kind| counted(kind, self.basket.of(kind) + self.moved[kind as usize]));
        let staying = Kind::BOTH.map(|kind| {
            let movable = problem.count_stations(kind, &self.instance.movable);
            counted(kind, movable - self.moved[kind as usize])
        });
        let required_monitors = counted(Kind::Monitor, problem.monitors_needed());
        Quota { sensors, monitors, required_monitors, staying }
    }

    pub fn matroid(&self, part: &TierInstance) -> Matroid {
        let Instance { problem, movable, .. } = self.instance;
        let access = (0..part.matrix.sites.len()).map(|slot| match part.location(slot) {
            Location::Site(site) if problem.sites[site].allows_monitor => Access::Any,
            Location::Site(_) => Access::SensorOnly,
            Location::Station(station) => Access::Station(problem.existing[station].kind),
        });
        let can_be_empty =
            |zone: &&RequiredZone| part.tier.counts(zone.kind()) && zone.rests_on(movable);
        let zones = problem.zones.iter().filter(can_be_empty).map(|zone| {
            let stations = zone.stations.iter().map(|&station| part.slot_of_station(station));
            let slots = zone.sites.iter().map(|&site| part.slot(site)).chain(stations);
            Zone { kind: zone.kind(), sites: slots.map(|slot| slot as u32).collect() }
        });
        Matroid::new(self.quota(part), access.collect(), zones.collect())
    }
}
