//! The benefits of a few of the sites, as a sparse matrix with a row for each tile of cells.
//!
//! Reading a stored benefit takes a fifth of the time of working it out, and needs no search.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::kernels::load;
use super::levels::{Near, Reach, gap_squared, least};
use super::spatial_index::{LANES, Lanes};
use super::{BenefitMatrix, vectorised};

/// Lanes that lie within one cache line.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Aligned(pub Lanes);

impl Aligned {
    /// Asks for what is stored some rows on, so that the memory is busy while a row is worked on.
    #[inline(always)]
    pub fn prefetch_ahead(&self) {
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
            const AHEAD: usize = 192;
            let ahead = std::ptr::from_ref(self).wrapping_add(AHEAD);
            // SAFETY: every x86-64 has SSE, and a prefetch of any address reads nothing and cannot fault.
            unsafe { _mm_prefetch::<_MM_HINT_T1>(ahead.cast()) };
        }
    }
}

/// Some of a matrix's sites. A site's *index* is its place among them.
#[derive(Debug, Clone)]
pub struct SiteSubset {
    slots: Vec<u32>,
    /// Per tile of sites: a bit for each member, and the index of the first.
    tiles: Vec<(u16, u32)>,
}

impl SiteSubset {
    pub fn new(matrix: &BenefitMatrix, mut slots: Vec<u32>) -> Self {
        slots.sort_unstable();
        slots.dedup();
        let mut tiles = vec![(0, 0); matrix.sites.tiles()];
        for (index, &slot) in slots.iter().enumerate().rev() {
            let (members, first) = &mut tiles[slot as usize / LANES];
            (*members, *first) = (*members | 1 << (slot as usize % LANES), index as u32);
        }
        Self { slots, tiles }
    }

    /// Ascending.
    pub fn slots(&self) -> &[u32] {
        &self.slots
    }

    /// The index and the lane of each member in a tile of sites.
    pub fn in_tile(&self, tile: usize) -> impl Iterator<Item = (u32, usize)> {
        let (members, first) = self.tiles[tile];
        (first..first + members.count_ones())
            .map(|index| (index, self.slots[index as usize] as usize % LANES))
    }

    #[inline(always)]
    pub fn index_of(&self, slot: u32) -> Option<usize> {
        let ((members, first), bit) =
            (self.tiles[slot as usize / LANES], 1 << (slot as usize % LANES));
        (members & bit != 0).then(|| (first + (members & (bit - 1)).count_ones()) as usize)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    Benefits,
    /// Only which pairs there are, in a seventeenth of the memory. The results are the same.
    Pattern,
}

/// The rows of a run of tiles. Its *columns* are the sites that matter to any of them.
pub struct SparseBenefits {
    pub tiles: Range<usize>,
    /// Per column, the site's index in the subset, and its slot.
    pub indices: Vec<u32>,
    slots: Vec<u32>,
    /// Per row, where its entries end.
    ends: Vec<u32>,
    columns: Vec<u32>,
    /// Per entry, or with [`Storage::Pattern`] for those of the latest row.
    values: Vec<Aligned>,
    storage: Storage,
}

const ABSENT: u32 = u32::MAX;

impl SparseBenefits {
    /// Has an entry wherever a site gives some cell of a tile more than its floor.
    pub fn new(
        matrix: &BenefitMatrix,
        tiles: Range<usize>,
        sites: &SiteSubset,
        floors: &[Lanes],
        storage: Storage,
    ) -> Self {
        let (indices, slots, ends, columns, values) = Default::default();
        let mut sparse = Self { tiles, indices, slots, ends, columns, values, storage };
        let mut column_of = vec![ABSENT; sites.slots.len()];
        vectorised!(matrix.vectors, simd => {
            for tile in sparse.tiles.clone() {
                sparse.add_row(simd, matrix, tile, sites, &floors[tile], &mut column_of);
            }
        });
        sparse
    }

    #[inline(always)]
    fn add_row<S: Simd>(
        &mut self,
        simd: S,
        matrix: &BenefitMatrix,
        tile: usize,
        sites: &SiteSubset,
        floors: &Lanes,
        column_of: &mut [u32],
    ) {
        let (query, reach) =
            (matrix.cells.tiling.bounds(0, tile), matrix.reach_km(least(floors)).powi(2));
        let mut near = Near::new(&matrix.sites, Reach::Squared(reach), query);
        while let Some(site_tile) = near.next(simd) {
            let (members, first) = sites.tiles[site_tile];
            if members == 0 {
                continue;
            }
            let points = &matrix.sites.points[site_tile];
            let within = gap_squared(simd, points, points, &query).simd_le(reach);
            let mut left = members & within.to_bitmask() as u16;
            while left != 0 {
                let lane = left.trailing_zeros() as usize;
                left &= left - 1;
                let slot = site_tile * LANES + lane;
                let benefit = matrix.benefit_to_cells(simd, slot, tile);
                if !benefit.simd_gt(load(simd, floors)).any_true() {
                    continue;
                }
                let index = first + (members & ((1 << lane) - 1)).count_ones();
                let column = &mut column_of[index as usize];
                if *column == ABSENT {
                    *column = self.indices.len() as u32;
                    self.indices.push(index);
                    self.slots.push(slot as u32);
                }
                self.columns.push(*column);
                if self.storage == Storage::Benefits {
                    self.values.push(Aligned(benefit.to_array()));
                }
            }
        }
        self.ends.push(self.columns.len() as u32);
    }

    pub fn entries(&self) -> usize {
        self.columns.len()
    }

    /// A tile's columns, and what each gives its cells.
    #[inline(always)]
    pub fn row<S: Simd>(
        &mut self,
        simd: S,
        matrix: &BenefitMatrix,
        tile: usize,
    ) -> (&[u32], &[Aligned]) {
        let row = tile - self.tiles.start;
        let entries =
            if row == 0 { 0 } else { self.ends[row - 1] as usize }..self.ends[row] as usize;
        let columns = &self.columns[entries.clone()];
        if self.storage == Storage::Benefits {
            return (columns, &self.values[entries]);
        }
        self.values.clear();
        for &column in columns {
            let slot = self.slots[column as usize] as usize;
            self.values.push(Aligned(matrix.benefit_to_cells(simd, slot, tile).to_array()));
        }
        (columns, &self.values)
    }

    /// Drops the columns that are not in a smaller subset.
    pub fn keep_only(&mut self, sites: &SiteSubset) {
        self.indices.clear();
        let mut column_of = Vec::with_capacity(self.slots.len());
        self.slots.retain(|&slot| {
            let index = sites.index_of(slot);
            column_of.push(if index.is_some() { self.indices.len() as u32 } else { ABSENT });
            self.indices.extend(index.map(|index| index as u32));
            index.is_some()
        });
        let (mut start, mut kept) = (0, 0);
        for end in &mut self.ends {
            for entry in start..*end as usize {
                let column = column_of[self.columns[entry] as usize];
                self.columns[kept] = column;
                if self.storage == Storage::Benefits {
                    self.values[kept] = self.values[entry];
                }
                kept += usize::from(column != ABSENT);
            }
            start = std::mem::replace(end, kept as u32) as usize;
        }
        self.columns.truncate(kept);
    }
}
