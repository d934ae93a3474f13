//! A way out of a local optimum: a shake, which is taken back if it does not pay.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::{Interchange, OVERHEAD};
use crate::solve::benefit::LANES;

/// A facility that is little missed is the one of least loss among so many, drawn at random.
const DRAWS: usize = 4;

impl Interchange<'_> {
    /// Forces a facility onto `site` and lets the rest settle. A loss up to `tolerance` is kept.
    pub fn shake(&mut self, site: u32, tolerance: f64, rng: &mut ChaCha8Rng) {
        self.attempt(tolerance, |search| {
            let Some(facility) = search.choose_to_move(site, rng) else { return };
            search.relocate(facility, site);
            search.look_around_touched();
            search.pin(Some(facility));
            search.descend(&|_| false);
            search.pin(None);
            search.look_around(site);
        });
    }

    pub(super) fn attempt(&mut self, tolerance: f64, perturb: impl FnOnce(&mut Self)) {
        self.work += OVERHEAD;
        let before = self.value();
        self.moves.clear();
        perturb(self);
        self.descend(&|_| false);
        if self.value() < before - tolerance {
            self.undo(0);
        }
    }

    fn pin(&mut self, facility: Option<usize>) {
        self.pinned = facility;
        self.cheapest.clear();
    }

    /// Half of the time the facility that the site best stands in for, else one that is little missed.
    fn choose_to_move(&mut self, site: u32, rng: &mut ChaCha8Rng) -> Option<usize> {
        if self.is_open(site) {
            return None;
        }
        let losses = self.assignment.losses();
        let mut choices: Vec<_> = if rng.random_bool(0.5) {
            self.work += self.profits.look_at(&self.assignment, site as usize / LANES);
            let returns =
                |facility| f64::from(self.profits.returns(facility)[site as usize % LANES]);
            self.profits
                .nearby()
                .map(|facility| (losses[facility] - returns(facility), facility))
                .collect()
        } else {
            let drawn = (0..DRAWS).map(|_| rng.random_range(0..losses.len()));
            drawn.map(|facility| (losses[facility], facility)).collect()
        };
        choices.sort_by(|a, b| a.0.total_cmp(&b.0));
        choices
            .into_iter()
            .map(|(_, facility)| facility)
            .find(|&facility| self.allows(facility, site))
    }
}
