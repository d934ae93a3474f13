//! Subset-row cuts: of three cells, at most one facility serves two or more.
//!
//! The relaxation breaks this where three half instruments overlap in pairs (Jepsen, Petersen,
//! Spoorendonk and Pisinger, "Subset-row inequalities applied to the vehicle-routing problem with
//! time windows", 2008). With a multiplier σ, the bound adds σ once, and a site that would gain from
//! two or more of the cells either pays σ or makes do with the best of them. No cell is in two cuts,
//! so each choice stands alone.
//!
//! `separation` finds cuts, and `restricted` moves their multipliers.

mod restricted;
mod separation;
#[cfg(test)]
mod tests;

pub use restricted::RestrictedCuts;
pub use separation::violated;

use crate::solve::benefit::{BenefitMatrix, LANES, Lanes, SUM_ERROR};

#[derive(Debug, Clone, Copy)]
pub struct Cut {
    pub cells: [usize; 3],
    /// Not negative.
    pub multiplier: f32,
}

/// Takes what the cuts cost each site off its gain, which stays at or above the true one. Gives the
/// work done.
pub fn deduct(
    matrix: &BenefitMatrix,
    cuts: &[Cut],
    multipliers: &[Lanes],
    gains: &mut [f32],
) -> usize {
    if cuts.is_empty() {
        return 0;
    }
    let (mut costs, mut work) = (vec![[0.0f64; LANES]; matrix.sites.tiles()], 0);
    for cut in cuts.iter().filter(|cut| cut.multiplier > 0.0) {
        let levels = cut.cells.map(|cell| multipliers.as_flattened()[cell]);
        let weights = cut.cells.map(|cell| matrix.cells.weights.as_flattened()[cell]);
        work += matrix.visit_shared_sites(cut.cells, levels, &mut |tile, benefits| {
            for (lane, cost) in costs[tile].iter_mut().enumerate() {
                let rises =
                    [0, 1, 2].map(|k| weights[k] * (benefits[k][lane] - levels[k]).max(0.0));
                *cost += f64::from(all_but_the_best(rises).min(cut.multiplier));
            }
        });
    }
    for (gain, &cost) in gains.iter_mut().zip(costs.as_flattened()).filter(|(_, cost)| **cost > 0.0)
    {
        let most = f64::from(*gain) * (1.0 + SUM_ERROR) - cost * (1.0 - SUM_ERROR);
        *gain = (most.max(0.0) as f32).next_up();
    }
    work
}

#[inline(always)]
fn all_but_the_best([a, b, c]: [f32; 3]) -> f32 {
    (a + b).min(a + c).min(b + c)
}
