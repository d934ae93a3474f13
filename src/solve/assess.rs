//! A network's figures: its score, and each instrument's rank, people and loss, all by exact geodesics.

use std::collections::BTreeSet;

use super::benefit::{BenefitMatrix, Cells};
use super::lazy_greedy::LazyGreedy;
use super::nearest::{Nearest, distance_km, nearest};
use super::objective::{Objective, capped, places};
use super::{Demand, Instrument, Problem, Thresholds, reach};

/// A network as it is today, and as it is to be.
#[derive(Debug, Clone, Default)]
pub struct Network {
    pub today: Vec<Instrument>,
    /// Those of today's that stay where they are.
    pub staying: Vec<Instrument>,
    /// Those that are bought or moved, each with its phase. An earlier phase is ranked first.
    pub new: Vec<(Instrument, usize)>,
}

impl Network {
    /// The staying ones, then the new ones.
    pub fn all(&self) -> Vec<Instrument> {
        self.staying.iter().copied().chain(self.new.iter().map(|&(one, _)| one)).collect()
    }
}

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
    /// In the order of [`Network::all`].
    pub instruments: Vec<Contribution>,
    /// The satisfaction with no new instrument, then after each in the order of rank.
    pub build_up: Vec<f64>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Contribution {
    /// From 1; `None` for one that stays.
    pub rank: Option<usize>,
    pub people: f64,
    pub loss: f64,
}

/// An index in `Network::new`, and its gain over those before it.
type Order = Vec<(usize, f64)>;

/// `people` is the population of each cell.
pub fn assess(problem: &Problem, network: &Network, people: &[f64]) -> Assessment {
    let (all, rim_km) = (network.all(), problem.decay.theta_km);
    let to_cells = nearest::<2>(&problem.demand, None, &all, rim_km);
    let today = nearest::<1>(&problem.demand, None, &network.today, rim_km).into_iter();
    let mut found = Assessment {
        satisfaction: 0.0,
        existing_satisfaction: 0.0,
        cell_satisfaction: vec![0.0; problem.demand.len()],
        distance_km: to_cells.iter().map(|&[first, _]| distance_km(first)).collect(),
        existing_distance_km: today.map(|[first]| distance_km(first)).collect(),
        nearest: to_cells.iter().map(|[first, _]| first.map(|first| first.instrument)).collect(),
        instruments: vec![Contribution::default(); all.len()],
        build_up: vec![0.0],
    };
    for (first, people) in found.nearest.iter().zip(people) {
        first.iter().for_each(|&first| found.instruments[first as usize].people += people);
    }
    let objective = Objective::new(problem, &[], &places(&[&all[..], &network.today].concat()));
    let cells = Cells::new(&objective.points);
    let mut orders = Vec::new();
    for tier in &objective.tiers {
        // The cells' distances serve again, unless the tier has other points or instruments.
        let is_plain = tier.kind.is_none() && !problem.is_areal;
        let own = (!is_plain).then(|| nearest::<2>(&objective.points, tier.kind, &all, rim_km));
        let levels = found.add_losses(&objective, tier.weight, own.as_ref().unwrap_or(&to_cells));
        let today = match is_plain {
            true => found.existing_distance_km.iter().map(|&km| problem.decay.at(km)).collect(),
            false => objective.levels(tier.kind, &network.today),
        };
        found.satisfaction += tier.weight * objective.weighted_sum(&levels);
        found.existing_satisfaction += tier.weight * objective.weighted_sum(&today);
        let moves_any = network.staying.len() < network.today.len();
        let baseline =
            if moves_any { objective.levels(tier.kind, &network.staying) } else { today };
        found.build_up[0] += tier.weight * objective.weighted_sum(&baseline);
        let levels = match problem.is_areal {
            true => reach::reached_shares(
                problem,
                &places(&all),
                &found.distance_km,
                problem.decay.theta_km,
            ),
            false => levels,
        };
        found
            .cell_satisfaction
            .iter_mut()
            .zip(levels)
            .for_each(|(sum, level)| *sum += tier.weight * level);
        let sites = network.new.iter().enumerate().filter(|(_, (one, _))| tier.counts(one.kind));
        let sites: Vec<_> = sites.map(|(index, (one, _))| (index, one.at)).collect();
        let order =
            most_gain_first(&BenefitMatrix::new(&cells, &baseline, &sites, problem.decay), network);
        orders.push(order.into_iter().map(|(index, gain)| (index, gain * tier.weight)).collect());
    }
    found.satisfaction = capped(found.satisfaction);
    found.existing_satisfaction = capped(found.existing_satisfaction);
    found.rank(merged(orders, network), network);
    found
}

impl Assessment {
    /// Gives each point's level in the tier.
    fn add_losses(
        &mut self,
        objective: &Objective,
        weight: f64,
        nearest: &[[Option<Nearest>; 2]],
    ) -> Vec<f64> {
        let level = |(point, &[first, second]): (&Demand, &[Option<Nearest>; 2])| {
            let level = objective.decay.at(distance_km(first));
            if let Some(first) = first {
                let fall = level - objective.decay.at(distance_km(second));
                self.instruments[first.instrument as usize].loss += weight * point.weight * fall;
            }
            level
        };
        objective.points.iter().zip(nearest).map(level).collect()
    }

    fn rank(&mut self, order: Order, network: &Network) {
        let mut so_far = self.build_up[0];
        for (rank, (index, gain)) in (1..).zip(order) {
            self.instruments[network.staying.len() + index].rank = Some(rank);
            so_far = if rank == network.new.len() { f64::INFINITY } else { so_far + gain };
            self.build_up.push(so_far.min(self.satisfaction));
        }
    }
}

/// All of a matrix's sites, phase by phase.
fn most_gain_first(matrix: &BenefitMatrix, network: &Network) -> Order {
    let mut lazy = LazyGreedy::new(matrix, Thresholds::default());
    let index_of = |slot: usize| matrix.sites.origin[slot] as usize;
    let phase_of = |slot: usize| network.new[index_of(slot)].1;
    let mut left: BTreeSet<_> =
        (0..matrix.sites.len()).map(|slot| (phase_of(slot), index_of(slot))).collect();
    let mut order = Vec::new();
    while let Some(&(phase, _)) = left.first() {
        lazy.value_sites(|slot| f32::from(phase_of(slot) == phase));
        while let Some(pick) = lazy.best() {
            left.remove(&(phase, index_of(pick.site)));
            order.push((index_of(pick.site), lazy.place(pick.site)));
        }
        let later = left.split_off(&(phase + 1, 0));
        order
            .extend(std::mem::replace(&mut left, later).into_iter().map(|(_, index)| (index, 0.0)));
    }
    order
}

/// The tiers' orders as one: the earlier phase and then the greater gain goes next, and each tier
/// keeps its own sequence.
fn merged(mut tiers: Vec<Order>, network: &Network) -> Order {
    tiers.iter_mut().for_each(|order| order.reverse());
    let next = |order: &Order| {
        order.last().map_or((usize::MAX, 0.0), |&(index, gain)| (network.new[index].1, gain))
    };
    let goes_later = |a: &&mut Order, b: &&mut Order| {
        next(b).0.cmp(&next(a).0).then(next(a).1.total_cmp(&next(b).1))
    };
    std::iter::from_fn(|| tiers.iter_mut().max_by(goes_later)?.pop()).collect()
}
