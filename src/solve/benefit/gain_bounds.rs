//! Upper bounds on gains at a sixteenth of the work, by demand aggregation: each tile is one point.
//!
//! Seen from any site, a cell lies at least d + t away, where d is the distance to its tile's
//! centre of weight and the offsets t, in units of θ, have mean 0 and are at most r. So with
//! G = exp(−d), the tile's benefits are each at most G eʳ, and their mean is at most G k by
//! Bennett's inequality. Its gain over levels of u or more is then at most W k max(0, G − u e⁻ʳ).
//!
//! That is loose, as it takes the lowest level for all. A cell's benefit less its level also has a
//! mean of at most μ = G k − ū, and a standard deviation of at most σ, the sum of theirs. By Scarf's
//! bound the gain is then at most W (μ + √(μ² + σ²)) / 2.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::levels::{UNBEATABLE, least};
use super::{
    BatchedBenefits, BenefitBatch, BenefitMatrix, Cells, Curve, LANES, Lanes, Levels, Place,
    SUM_ERROR, Tiling, in_lanes, load, vectorised,
};
use crate::solve::DecayFunction;

/// Tiles wider than this, in units of θ, make bounds too loose to help.
const WIDEST_TILE: f64 = 0.5;
/// One tile this wide, between islands say, would swamp the bounds around it.
const SWAMPING_TILE: f64 = 15.0;

/// Below this level, Scarf's bound takes off too little to pay for its square root.
const LOW_LEVEL: f32 = 0.005;

pub struct AggregatedDemand {
    /// A cell for each tile of the full matrix, and the same sites.
    pub matrix: BenefitMatrix,
    pub levels: Levels,
    /// Per tile of the full matrix: its slot here, and e⁻ʳ.
    tiles: Vec<(usize, f32)>,
    /// Per slot here.
    moments: Vec<Moments>,
}

/// Over a tile's cells, each as a part of k: the standard deviation of benefits, for a G of 1, and the
/// mean and standard deviation of levels.
#[derive(Clone, Copy, Default)]
struct Moments {
    benefit_deviation: f32,
    level_mean: f32,
    level_deviation: f32,
    per_k: f32,
}

impl AggregatedDemand {
    pub fn of(full: &BenefitMatrix, levels: &Levels) -> Option<Self> {
        let decay = match &full.curve {
            Curve::Decay(falloff) => falloff.decay,
            #[cfg(test)]
            Curve::Table(_) => return None,
        };
        if decay.function != DecayFunction::Exponential {
            return None;
        }
        let scatters: Vec<_> = (0..full.baseline.len())
            .into_par_iter()
            .with_min_len(super::POINTS_PER_TASK / LANES)
            .map(|tile| Scatter::of(&full.cells, tile, decay.theta_km))
            .collect();
        let wider_than =
            |radius: f64| scatters.iter().filter(|scatter| scatter.radius > radius).count();
        if wider_than(WIDEST_TILE) > scatters.len() / 4 || wider_than(SWAMPING_TILE) > 0 {
            return None;
        }
        let centres = Tiling::new(scatters.len(), |tile| (tile as u32, scatters[tile].centre));
        let margin = 1.0 + 2.0 * full.relative_error();
        let cells = Cells::weighted(full.cells.frame, centres, |tile| {
            (scatters[tile].raised_weight() * margin) as f32
        });
        let mut tiles: Vec<_> =
            scatters.iter().map(|scatter| (0, ((-scatter.radius).exp() / margin) as f32)).collect();
        cells
            .tiling
            .origin
            .iter()
            .enumerate()
            .for_each(|(slot, &tile)| tiles[tile as usize].0 = slot);
        let baseline =
            in_lanes(&cells.tiling, UNBEATABLE, |tile| least(&levels.values[tile]) * tiles[tile].1);
        let matrix = BenefitMatrix {
            cells,
            sites: full.sites.clone(),
            baseline,
            curve: full.curve.clone(),
            vectors: full.vectors,
        };
        let moments = matrix.cells.tiling.origin.iter().map(|&tile| {
            let scatter = &scatters[tile as usize];
            let per_k = scatter.weight / (scatter.raised_weight() * margin);
            // exp(−t) changes by at most eʳ for each unit of t.
            let deviation = scatter.radius.exp() * scatter.variance.sqrt() * margin;
            Moments {
                benefit_deviation: (deviation * per_k) as f32,
                per_k: per_k as f32,
                ..Moments::default()
            }
        });
        let moments = moments.collect();
        let mut aggregated = Self { levels: matrix.baseline_levels(), matrix, tiles, moments };
        (0..full.baseline.len()).for_each(|tile| aggregated.follow(full, levels, tile));
        Some(aggregated)
    }

