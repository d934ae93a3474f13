//! The upper bound: a Lagrangian relaxation of "each cell is served once".
//!
//! Give each cell any multiplier u. Its satisfaction is at most u plus the sum of what each chosen
//! site gives it above u. So no plan beats Σ weight × u plus the best allowed set of sites' gains
//! over u. That holds for any multipliers at or above the baseline, however they were found
//! (Cornuéjols, Fisher and Nemhauser, "Location of bank accounts to optimize float", 1977).
//!
//! [`LagrangianBound::of`] works out the gains, and `apply` solves the subproblem over the matroid.

use rayon::prelude::*;

use super::cuts::{self, Cut};
use super::matroid::{Block, Matroid};
use super::relaxation::CoverConstraint;
use crate::solve::benefit::{BenefitMatrix, LANES, Lanes, Levels, SUM_ERROR};

/// A tile costs about this many cell visits before it starts.
const OVERHEAD: usize = 20;
const TILES_PER_TASK: usize = 32;

/// The bound at one set of multipliers, in a form that serves for any quota.
#[derive(Debug, Clone, Default)]
pub struct LagrangianBound {
    /// The part that does not depend on which sites are chosen.
    pub base: f64,
    /// Per site.
    pub gains: Vec<f32>,
}

impl LagrangianBound {
    /// Also gives the work done. Whole tiles of closed sites are skipped.
    pub fn of(
        matrix: &BenefitMatrix,
        multipliers: &[Lanes],
        cuts: &[Cut],
        fixed_closed: &[bool],
    ) -> (Self, usize) {
        let levels = Levels::new(matrix, multipliers.to_vec());
        let mut gains = vec![[0.0; LANES]; matrix.sites.tiles()];
        let price = |(tile, gains): (usize, &mut Lanes)| {
            let mut work = 0;
            if fixed_closed[matrix.sites.slots_of(tile)].contains(&false) {
                (*gains, work) = matrix.tile_gains(tile, &levels);
            }
            work + OVERHEAD
        };
        let work: usize =
            gains.par_iter_mut().with_min_len(TILES_PER_TASK).enumerate().map(price).sum();
        let mut gains = gains.into_flattened();
        gains.truncate(matrix.sites.len());
        let work = work + cuts::deduct(matrix, cuts, multipliers, &mut gains);
        let for_cuts: f64 = cuts.iter().map(|cut| f64::from(cut.multiplier)).sum();
        (Self { base: matrix.total(multipliers) + for_cuts, gains }, work)
    }

    /// With the multipliers of the cover constraints that are not in the matroid.
    pub fn with_multipliers(&self, covers: &[CoverConstraint]) -> Self {
        self.paying(covers.iter().filter(|cover| !cover.in_matroid))
    }

    /// Another bound, in which only instruments of a zone's type collect its multiplier. The matroid
    /// cannot tell which type a site in an overlapping zone holds, so this one is then the lower.
    pub fn by_type(
        &self,
        matroid: &Matroid,
        covers: &[CoverConstraint],
        fixed_closed: &[bool],
    ) -> f64 {
        if !covers.iter().any(|cover| cover.kind.is_some() && !cover.in_matroid) {
            return f64::INFINITY;
        }
        let blocks = matroid.blocks();
        if blocks.len() < 2 {
            return f64::INFINITY;
        }
        let best = |block: &Block| {
            let paid = self.paying(covers.iter().filter(|cover| cover.takes(block.kind)));
            let allowed =
                |&site: &usize| !fixed_closed[site] && block.takes(matroid.access(site as u32));
            let mut gains: Vec<_> =
                (0..fixed_closed.len()).filter(allowed).map(|site| paid.most_gain(site)).collect();
            if block.count < gains.len() {
                gains.select_nth_unstable_by(block.count, |a, b| b.total_cmp(a));
            }
            gains.iter().take(block.count).sum::<f64>()
        };
        blocks.iter().map(best).fold(self.paying(covers.iter()).base, |sum, gain| sum + gain)
    }

    /// A plan that meets a cover constraint collects its multiplier at least once, so it loses nothing by this.
    fn paying<'n>(&self, covers: impl Iterator<Item = &'n CoverConstraint>) -> Self {
        let Self { mut base, mut gains } = self.clone();
        for cover in covers.filter(|cover| cover.multiplier > 0.0) {
            for &site in cover.sites.iter() {
                gains[site as usize] = (gains[site as usize] + cover.multiplier).next_up();
            }
            base -= f64::from(cover.multiplier);
        }
        Self { base, gains }
    }

    /// The best sites that are independent, by falling gain, and the bound that they give.
    pub fn apply(&self, matroid: &Matroid, fixed_closed: &[bool]) -> (Vec<u32>, f64) {
        let chosen = matroid.best_set(&self.gains, fixed_closed);
        let bound =
            self.base + chosen.iter().map(|&site| self.most_gain(site as usize)).sum::<f64>();
        (chosen, bound)
    }

    /// A site's gain, with all that rounding can have lost.
    pub fn most_gain(&self, site: usize) -> f64 {
        f64::from(self.gains[site]) * (1.0 + SUM_ERROR)
    }
}
