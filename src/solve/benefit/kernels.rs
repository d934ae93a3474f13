//! The benefits of sixteen pairs of a cell and a site at once, on the widest vectors that the processor has.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::decay::{Curve, Falloff};
use super::levels::{Levels, Near, Reach, fold_lanes};
use super::spatial_index::{Bounds, LANES, Lanes};
use super::{BenefitMatrix, vectorised};
use crate::solve::DecayFunction;

/// Which side of the pairing is spread over the lanes.
#[derive(Clone, Copy)]
pub enum Pairing {
    Sites { tile: usize, cell: usize },
    Cells { tile: usize, site: usize },
}

impl Pairing {
    #[inline(always)]
    fn cell_and_site(self, matrix: &BenefitMatrix, lane: usize) -> (usize, usize) {
        match self {
            Self::Sites { tile, cell } => (cell, (tile * LANES + lane).min(matrix.sites.len() - 1)),
            Self::Cells { tile, site } => {
                ((tile * LANES + lane).min(matrix.cells.tiling.len() - 1), site)
            }
        }
    }
}

impl BenefitMatrix {
    /// What one site gives each cell of a tile.
    #[inline(always)]
    pub fn benefit_to_cells<S: Simd>(&self, simd: S, site: usize, tile: usize) -> f32x16<S> {
        let chords = chords_squared(simd, self.sites.point(site), &self.cells.tiling.points[tile]);
        self.benefit(simd, self.distances(simd, chords), Pairing::Cells { tile, site })
    }

    /// Chords as distances in the curve's own unit.
    #[inline(always)]
    pub(super) fn distances<S: Simd>(&self, simd: S, chords_squared: f32x16<S>) -> f32x16<S> {
        match &self.curve {
            Curve::Decay(falloff) => falloff.scaled_distance(simd, chords_squared),
            #[cfg(test)]
            Curve::Table(_) => chords_squared,
        }
    }

    #[inline(always)]
    pub(super) fn benefit<S: Simd>(
        &self,
        simd: S,
        distance: f32x16<S>,
        pairing: Pairing,
    ) -> f32x16<S> {
        match &self.curve {
            Curve::Decay(falloff) => {
                let benefit = falloff.at(simd, distance);
                if falloff.decay.function == DecayFunction::Radius {
                    let doubtful = (distance - 1.0).abs().simd_le(falloff.doubt).to_bitmask();
                    if doubtful != 0 {
                        return f32x16::load_array(
                            simd,
                            self.settle(falloff, benefit.to_array(), doubtful, pairing),
                        );
                    }
                }
                benefit
            }
            #[cfg(test)]
            Curve::Table(table) => f32x16::load_array(simd, self.look_up(table, pairing)),
        }
    }

    /// Decides exactly which of the pairs on a radius's rim are inside it.
    #[cold]
    fn settle(
        &self,
        falloff: &Falloff,
        mut benefit: Lanes,
        doubtful: u64,
        pairing: Pairing,
    ) -> Lanes {
        for lane in (0..LANES).filter(|lane| doubtful >> lane & 1 == 1) {
            let (cell, site) = pairing.cell_and_site(self, lane);
            benefit[lane] =
                falloff.precise(&self.cells.tiling.places[cell], &self.sites.places[site]) as f32;
        }
        benefit
    }

    #[cfg(test)]
    fn look_up(&self, table: &ndarray::Array2<f32>, pairing: Pairing) -> Lanes {
        // In a test build, ndarray's own indexing is a call, and took most of the time.
        let (values, columns) = (table.as_slice().expect("it is stored by rows"), table.ncols());
        let (cells, sites) = (&self.cells.tiling.origin[..], &self.sites.origin[..]);
        let mut found = [0.0; LANES];
        for (lane, value) in found.iter_mut().enumerate() {
            let (cell, site) = pairing.cell_and_site(self, lane);
            *value = values[cells[cell] as usize * columns + sites[site] as usize];
        }
        found
    }

    /// Calls `visit` with each tile of cells that a site may improve, and what it gives them.
    pub fn visit(&self, site: usize, levels: &Levels, visit: &mut dyn FnMut(usize, &Lanes)) {
        vectorised!(self.vectors, simd => {
            let mut near = levels.near(self, Bounds::point(self.sites.point(site)));
            while let Some(tile) = near.next(simd) {
                visit(tile, self.benefit_to_cells(simd, site, tile).as_array());
            }
        });
    }

    /// Calls `visit` with each tile that has a site which may beat the levels of two of three cells, and
    /// with what its sites give each cell. Gives the work done.
    pub fn visit_shared_sites(
        &self,
        cells: [usize; 3],
        levels: [f32; 3],
        visit: &mut dyn FnMut(usize, &[Lanes; 3]),
    ) -> usize {
        let points = cells.map(|cell| self.cells.tiling.point(cell));
        let reaches = self.reaches_km(&levels).map(|reach| reach * reach);
        // Any such site is within reach of one of the first two.
        let query = Bounds::point(points[0]).joined(Bounds::point(points[1]));
        let (mut benefits, mut work) = ([[0.0; LANES]; 3], 0);
        vectorised!(self.vectors, simd => {
            let mut near = Near::new(&self.sites, Reach::Squared(reaches[0].max(reaches[1])), query);
            while let Some(tile) = near.next(simd) {
                let sites = &self.sites.points[tile];
                let chords = [chords_squared(simd, points[0], sites), chords_squared(simd, points[1], sites), chords_squared(simd, points[2], sites)];
                let [a, b, c] = [chords[0].simd_le(reaches[0]), chords[1].simd_le(reaches[1]), chords[2].simd_le(reaches[2])];
                work += 1;
                if ((a & b) | (a & c) | (b & c)).any_true() {
                    for (k, &cell) in cells.iter().enumerate() {
                        let distances = self.distances(simd, chords[k]);
                        benefits[k] = self.benefit(simd, distances, Pairing::Sites { tile, cell }).to_array();
                    }
                    visit(tile, &benefits);
                    work += 6;
                }
            }
        });
        work
    }

    /// Σ weight × level.
    pub fn total(&self, levels: &[Lanes]) -> f64 {
        let mut totals = [0.0f64; LANES];
        for (weights, levels) in self.cells.weights.iter().zip(levels) {
            for lane in 0..LANES {
                totals[lane] += f64::from(weights[lane]) * f64::from(levels[lane]);
            }
        }
        totals.iter().sum()
    }

    /// Calls `visit` with each tile of sites within `radius_km` of a site.
    pub fn visit_site_tiles(&self, site: usize, radius_km: f32, mut visit: impl FnMut(usize)) {
        let query = Bounds::point(self.sites.point(site));
        vectorised!(self.vectors, simd => {
            let mut near = Near::new(&self.sites, Reach::Squared(radius_km * radius_km), query);
            while let Some(tile) = near.next(simd) {
                visit(tile);
            }
        });
    }
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &Lanes) -> f32x16<S> {
    f32x16::load_array_ref(simd, values)
}

#[inline(always)]
pub fn sum<S: Simd>(values: f32x16<S>) -> f64 {
    f64::from(fold_lanes(values.as_array(), |a, b| a + b))
}

#[inline(always)]
pub fn chords_squared<S: Simd>(simd: S, point: [f32; 3], points: &[Lanes; 3]) -> f32x16<S> {
    let east = load(simd, &points[0]) - point[0];
    let north = load(simd, &points[1]) - point[1];
    let up = load(simd, &points[2]) - point[2];
    up.mul_add(up, north.mul_add(north, east * east))
}
