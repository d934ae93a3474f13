//! The gain of a site over the cells' levels, Σᵢ wᵢ max(0, gᵢⱼ − uᵢ), for sixteen sites at once.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::batch_buffer::BenefitBatch;
use super::batched_benefits::BatchedBenefits;
use super::decay::Curve;
use super::kernels::{load, sum};
use super::levels::{Levels, gap_squared};
use super::spatial_index::{Bounds, LANES, Lanes};
use super::{BenefitMatrix, vectorised};
use crate::solve::DecayFunction;

/// A true sum of gains is at most the computed one × (1 + this): 34 additions and three roundings.
pub const SUM_ERROR: f64 = 3e-6;

/// Sites whose tile is so many times as wide as the cells' reach few of the same cells, unless
/// the cells have only a few tiles.
const SCATTERED: f32 = 5.0;
const FEW_TILES: usize = 32;

impl BenefitMatrix {
    /// For each site of a tile, Σ weight × max(0, benefit − level): its gain over `levels`.
    /// Also gives the number of cells that took part, as a measure of work.
    pub fn tile_gains(&self, tile: usize, levels: &Levels) -> (Lanes, usize) {
        if self.is_scattered(tile) {
            let (mut gains, mut work) = ([0.0; LANES], 0);
            for site in self.sites.slots_of(tile) {
                let (gain, tiles) = self.site_gain(site, levels);
                (gains[site % LANES], work) = (gain, work + 2 * tiles);
            }
            return (gains, work);
        }
        BenefitBatch::borrow(
            |batch| vectorised!(self.vectors, simd => self.tile_gains_with(simd, tile, levels, batch)),
        )
    }

    #[inline(always)]
    fn tile_gains_with<S: Simd>(
        &self,
        simd: S,
        tile: usize,
        levels: &Levels,
        batch: &mut BenefitBatch,
    ) -> (Lanes, usize) {
        let weights = self.cells.weights.as_flattened();
        let values = &levels.values.as_flattened()[..weights.len()];
        let mut offers = BatchedBenefits::new(self, tile, levels);
        let (mut total, mut work) = ([0.0f64; LANES], 0);
        while let Some((cells, benefits)) = offers.next(simd, batch) {
            // Four sums take turns, so that none waits for its own last addition.
            let mut sums = [f32x16::splat(simd, 0.0); 4];
            for (&cell, benefit) in cells.iter().zip(benefits) {
                let rise = (load(simd, benefit) - values[cell as usize]).max(0.0);
                sums = [sums[1], sums[2], sums[3], rise.mul_add(weights[cell as usize], sums[0])];
            }
            for (total, part) in
                total.iter_mut().zip(((sums[0] + sums[1]) + (sums[2] + sums[3])).to_array())
            {
                *total += f64::from(part);
            }
            work += cells.len();
        }
        (total.map(|sum| sum as f32), work)
    }

    /// Whether a tile's sites are best taken one by one.
    pub fn is_scattered(&self, tile: usize) -> bool {
        self.cells.tiling.tiles() > FEW_TILES
            && self.sites.bounds(0, tile).diagonal() > SCATTERED * self.cells.tile_km
    }

    /// Also gives the number of tiles that took part.
    pub fn site_gain(&self, site: usize, levels: &Levels) -> (f32, usize) {
        vectorised!(self.vectors, simd => self.site_gain_with(simd, site, levels))
    }

    #[inline(always)]
    fn site_gain_with<S: Simd>(&self, simd: S, site: usize, levels: &Levels) -> (f32, usize) {
        const TILES_PER_SUM: usize = 16;
        let mut near = levels.near(self, Bounds::point(self.sites.point(site)));
        let (mut total, mut sums, mut tiles) = (0.0, f32x16::splat(simd, 0.0), 0);
        while let Some(tile) = near.next(simd) {
            let rise = self.benefit_to_cells(simd, site, tile) - load(simd, &levels.values[tile]);
            sums = rise.max(0.0).mul_add(load(simd, &self.cells.weights[tile]), sums);
            tiles += 1;
            if tiles % TILES_PER_SUM == 0 {
                total += sum(std::mem::replace(&mut sums, f32x16::splat(simd, 0.0)));
            }
        }
        ((total + sum(sums)) as f32, tiles)
    }

    /// At least the gain over `levels` of any site inside `query`.
    pub fn gain_bound(&self, query: Bounds, levels: &Levels) -> f64 {
        vectorised!(self.vectors, simd => {
            let mut near = levels.near(self, query);
            let mut total = 0.0;
            while let Some(tile) = near.next(simd) {
                let rise = (self.most_from(simd, &query, tile) - load(simd, &levels.values[tile])).max(0.0);
                total += sum(rise * load(simd, &self.cells.weights[tile]));
            }
            total * (1.0 + 2.0 * SUM_ERROR)
        })
    }

    /// At least what any site inside `query` gives each cell of a tile.
    #[inline(always)]
    fn most_from<S: Simd>(&self, simd: S, query: &Bounds, tile: usize) -> f32x16<S> {
        let cells = &self.cells.tiling.points[tile];
        let chords = gap_squared(simd, cells, cells, query);
        match &self.curve {
            Curve::Decay(falloff) if falloff.decay.function == DecayFunction::Radius => {
                falloff.at(simd, falloff.scaled_distance(simd, chords))
            }
            // The rounded curves fall with distance only to within their last bits.
            Curve::Decay(falloff) => {
                falloff.at(simd, falloff.scaled_distance(simd, chords)) * 1.000_001
            }
            #[cfg(test)]
            Curve::Table(_) => f32x16::splat(simd, 1.01) - chords.sqrt(),
        }
    }
}
