//! What a tile of sites gives the cells that it can reach: the hottest loop.
//!
//! One pair takes some 70 cycles from coordinates to benefit, each step waiting for the last. So a
//! batch of cells goes through the steps in short stages, which keeps the vector units busy.

use fearless_simd::prelude::*;

use super::BenefitMatrix;
use super::batch_buffer::BenefitBatch;
use super::decay::Curve;
use super::kernels::{Pairing, chords_squared, load};
use super::levels::{Levels, Near, gap_squared};
use super::spatial_index::{Bounds, LANES, Lanes};
use crate::solve::DecayFunction;

pub struct BatchedBenefits<'a> {
    matrix: &'a BenefitMatrix,
    levels: &'a Levels,
    tile: usize,
    query: Bounds,
    near: Near<'a>,
}

impl<'a> BatchedBenefits<'a> {
    #[inline(always)]
    pub fn new(matrix: &'a BenefitMatrix, tile: usize, levels: &'a Levels) -> Self {
        let query = matrix.sites.bounds(0, tile);
        Self { matrix, levels, tile, query, near: levels.near(matrix, query) }
    }

    /// The next cells whose level a site of the tile may beat, and what each site gives them.
    #[inline(always)]
    pub fn next<'b, S: Simd>(
        &mut self,
        simd: S,
        batch: &'b mut BenefitBatch,
    ) -> Option<(&'b [u32], &'b [Lanes])> {
        let (matrix, tile) = (self.matrix, self.tile);
        let count = self.gather(simd, batch);
        let (cells, values) = batch.filled(count);
        let sites = matrix.sites.points[tile];
        for (&cell, value) in cells.iter().zip(values.iter_mut()) {
            let chords = chords_squared(simd, matrix.cells.tiling.point(cell as usize), &sites);
            *value = matrix.distances(simd, chords).to_array();
        }
        match matrix.curve {
            // On its own, this loop has no branch.
            Curve::Decay(falloff) if falloff.decay.function != DecayFunction::Radius => {
                for value in values.iter_mut() {
                    *value = falloff.at(simd, load(simd, value)).to_array();
                }
            }
            _ => {
                for (&cell, value) in cells.iter().zip(values.iter_mut()) {
                    *value = matrix
                        .benefit(
                            simd,
                            load(simd, value),
                            Pairing::Sites { tile, cell: cell as usize },
                        )
                        .to_array();
                }
            }
        }
        (count > 0).then_some((cells, values))
    }

    /// Fills the batch with the next cells, and gives how many they are.
    #[inline(always)]
    fn gather<S: Simd>(&mut self, simd: S, batch: &mut BenefitBatch) -> usize {
        let mut count = 0;
        while count + LANES <= BenefitBatch::SIZE {
            let Some(tile) = self.near.next(simd) else { break };
            let (points, reach) =
                (&self.matrix.cells.tiling.points[tile], self.levels.cell_reach(tile));
            let within = gap_squared(simd, points, points, &self.query).simd_le(load(simd, reach));
            count += batch.take(simd, count, tile, within.to_bitmask());
        }
        count
    }
}
