//! What a tile of sites offers the cells that it can reach: the hottest loop.
//!
//! One pair takes some 70 cycles from coordinates to benefit, each step waiting for the last. So a
//! batch of cells goes through the steps in short stages, which keeps the vector units busy.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u32x16};

use super::Field;
use super::curve::Curve;
use super::kernels::{Pairing, chords_squared, load};
use super::levels::{Levels, Near, gap_squared};
use super::tiling::{Bounds, LANES, Lanes};
use crate::solve::DecayFunction;

/// Room for one batch, to be used again and again.
#[derive(Clone)]
#[repr(C, align(64))]
pub struct Batch {
    benefits: [Lanes; Batch::CELLS],
    cells: [u32; Batch::CELLS],
}

impl Batch {
    /// Sums leave `f32` for `f64` after each batch.
    pub const CELLS: usize = 128;

    pub fn new() -> Box<Self> {
        Box::new(Self { benefits: [[0.0; LANES]; Batch::CELLS], cells: [0; Batch::CELLS] })
    }
}

pub struct Offers<'a> {
    field: &'a Field,
    levels: &'a Levels,
    tile: usize,
    query: Bounds,
    near: Near<'a>,
}

impl<'a> Offers<'a> {
    #[inline(always)]
    pub fn new(field: &'a Field, tile: usize, levels: &'a Levels) -> Self {
        let query = field.sites.bounds(0, tile);
        Self { field, levels, tile, query, near: levels.near(field, query) }
    }

    /// The next cells whose level a site of the tile may beat, and what each site gives them.
    #[inline(always)]
    pub fn next<'b, S: Simd>(
        &mut self,
        simd: S,
        batch: &'b mut Batch,
    ) -> Option<(&'b [u32], &'b [Lanes])> {
        let (field, tile) = (self.field, self.tile);
        let count = self.gather(simd, &mut batch.cells);
        let (cells, benefits) = (&batch.cells[..count], &mut batch.benefits[..count]);
        let (sites, points) = (field.sites.points[tile], &field.cells.tiling.points[..]);
        let point = |cell: u32| {
            let ([x, y, z], lane) = (&points[cell as usize / LANES], cell as usize % LANES);
            [x[lane], y[lane], z[lane]]
        };
        let pairs = cells.iter().zip(benefits.iter_mut());
        match field.curve {
            Curve::Decay(falloff) if falloff.decay.function != DecayFunction::Radius => {
                for (&cell, value) in pairs {
                    *value = falloff
                        .scaled_distance(simd, chords_squared(simd, point(cell), &sites))
                        .to_array();
                }
                for value in benefits.iter_mut() {
                    *value = falloff.at(simd, load(simd, value)).to_array();
                }
            }
            _ => {
                for (&cell, value) in pairs {
                    let chords = chords_squared(simd, point(cell), &sites);
                    *value = field
                        .benefit(simd, chords, Pairing::Sites { tile, cell: cell as usize })
                        .to_array();
                }
            }
        }
        (count > 0).then_some((cells, benefits))
    }

    #[inline(always)]
    fn gather<S: Simd>(&mut self, simd: S, cells: &mut [u32; Batch::CELLS]) -> usize {
        let lanes =
            u32x16::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
        let mut count = 0;
        while count + LANES <= Batch::CELLS {
            let Some(tile) = self.near.next(simd) else { break };
            let points = &self.field.cells.tiling.points[tile];
            let reach: f32x16<S> = load(simd, self.levels.cell_reach(tile));
            let within = gap_squared(simd, points, points, &self.query).simd_le(reach);
            (lanes + (tile * LANES) as u32)
                .compress(within)
                .store_slice(&mut cells[count..count + LANES]);
            count += within.to_bitmask().count_ones() as usize;
        }
        count
    }
}