    /// Catches up with a tile of the full matrix's levels.
    pub fn follow(&mut self, full: &BenefitMatrix, levels: &Levels, tile: usize) {
        let ((slot, discount), own) = (self.tiles[tile], &levels.values[tile]);
        self.levels.values[slot / LANES][slot % LANES] = least(own) * discount;
        self.levels.refresh(&self.matrix, slot / LANES);
        let weights = full.cells.weights[tile].map(f64::from);
        let mean_of = |term: &dyn Fn(f64) -> f64| {
            (0..LANES).map(|lane| weights[lane] * term(own[lane].into())).sum::<f64>()
                / weights.iter().sum::<f64>()
        };
        let mean = mean_of(&|level| level);
        let deviation = mean_of(&|level| (level - mean).powi(2)).sqrt();
        let moments = &mut self.moments[slot];
        moments.level_mean = (mean * (1.0 - SUM_ERROR)) as f32 * moments.per_k;
        moments.level_deviation = (deviation * (1.0 + SUM_ERROR)) as f32 * moments.per_k;
    }

    /// For each site of a tile, at least its gain in the full matrix.
    pub fn tile_bounds(&self, tile: usize) -> Lanes {
        BenefitBatch::borrow(
            |batch| vectorised!(self.matrix.vectors, simd => self.tile_bounds_with(simd, tile, batch)),
        )
    }

    #[inline(always)]
    fn tile_bounds_with<S: Simd>(&self, simd: S, tile: usize, batch: &mut BenefitBatch) -> Lanes {
        let (weights, lowest) =
            (self.matrix.cells.weights.as_flattened(), self.levels.values.as_flattened());
        let mut offers = BatchedBenefits::new(&self.matrix, tile, &self.levels);
        let mut totals = [0.0f64; LANES];
        while let Some((cells, benefits)) = offers.next(simd, batch) {
            let mut sums = f32x16::splat(simd, 0.0);
            for (&cell, benefit) in cells.iter().zip(benefits) {
                let (cell, benefit) = (cell as usize, load(simd, benefit));
                let mut rise = benefit - lowest[cell];
                if lowest[cell] > LOW_LEVEL {
                    let moments = self.moments[cell];
                    let mean = benefit - moments.level_mean;
                    let deviation = benefit * moments.benefit_deviation + moments.level_deviation;
                    rise =
                        rise.min((mean + mean.mul_add(mean, deviation * deviation).sqrt()) * 0.5);
                }
                sums += rise.max(0.0) * weights[cell];
            }
            totals
                .iter_mut()
                .zip(sums.to_array())
                .for_each(|(total, sum)| *total += f64::from(sum));
        }
        totals.map(|total| (total * (1.0 + 5.0 * SUM_ERROR)) as f32)
    }
}

/// How a tile's weight lies around its centre, in units of θ.
struct Scatter {
    centre: Place,
    weight: f64,
    radius: f64,
    variance: f64,
}

impl Scatter {
    fn of(cells: &Cells, tile: usize, theta_km: f64) -> Self {
        let slots = cells.tiling.slots_of(tile);
        let (centre, weight) = cells.centre_of(slots.clone());
        let (mut radius, mut covariance) = (1e-3f64, [[0.0; 3]; 3]);
        for slot in slots {
            // Far away, distance grows a little faster than the chord.
            let position = cells.tiling.places[slot].position;
            let offset =
                [0, 1, 2].map(|axis| 1.1 * (position[axis] - centre.position[axis]) / theta_km);
            radius = radius.max(offset.iter().map(|one| one * one).sum::<f64>().sqrt());
            for (row, first) in covariance.iter_mut().zip(offset) {
                (0..3).for_each(|axis| {
                    row[axis] += cells.weight(slot) / weight * first * offset[axis]
                });
            }
        }
        // In no direction is the variance above the greatest eigenvalue, which Gershgorin's discs bound.
        let variance = covariance
            .map(|row| row.iter().map(|one: &f64| one.abs()).sum::<f64>())
            .into_iter()
            .fold(0.0, f64::max)
            .min(radius * radius);
        Self { centre, weight, radius, variance }
    }

    /// W k.
    fn raised_weight(&self) -> f64 {
        let bend = (self.radius.exp_m1() - self.radius) / self.radius.powi(2);
        self.weight * (1.0 + self.variance * bend)
    }
}
