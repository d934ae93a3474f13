//! The cuts' part in an iteration of the restricted master.
//!
//! That treats every cell as if there were no cuts. These corrections concern only the few sites
//! that reach two cells of one cut.

use super::{Cut, all_but_the_best};
use crate::solve::benefit::{BenefitMatrix, LANES, Lanes, SiteSubset};
use crate::solve::p_median::relaxation::{MAX_SUBGRADIENT, Strides};

/// A multiplier's step, as a part of the band of its lightest cell.
const STEP_PER_PACE: f32 = 0.8;

pub struct RestrictedCuts {
    rows: Vec<Row>,
    /// The index of a site, and what it gives each of a cut's cells.
    entries: Vec<(u32, [f32; 3])>,
    forgone: Vec<Lanes>,
}

struct Row {
    cut: Cut,
    weights: [f32; 3],
    entries: std::ops::Range<usize>,
}

impl RestrictedCuts {
    pub fn new(matrix: &BenefitMatrix, cuts: &[Cut], sites: &SiteSubset, floors: &[Lanes]) -> Self {
        let mut entries = Vec::new();
        let row = |&cut: &Cut| {
            let (start, floors) =
                (entries.len(), cut.cells.map(|cell| floors.as_flattened()[cell]));
            matrix.visit_shared_sites(cut.cells, floors, &mut |tile, benefits| {
                for (index, lane) in sites.in_tile(tile) {
                    let benefits = [0, 1, 2].map(|k| benefits[k][lane]);
                    if (0..3).filter(|&k| benefits[k] > floors[k]).count() >= 2 {
                        entries.push((index, benefits));
                    }
                }
            });
            let weights = cut.cells.map(|cell| matrix.cells.weights.as_flattened()[cell]);
            Row { cut, weights, entries: start..entries.len() }
        };
        let rows = cuts.iter().map(row).collect();
        let forgone = vec![[0.0; LANES]; if cuts.is_empty() { 0 } else { floors.len() }];
        Self { rows, entries, forgone }
    }

    pub fn keep_only(&mut self, is_wanted: &[bool]) {
        let mut count = 0;
        let mut number = |&is_wanted: &bool| {
            count += u32::from(is_wanted);
            is_wanted.then(|| count - 1)
        };
        let indices: Vec<_> = is_wanted.iter().map(&mut number).collect();
        let old = std::mem::take(&mut self.entries);
        for row in &mut self.rows {
            let (start, own) = (self.entries.len(), old[row.entries.clone()].iter());
            self.entries.extend(
                own.filter_map(|&(index, benefits)| Some((indices[index as usize]?, benefits))),
            );
            row.entries = start..self.entries.len();
        }
    }

    /// Of an iteration, in cell visits.
    pub fn work(&self) -> usize {
        10 * self.rows.len() + self.entries.len()
    }

    pub fn multipliers(&self) -> impl Iterator<Item = f32> {
        self.rows.iter().map(|row| row.cut.multiplier)
    }

    /// Per cell, the shares that reach it but would rather leave it than pay. Empty without cuts.
    pub fn forgone(&self) -> &[Lanes] {
        &self.forgone
    }

    /// Raises the multiplier of a cut that more than one instrument's worth of shares pay, and lowers
    /// the others.
    pub fn move_multipliers(
        &mut self,
        levels: &[Lanes],
        shares: &[f32],
        strides: Strides,
        step: f32,
    ) {
        for Row { cut, weights, entries } in &mut self.rows {
            let levels = cut.cells.map(|cell| levels.as_flattened()[cell]);
            let bands = levels.map(|level| strides.band_of_one(level, step));
            // It moves at the pace of its lightest cell, and choices within that of a tie count in part.
            let pace = (weights[0] * bands[0])
                .min(weights[1] * bands[1])
                .min(weights[2] * bands[2])
                .max(f32::MIN_POSITIVE);
            let (per_band, per_pace) = (bands.map(f32::recip), pace.recip());
            let (mut paying, mut forgone) = (0.0, [0.0; 3]);
            for &(index, benefits) in &self.entries[entries.clone()] {
                let share = shares[index as usize];
                if share == 0.0 {
                    continue;
                }
                let rises = [0, 1, 2].map(|k| benefits[k] - levels[k]);
                let reached = [0, 1, 2].map(|k| (rises[k] * per_band[k] + 0.5).clamp(0.0, 1.0));
                let gains = [0, 1, 2].map(|k| rises[k] * weights[k]);
                let (pays, served) = choice(gains, reached, cut.multiplier, per_pace);
                paying += share * pays;
                (0..3).for_each(|k| forgone[k] += share * (reached[k] - served[k]));
            }
            let excess = (paying - 1.0).clamp(-MAX_SUBGRADIENT, MAX_SUBGRADIENT);
            cut.multiplier = (cut.multiplier + STEP_PER_PACE * pace * excess).max(0.0);
            (0..3).for_each(|k| self.forgone.as_flattened_mut()[cut.cells[k]] = forgone[k]);
        }
    }

    pub fn deduct(&self, levels: &[Lanes], gains: &mut [f32]) {
        for Row { cut, weights, entries } in self.rows.iter().filter(|row| row.cut.multiplier > 0.0)
        {
            let levels = cut.cells.map(|cell| levels.as_flattened()[cell]);
            for &(index, benefits) in &self.entries[entries.clone()] {
                let rises = [0, 1, 2].map(|k| weights[k] * (benefits[k] - levels[k]).max(0.0));
                gains[index as usize] -= all_but_the_best(rises).min(cut.multiplier);
            }
        }
    }
}

/// The part of a site that pays the multiplier, and the part that serves each cell.
#[inline(always)]
fn choice(gains: [f32; 3], reached: [f32; 3], multiplier: f32, per_pace: f32) -> (f32, [f32; 3]) {
    let best = gains[0].max(gains[1]).max(gains[2]);
    let [a, b, c] = reached;
    let (any, several) = (a.max(b).max(c), a.min(b).max(a.min(c)).max(b.min(c)));
    if several == 0.0 {
        return (0.0, reached);
    }
    let at_stake = all_but_the_best(gains.map(|gain| gain.max(0.0)));
    let pays = ((at_stake - multiplier) * per_pace + 0.5).max(0.0).min(several);
    // The part that does not pay serves the best cell, or shares itself among those that nearly tie.
    let claims = [0, 1, 2].map(|k| ((gains[k] - best) * per_pace + 1.0).max(0.0) * reached[k]);
    let per_claim = (any - pays) / (claims[0] + claims[1] + claims[2]).max(1e-9);
    (pays, [0, 1, 2].map(|k| pays * (reached[k] / several).min(1.0) + per_claim * claims[k]))
}
