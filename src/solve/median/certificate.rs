//! The upper bound: a Lagrangian relaxation of "each cell is served once".
//!
//! Give each cell any level u. Its satisfaction is at most u plus the sum of what each chosen site
//! gives it above u. So no plan beats Σ weight × u plus the best allowed set of sites' gains over u.
//! That holds for any levels at or above the floor, however they were found.

use super::rules::Rules;
use super::shares::Need;
use crate::solve::field::{Field, LANES, Levels, SUM_ERROR, for_each_tile};

/// The bound at one set of levels, in a form that serves for any quota.
#[derive(Debug, Clone)]
pub struct Certificate {
    /// The part that does not depend on which sites are chosen.
    base: f64,
    /// Per site.
    pub gains: Vec<f32>,
}

impl Certificate {
    /// Also gives the work done. Whole tiles of banned sites are skipped.
    pub fn of(field: &Field, levels: &Levels, banned: &[bool], is_long: bool) -> (Self, usize) {
        let (gains, work) = for_each_tile(field.sites.tiles(), is_long, |tile| {
            let is_banned = banned[field.sites.slots_of(tile)].iter().all(|&is_banned| is_banned);
            if is_banned { ([0.0; LANES], 0) } else { field.tile_gains(tile, levels) }
        });
        let mut gains = gains.into_flattened();
        gains.truncate(field.sites.len());
        (Self { base: field.total(&levels.values), gains }, work)
    }

    /// A plan that meets a need collects its bonus at least once, so it loses nothing by this.
    pub fn with_bonuses(&self, needs: &[Need]) -> Self {
        let Self { mut base, mut gains } = self.clone();
        for need in needs.iter().filter(|need| !need.is_seated && need.bonus > 0.0) {
            for &site in need.sites.iter() {
                gains[site as usize] = (gains[site as usize] + need.bonus).next_up();
            }
            base -= f64::from(need.bonus);
        }
        Self { base, gains }
    }

    /// The best sites that the rules can seat, by falling gain, and the bound that they give.
    pub fn apply(&self, rules: &Rules, banned: &[bool]) -> (Vec<u32>, f64) {
        let chosen = rules.best_set(&self.gains, banned);
        let bound =
            self.base + chosen.iter().map(|&site| self.most_gain(site as usize)).sum::<f64>();
        (chosen, bound)
    }

    /// A site's gain, with all that rounding can have lost.
    pub fn most_gain(&self, site: usize) -> f64 {
        f64::from(self.gains[site]) * (1.0 + SUM_ERROR)
    }
}
