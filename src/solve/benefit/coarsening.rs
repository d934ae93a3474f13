//! One step of a multilevel method: the same problem with its cells merged in fours.
//!
//! `p_median/coarse_start.rs` solves it for a start. Nothing that is proved rests on it.

use super::levels::UNBEATABLE;
use super::{BenefitMatrix, Cells, Curve, Lanes, Tiling, in_lanes};

/// Four slots in a row are neighbours on the map.
const GROUP: usize = 4;

impl BenefitMatrix {
    /// With the `kept` sites, and every `stride`th of all. Also gives the slot here of each of its sites.
    pub fn coarsened(&self, kept: &[u32], stride: usize) -> (Self, Vec<u32>) {
        let (count, baselines) = (self.cells.tiling.len(), self.baseline.as_flattened());
        let members = |group: usize| group * GROUP..count.min((group + 1) * GROUP);
        let centre = |group: usize| (group as u32, self.cells.centre_of(members(group)).0);
        let weight = |group| members(group).map(|cell| self.cells.weight(cell)).sum::<f64>() as f32;
        let cells =
            Cells::weighted(self.cells.frame, Tiling::new(count.div_ceil(GROUP), centre), weight);
        let mean_baseline = |group: usize| {
            self.cells.mean(members(group), |cell| f64::from(baselines[cell])) as f32
        };
        let baseline = in_lanes(&cells.tiling, UNBEATABLE, mean_baseline);
        let mut slots: Vec<_> = (0..self.sites.len() as u32).step_by(stride).collect();
        let mut sites = self.sites.clone();
        if stride > 1 {
            slots.extend(kept);
            slots.sort_unstable();
            slots.dedup();
            let site = |entry: usize| (slots[entry], self.sites.places[slots[entry] as usize]);
            sites = Tiling::new(slots.len(), site).into();
            slots.clone_from(&sites.origin);
        }
        (Self { cells, sites, baseline, curve: self.curve.clone(), vectors: self.vectors }, slots)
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
