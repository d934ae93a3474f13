//! The benefit matrix g(i, j): what each site j gives each cell i, worked out on demand and never stored.
//!
//! Greedy gains, swap profits and the Lagrangian bound are all one sum, Σᵢ wᵢ max(0, gᵢⱼ − uᵢ), for
//! some *level* uᵢ of each cell. A high level has a short reach, so each site touches only the cells
//! around it.
//!
//! Cells and sites are sorted into tiles by `spatial_index`, and `levels` finds the tiles in reach.
//! `gains` does the sums, over `batched_benefits` from `kernels`: `decay`'s fast g on `simd`'s vectors.
//! `gain_bounds` serves lazy greedy, `sparse` the linear relaxation, and `coarsening` the
//! start of a large search.

mod batch_buffer;
mod batched_benefits;
mod coarsening;
mod decay;
mod gain_bounds;
mod gains;
mod kernels;
mod levels;
mod simd;
mod sparse;
mod spatial_index;

use std::ops::Range;
use std::sync::Arc;

pub use batch_buffer::BenefitBatch;
pub use batched_benefits::BatchedBenefits;
pub use decay::{Curve, Falloff};
pub use gain_bounds::AggregatedDemand;
pub use gains::SUM_ERROR;
pub use kernels::{load, sum};
pub use levels::{Levels, least};
pub use sparse::{Aligned, SiteSubset, SparseBenefits, Storage};
pub use spatial_index::{Bounds, LANES, Lanes, Place, Tiling};

pub use simd::Vectors;
pub(crate) use simd::vectorised;

use super::{Decay, DecayFunction, Demand};
use crate::geodesy::{LocalFrame, LonLat};
use levels::UNBEATABLE;

/// Lighter cells would vanish in `f32`. All of them together are worth less than a bound's last bit.
const NO_WEIGHT: f64 = 1e-25;

/// Fewer points than this are not worth sharing among threads.
pub const POINTS_PER_TASK: usize = 4096;

/// The cells that have any weight. Several matrices can share them.
#[derive(Debug)]
pub struct Cells {
    frame: LocalFrame,
    pub tiling: Tiling,
    pub weights: Vec<Lanes>,
    pub total_weight: f32,
    /// The diagonal of a middling tile.
    tile_km: f32,
}

impl Cells {
    pub fn new(demand: &[Demand]) -> Arc<Self> {
        let frame = LocalFrame::amid(demand.iter().map(|cell| cell.at));
        let weighty: Vec<_> = (0..demand.len() as u32)
            .filter(|&index| demand[index as usize].weight > NO_WEIGHT)
            .collect();
        let point =
            |entry: usize| (weighty[entry], Place::new(&frame, demand[weighty[entry] as usize].at));
        Self::weighted(frame, Tiling::new(weighty.len(), point), |index| {
            demand[index].weight as f32
        })
    }

    fn weighted(frame: LocalFrame, tiling: Tiling, weight: impl Fn(usize) -> f32) -> Arc<Self> {
        const TILES_TRIED: usize = 100;
        let weights = in_lanes(&tiling, 0.0, weight);
        let total_weight =
            weights.as_flattened().iter().copied().map(f64::from).sum::<f64>() as f32;
        let tried = (0..tiling.tiles()).step_by(tiling.tiles() / TILES_TRIED + 1);
        let mut diagonals: Vec<_> = tried.map(|tile| tiling.bounds(0, tile).diagonal()).collect();
        diagonals.sort_by(f32::total_cmp);
        let tile_km = diagonals.get(diagonals.len() / 2).copied().unwrap_or(0.0);
        Arc::new(Self { frame, tiling, weights, total_weight, tile_km })
    }

    /// Some cells' centre of weight, and their weight.
    fn centre_of(&self, slots: Range<usize>) -> (Place, f64) {
        let position = [0, 1, 2]
            .map(|axis| self.mean(slots.clone(), |slot| self.tiling.places[slot].position[axis]));
        (
            Place { position, ..self.tiling.places[slots.start] },
            slots.map(|slot| self.weight(slot)).sum(),
        )
    }

    fn mean(&self, slots: Range<usize>, value: impl Fn(usize) -> f64) -> f64 {
        let weight: f64 = slots.clone().map(|slot| self.weight(slot)).sum();
        slots.map(|slot| self.weight(slot) * value(slot)).sum::<f64>() / weight
    }

    pub fn weight(&self, slot: usize) -> f64 {
        f64::from(self.weights.as_flattened()[slot])
    }
}

/// Cells and sites go by their slots in the two tilings.
#[derive(Debug)]
pub struct BenefitMatrix {
    pub cells: Arc<Cells>,
    pub sites: Arc<Tiling>,
    /// What each cell has before any site is chosen.
    pub baseline: Vec<Lanes>,
    curve: Curve,
    pub vectors: Vectors,
}

