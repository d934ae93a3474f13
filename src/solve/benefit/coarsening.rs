//! One step of a multilevel method: the same problem with its cells merged in fours.
//!
//! `p_median/coarse_start.rs` solves it for a start. Nothing that is proved rests on it.

use rayon::prelude::*;

use super::levels::UNBEATABLE;
use super::{BenefitMatrix, Cells, Curve, Lanes, POINTS_PER_TASK, Tiling, in_lanes};

/// Four slots in a row are neighbours on the map.
const GROUP: usize = 4;

impl BenefitMatrix {
    /// With the `kept` sites, and every `stride`th of all. They are given with their slots here.
    pub fn coarsened(&self, kept: &[u32], stride: usize) -> Self {
        let (count, baselines) = (self.cells.tiling.len(), self.baseline.as_flattened());
        let members = |group: usize| group * GROUP..count.min((group + 1) * GROUP);
        let groups = (0..count.div_ceil(GROUP)).into_par_iter().with_min_len(POINTS_PER_TASK);
        let (centres, weights): (_, Vec<_>) = groups
            .map(|group| {
                let (centre, weight) = self.cells.centre_of(members(group));
                ((group as u32, centre), weight as f32)
            })
            .unzip();
        let cells = Cells::weighted(self.cells.frame, centres, |group| weights[group]);
        let mean_baseline = |group: usize| {
            self.cells.mean(members(group), |cell| f64::from(baselines[cell])) as f32
        };
        let baseline = in_lanes(&cells.tiling, UNBEATABLE, mean_baseline);
        let mut slots: Vec<_> =
            (0..self.sites.len() as u32).step_by(stride).chain(kept.iter().copied()).collect();
        slots.sort_unstable();
        slots.dedup();
        let sites = slots.into_iter().map(|slot| (slot, self.sites.places[slot as usize]));
        let (sites, curve) = (Tiling::new(sites.collect()).into(), self.curve.clone());
        Self { cells, sites, baseline, curve, vectors: self.vectors }
    }

    /// Each cell takes the level of its group in the coarsened matrix.
    pub fn refined(&self, coarse: &Self, levels: &[Lanes]) -> Vec<Lanes> {
        let mut refined = self.baseline.clone();
        for (&group, &level) in coarse.cells.tiling.origin.iter().zip(levels.as_flattened()) {
            let members = &mut refined.as_flattened_mut()[group as usize * GROUP..][..GROUP];
            members.iter_mut().for_each(|baseline| *baseline = baseline.max(level));
        }
        refined
    }

    /// The diagonal of a middling tile of cells, in units of θ.
    pub fn tile_width(&self) -> f32 {
        match &self.curve {
            Curve::Decay(falloff) => self.cells.tile_km / falloff.decay.theta_km as f32,
            #[cfg(test)]
            Curve::Table(_) => f32::INFINITY,
        }
    }
}
