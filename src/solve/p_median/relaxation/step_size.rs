//! How far the multipliers move in an iteration: a step, times a stride for each cell.
//!
//! The step follows the multipliers' own movement, as the primal weight does in PDLP (Applegate and
//! others, "Practical large-scale linear programming using primal-dual hybrid gradient", 2021): it
//! stays large while they travel, and falls once they only swing.
//!
//! The figures were tuned on real cities, for all three satisfaction functions. Poor ones would slow
//! the proof but could not falsify it.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::solve::benefit::{BenefitMatrix, Lanes, load, sum, vectorised};

/// Subgradients are clipped to this, so that one crowded cell cannot leap.
pub const MAX_SUBGRADIENT: f32 = 2.0;

/// Every cell moves by at least this part of the mean stride.
const MIN_STRIDE: f32 = 0.12;
/// With this factor, (1 − u) √u is near to −u ln u, which is how the exponential answers to its reach.
const STRIDE_SCALE: f32 = 1.5;

/// The step settles where the multipliers travel at this part of their top speed.
/// A covering problem's must cross their whole range, the light cells' last.
const DRIFT: f32 = 0.08;
const COVERING_DRIFT: f32 = 0.03;
/// The step is multiplied by something within these limits, and stays within the next.
const STEP_CHANGE: (f32, f32) = (0.3, 2.0);
const STEP: (f32, f32) = (2e-5, 0.3);

/// A site within a band this many steps wide around a cell's multiplier counts in part, so that
/// the multiplier can come to rest.
const SMOOTHING: f32 = 1.2;

/// The most that a multiplier falls under one set of floors, as a part of its height. A low one has
/// a long, slow reach.
const DEEPEST_FALL: f32 = 0.7;

/// About what each multiplier changes by if its reach changes by a fixed share.
#[derive(Debug, Clone, Copy)]
pub struct Strides {
    pub bottom: f32,
    pub top: f32,
    least: f32,
    /// Their weighted sum.
    pub mass: f32,
}

impl Strides {
    pub fn new(matrix: &BenefitMatrix, multipliers: &[Lanes]) -> Self {
        let (bottom, top) = matrix.range();
        let plain = Self { bottom, top, least: 0.0, mass: 0.0 };
        let mass = vectorised!(matrix.vectors, simd => {
            let mut mass = 0.0;
            for (levels, weights) in multipliers.iter().zip(&matrix.cells.weights) {
                mass += sum(plain.at(load(simd, levels)) * load(simd, weights));
            }
            mass as f32
        });
        let mass = mass.max(1e-7 * matrix.cells.total_weight);
        let least = MIN_STRIDE * mass / matrix.cells.total_weight;
        Self { bottom, top, least, mass: mass * (1.0 + MIN_STRIDE) }
    }

    #[inline(always)]
    pub fn at<S: Simd>(&self, levels: f32x16<S>) -> f32x16<S> {
        let height = ((levels - self.bottom) * (1.0 / (self.top - self.bottom))).sqrt();
        ((levels - self.top) * -STRIDE_SCALE).max(0.0) * height + self.least
    }

    pub fn of_one(&self, level: f32) -> f32 {
        let height = ((level - self.bottom) / (self.top - self.bottom)).sqrt();
        (STRIDE_SCALE * (self.top - level)).max(0.0) * height + self.least
    }

    /// The width of the band around each level, for multipliers that move so far.
    #[inline(always)]
    pub fn band<S: Simd>(&self, levels: f32x16<S>, moves: f32x16<S>) -> f32x16<S> {
        (moves * SMOOTHING).min(levels - self.bottom).max(1e-12)
    }

    pub fn band_of_one(&self, level: f32, step: f32) -> f32 {
        (self.of_one(level) * step * SMOOTHING).min(level - self.bottom).max(1e-12)
    }

    /// How low the multipliers may go, if they are to fall by so many strides at most.
    pub fn floors(&self, matrix: &BenefitMatrix, multipliers: &[Lanes], fall: f32) -> Vec<Lanes> {
        let mut floors = matrix.baseline.clone();
        // Lower floors cost nothing where every site has the same reach at any level.
        if !matrix.is_covering() {
            vectorised!(matrix.vectors, simd => {
                for (floors, levels) in floors.iter_mut().zip(multipliers) {
                    let levels = load(simd, levels);
                    let fall = (self.at(levels) * fall).min((levels - self.bottom) * DEEPEST_FALL);
                    *floors = (levels - fall).max(load(simd, floors)).to_array();
                }
            });
        }
        floors
    }

    /// The step that should follow so many iterations with `step`, in which the multipliers moved so.
    pub fn next_step(
        &self,
        matrix: &BenefitMatrix,
        step: f32,
        iterations: usize,
        [before, after]: [&[Lanes]; 2],
    ) -> f32 {
        let squares = vectorised!(matrix.vectors, simd => {
            let mut squares = 0.0;
            for ((before, after), weights) in before.iter().zip(after).zip(&matrix.cells.weights) {
                let change = load(simd, after) - load(simd, before);
                squares += sum(change * change * load(simd, weights) / self.at(load(simd, after)));
            }
            squares as f32
        });
        let wanted = if matrix.is_covering() { COVERING_DRIFT } else { DRIFT };
        let drift = (squares / self.mass).sqrt() / (step * iterations as f32);
        (step * (drift / wanted).sqrt().clamp(STEP_CHANGE.0, STEP_CHANGE.1)).clamp(STEP.0, STEP.1)
    }
}