impl BenefitMatrix {
    /// `baseline` has a level for each entry of the demand; `sites` come with the caller's indices.
    pub fn new(
        cells: &Arc<Cells>,
        baseline: &[f64],
        sites: &[(usize, LonLat)],
        decay: Decay,
    ) -> Self {
        let point =
            |entry: usize| (sites[entry].0 as u32, Place::new(&cells.frame, sites[entry].1));
        let sites = Arc::new(Tiling::new(sites.len(), point));
        let falloff = Falloff::new(decay, cells.tiling.extent_km().max(sites.extent_km()));
        // Rounded up, so that a site on top of an existing station gains nothing.
        let baseline = in_lanes(&cells.tiling, UNBEATABLE, |index| {
            let level = baseline[index].max(falloff.least_level());
            if f64::from(level as f32) < level { (level as f32).next_up() } else { level as f32 }
        });
        Self {
            cells: cells.clone(),
            sites,
            baseline,
            curve: Curve::Decay(falloff),
            vectors: Vectors::widest(),
        }
    }

    /// A p-median problem: every point is a cell of weight 1 and a site, and benefit is −distance.
    #[cfg(test)]
    pub fn from_distances(points: &[[f64; 2]], distances: &ndarray::Array2<f32>) -> Self {
        let at = LonLat { lon: 0.0, lat: 0.0 };
        let point = |entry: usize| {
            (entry as u32, Place { at, position: [points[entry][0], points[entry][1], 0.0] })
        };
        let tiling = || Tiling::new(points.len(), point);
        let cells = Cells::weighted(LocalFrame::amid([at].into_iter()), tiling(), |_| 1.0);
        let farthest = distances.iter().copied().fold(0.0, f32::max);
        let baseline = in_lanes(&cells.tiling, UNBEATABLE, |_| -farthest);
        let curve = Curve::Table(Arc::new(-distances));
        Self { cells, sites: Arc::new(tiling()), baseline, curve, vectors: Vectors::widest() }
    }

    pub fn baseline_levels(&self) -> Levels {
        Levels::new(self, self.baseline.clone())
    }

    /// Lifts `levels` to what a site gives, where that is more. Gives the tiles in its reach.
    pub fn raise(&self, levels: &mut Levels, site: usize) -> Vec<usize> {
        let mut raised = Vec::new();
        self.visit(site, levels, &mut |tile, benefit| raised.push((tile, *benefit)));
        for &(tile, benefit) in &raised {
            levels.values[tile] =
                std::array::from_fn(|lane| levels.values[tile][lane].max(benefit[lane]));
            levels.refresh(self, tile);
        }
        raised.into_iter().map(|(tile, _)| tile).collect()
    }

    #[inline(always)]
    pub fn reach_km(&self, level: f32) -> f32 {
        self.reaches_km(&[level])[0]
    }

    /// For each level, a chord beyond which no site gives as much.
    #[inline(always)]
    pub fn reaches_km<const N: usize>(&self, levels: &[f32; N]) -> [f32; N] {
        match &self.curve {
            Curve::Decay(falloff) => falloff.reaches_km(levels),
            #[cfg(test)]
            Curve::Table(_) => levels.map(|level| 1.01 - level.min(0.0)),
        }
    }

    /// Whether every benefit is 0 or 1, which makes the p-median problem one of maximal covering.
    pub fn is_covering(&self) -> bool {
        matches!(&self.curve, Curve::Decay(falloff) if falloff.decay.function == DecayFunction::Radius)
    }

    /// The least and the most that a site can give.
    #[inline(always)]
    pub fn range(&self) -> (f32, f32) {
        match &self.curve {
            Curve::Decay(_) => (0.0, 1.0),
            #[cfg(test)]
            Curve::Table(_) => (self.baseline[0][0], 0.0),
        }
    }

    /// The true value of any choice of sites is at most the computed one × (1 + this).
    pub fn relative_error(&self) -> f64 {
        match &self.curve {
            Curve::Decay(falloff) => falloff.relative_error(),
            #[cfg(test)]
            Curve::Table(_) => 0.0,
        }
    }

    /// One benefit in `f64`, for choices too close for the kernels to call.
    pub fn precise(&self, cell: usize, site: usize) -> f64 {
        match &self.curve {
            Curve::Decay(falloff) => {
                falloff.precise(&self.cells.tiling.places[cell], &self.sites.places[site])
            }
            #[cfg(test)]
            Curve::Table(table) => f64::from(
                table[[self.cells.tiling.origin[cell] as usize, self.sites.origin[site] as usize]],
            ),
        }
    }

    /// For each of the caller's site indices, its slot; `u32::MAX` for those that are not here.
    pub fn slots_by_origin(&self) -> Vec<u32> {
        let mut slots =
            vec![u32::MAX; self.sites.origin.iter().max().map_or(0, |&last| last as usize + 1)];
        for (slot, &origin) in (0..).zip(&self.sites.origin) {
            slots[origin as usize] = slot;
        }
        slots
    }
}

/// A value for each slot, from the index that its point was given with.
fn in_lanes(tiling: &Tiling, padding: f32, value: impl Fn(usize) -> f32) -> Vec<Lanes> {
    let lanes = |tile: &[u32]| {
        std::array::from_fn(|lane| tile.get(lane).map_or(padding, |&index| value(index as usize)))
    };
    tiling.origin.chunks(LANES).map(lanes).collect()
}
