//! The objective, worked out exactly: Σ over tiers of weight × Σ over points of weight × g(distance).

use std::borrow::Cow;

use rayon::prelude::*;

use super::benefit::POINTS_PER_TASK;
use super::nearest::{distance_km, nearest};
use super::{Decay, Demand, Instrument, Kind, Problem, reach};
use crate::geodesy::LonLat;

/// One term of the objective: the instruments that count in it, and its weight.
#[derive(Debug, Clone, Copy)]
pub struct Tier {
    /// `None` where both types count.
    pub kind: Option<Kind>,
    pub weight: f64,
}

impl Tier {
    pub const BOTH: Self = Self { kind: None, weight: 1.0 };

    pub fn all_of(problem: &Problem) -> Vec<Self> {
        problem.tiers.map_or(vec![Self::BOTH], |tiers| {
            vec![
                Self { kind: Some(Kind::Sensor), weight: tiers.sensor },
                Self { kind: Some(Kind::Monitor), weight: tiers.monitor },
            ]
        })
    }

    pub fn counts(self, kind: Kind) -> bool {
        self.kind.is_none_or(|own| own == kind)
    }
}

pub struct Objective<'a> {
    /// The cells' centres, or for areal demand a point for each part that the same places reach.
    pub points: Cow<'a, [Demand]>,
    pub decay: Decay,
    pub tiers: Vec<Tier>,
}

impl<'a> Objective<'a> {
    /// Good for any network that has instruments at all of `certain`, and otherwise at `possible` only.
    pub fn new(problem: &'a Problem, certain: &[LonLat], possible: &[LonLat]) -> Self {
        let points = match problem.is_areal {
            true => Cow::Owned(reach::demand_points(problem, certain, possible)),
            false => Cow::Borrowed(&problem.demand[..]),
        };
        Self { points, decay: problem.decay, tiers: Tier::all_of(problem) }
    }

    /// What each point gets in one tier, from 0 to 1.
    pub fn levels(&self, kind: Option<Kind>, network: &[Instrument]) -> Vec<f64> {
        let nearest = nearest::<1>(&self.points, kind, network, self.decay.theta_km);
        let nearest = nearest.into_par_iter().with_min_len(POINTS_PER_TASK);
        nearest.map(|[first]| self.decay.at(distance_km(first))).collect()
    }

    pub fn weighted_sum(&self, levels: &[f64]) -> f64 {
        self.points.iter().zip(levels).map(|(point, level)| point.weight * level).sum()
    }

    /// From 0 to 100.
    pub fn satisfaction(&self, network: &[Instrument]) -> f64 {
        let term = |tier: &Tier| tier.weight * self.weighted_sum(&self.levels(tier.kind, network));
        capped(self.tiers.iter().map(term).sum())
    }
}

/// The satisfaction of a whole network, wherever it stands.
pub fn satisfaction(problem: &Problem, network: &[Instrument]) -> f64 {
    Objective::new(problem, &places(network), &[]).satisfaction(network)
}

pub fn places(network: &[Instrument]) -> Vec<LonLat> {
    network.iter().map(|instrument| instrument.at).collect()
}

/// The weights sum to 100 only to within rounding.
pub fn capped(satisfaction: f64) -> f64 {
    satisfaction.min(100.0)
}
