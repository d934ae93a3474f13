//! How long the relaxation's steps are. The figures were tuned on real cities, for all three
//! satisfaction functions; poor ones would slow the proof but could not falsify it.

use crate::solve::field::{Field, Lanes};

/// The pace at age 0, which then falls as (1 + age / `SLOWING_AGE`)^1.5.
const FIRST_PACE: f32 = 0.1;
const SLOWING_AGE: f32 = 20.0;

/// The pace stays above this many times the relative gap, up to a limit, so that it cannot die away early.
const URGENCY: f32 = 0.7;
const MOST_URGENCY: f32 = 0.3;

/// The product of the levels' and the shares' steps. Too much makes them swing instead of settle,
/// so it is cut after `PATIENCE` iterations without a lower bound.
const BOLDNESS: f32 = 0.6;
const PATIENCE: usize = 25;

/// Every cell moves by at least this part of the mean stride.
const LEAST_STRIDE: f32 = 0.12;

#[derive(Debug, Clone)]
pub struct Pace {
    age: usize,
    boldness: f32,
    least_bound: f64,
    idle: usize,
}

pub struct Steps {
    /// Per cell, how far its level moves for one instrument too many or too few.
    pub of_levels: Vec<Lanes>,
    /// How much the logarithm of a share moves for a unit of gain.
    pub of_shares: f32,
}

impl Pace {
    /// A greater age suits levels that are nearer to the best.
    pub fn at_age(age: usize) -> Self {
        Self { age, boldness: BOLDNESS, least_bound: f64::INFINITY, idle: 0 }
    }

    /// The steps to take from levels that gave `bound`, when `enough` would do.
    pub fn next(
        &mut self,
        field: &Field,
        levels: &[Lanes],
        seats: usize,
        bound: f64,
        enough: f64,
    ) -> Steps {
        self.age += 1;
        self.idle = if bound < self.least_bound { 0 } else { self.idle + 1 };
        self.least_bound = self.least_bound.min(bound);
        if self.idle == PATIENCE {
            (self.boldness, self.idle) = ((self.boldness * 0.8).max(BOLDNESS / 2.0), 0);
        }
        let (mut strides, mass) = strides(field, levels);
        let slowing = 1.0 + self.age as f32 / SLOWING_AGE;
        let urgency = (URGENCY * (self.least_bound - enough) as f32 / mass).min(MOST_URGENCY);
        let pace = (FIRST_PACE / (slowing * slowing.sqrt())).max(urgency);
        strides.as_flattened_mut().iter_mut().for_each(|stride| *stride *= pace);
        Steps { of_levels: strides, of_shares: self.boldness * seats as f32 / (pace * mass) }
    }
}

/// About what each level changes by if its reach changes by a fixed share, and their weighted sum.
fn strides(field: &Field, levels: &[Lanes]) -> (Vec<Lanes>, f32) {
    let (bottom, summit) = field.range();
    let stride = |level: f32| {
        1.5 * (summit - level).max(0.0) * ((level - bottom) / (summit - bottom)).sqrt()
    };
    let mut strides: Vec<Lanes> = levels.iter().map(|levels| levels.map(stride)).collect();
    let mass = (field.total(&strides) as f32).max(1e-7 * field.cells.total_weight);
    let least = LEAST_STRIDE * mass / field.cells.total_weight;
    strides.as_flattened_mut().iter_mut().for_each(|stride| *stride += least);
    (strides, mass * (1.0 + LEAST_STRIDE))
}
