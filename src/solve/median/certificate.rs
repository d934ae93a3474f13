//! The upper bound: a Lagrangian relaxation of "each cell is served once".
//!
//! Give each cell any level u. Its satisfaction is at most u plus the sum of what each chosen site
//! gives it above u. So no plan beats Σ weight × u plus the best allowed set of sites' gains over u.
//! That holds for any levels at or above the floor, however they were found.

use super::rules::Rules;
use super::shares::Need;
use crate::solve::Kind;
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

    /// With the bonuses of the needs that the matroid does not see to.
    pub fn with_bonuses(&self, needs: &[Need]) -> Self {
        self.paying(needs.iter().filter(|need| !need.is_seated))
    }

    /// Another bound, in which only sensors collect a zone's bonus. The matroid cannot tell whether
    /// the site in an overlapping zone holds a sensor, so this one is then the lower.
    pub fn by_type(&self, rules: &Rules, needs: &[Need], banned: &[bool]) -> f64 {
        if rules.quota.monitors == 0 || !needs.iter().any(|need| need.of_sensor && !need.is_seated)
        {
            return f64::INFINITY;
        }
        let best = |certificate: &Self, kind: Kind, seats: usize| {
            let allowed = |&site: &usize| {
                !banned[site] && (kind == Kind::Sensor || rules.allows_monitor(site as u32))
            };
            let mut gains: Vec<_> =
                (0..banned.len()).filter(allowed).map(|site| certificate.most_gain(site)).collect();
            if seats < gains.len() {
                gains.select_nth_unstable_by(seats, |a, b| b.total_cmp(a));
            }
            gains.iter().take(seats).sum::<f64>()
        };
        let (of_sensors, of_monitors) =
            (self.paying(needs.iter()), self.paying(needs.iter().filter(|need| !need.of_sensor)));
        of_sensors.base
            + best(&of_sensors, Kind::Sensor, rules.quota.sensors)
            + best(&of_monitors, Kind::Monitor, rules.quota.monitors)
    }

    /// A plan that meets a need collects its bonus at least once, so it loses nothing by this.
    fn paying<'n>(&self, needs: impl Iterator<Item = &'n Need>) -> Self {
        let Self { mut base, mut gains } = self.clone();
        for need in needs.filter(|need| need.bonus > 0.0) {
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
