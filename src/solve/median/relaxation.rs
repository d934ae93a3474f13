//! The search for levels that give a low bound.
//!
//! It is a primal-dual iteration (after Chambolle and Pock) on the linear programme. Sites that
//! gain more than their rivals grow their share of an instrument; a cell that more than one
//! instrument's worth of shares reach raises its level, and one that fewer reach lowers it.

use rayon::prelude::*;

use super::certificate::Certificate;
use super::network::Network;
use super::pace::{Pace, Steps};
use super::rules::Rules;
use super::shares::{Need, Shares};
use crate::solve::field::{Field, LANES, Lanes, Levels, Spread, for_each_tile};

/// Below this much work in an iteration, waking other threads costs more than it saves.
const PARALLEL_WORK: usize = 60_000;

/// Levels answer to where the shares will be this many steps on, which damps their swings.
const FORESIGHT: f32 = 1.5;

/// A site within a band this many steps wide around a cell's level counts in part, so that the
/// level can come to rest.
const BLUR: f32 = 1.5;

/// The most that a level falls in a step, as a part of its height. A low level has a long, slow reach.
const STEEPEST_FALL: f32 = 0.3;

#[derive(Clone)]
pub struct Relaxation<'a> {
    field: &'a Field,
    rules: &'a Rules,
    pub levels: Levels,
    pub shares: Shares,
    pub pace: Pace,
    /// Sites that no plan under consideration may use.
    pub banned: Vec<bool>,
    /// The least so far, for the plans that use no banned site and meet every need.
    pub bound: f64,
    /// The most that a plan can score if it uses a site that was banned for scoring too little.
    pub ruled_out: f64,
    /// Of the latest iteration, in cell visits.
    pub latest_work: usize,
}

impl<'a> Relaxation<'a> {
    pub fn new(field: &'a Field, rules: &'a Rules, levels: Vec<Lanes>, pace: Pace) -> Self {
        let levels = Levels::new(field, levels);
        // Where sites reach many cells, each needs only a small share to cover them.
        let audiences: Vec<_> = (0..field.sites.tiles())
            .into_par_iter()
            .with_min_len(256)
            .map(|tile| field.tile_audience(tile, &levels))
            .collect();
        let most = audiences.iter().copied().max().unwrap_or(0);
        let weight = |site: usize| match audiences[site / LANES] {
            0 => 1.0 / (most + 1) as f32,
            audience => 1.0 / audience as f32,
        };
        Self {
            field,
            rules,
            levels,
            shares: Shares::new(rules, field.sites.len(), weight),
            pace,
            banned: vec![false; field.sites.len()],
            bound: f64::INFINITY,
            ruled_out: f64::NEG_INFINITY,
            latest_work: 20 * field.cells.tiling.len(),
        }
    }

    /// Starts each level between what the cell's two nearest sites give it, as a proof would have it.
    pub fn between(field: &'a Field, rules: &'a Rules, network: &Network) -> Self {
        let (best, second) = network.levels();
        let blend = |(best, second): (&Lanes, &Lanes)| {
            std::array::from_fn(|k| second[k] + 0.3 * (best[k] - second[k]))
        };
        Self::new(
            field,
            rules,
            best.iter().zip(&second.values).map(blend).collect(),
            Pace::at_age(0),
        )
    }

    /// Works out the bound, and takes a step unless it is down to `enough`. With `may_ban`, sites
    /// that cannot be in a plan that scores more are dropped; the levels then suit only the rest.
    pub fn iterate(&mut self, enough: f64, may_ban: bool) {
        let cannot_be_met = |need: &Need| need.sites.iter().all(|&site| self.banned[site as usize]);
        if self.shares.needs.iter().any(cannot_be_met) {
            self.bound = f64::NEG_INFINITY;
            return;
        }
        let (plain, mut work) =
            Certificate::of(self.field, &self.levels, &self.banned, self.is_long());
        let certificate = plain.with_bonuses(&self.shares.needs);
        let (chosen, bound) = certificate.apply(self.rules, &self.banned);
        let least = bound.min(plain.by_type(self.rules, &self.shares.needs, &self.banned));
        self.bound = self.bound.min(least);
        if self.bound > enough {
            if may_ban {
                self.ban_hopeless(&certificate, &chosen, bound, enough);
            }
            let steps =
                self.pace.next(self.field, &self.levels.values, self.rules.seats(), least, enough);
            let foreseen = self.move_shares(&plain.gains, &steps);
            work += self.move_levels(&foreseen, &steps);
        }
        self.latest_work = work + self.field.cells.tiling.len() + self.field.sites.len();
    }

    pub fn ban(&mut self, site: usize) {
        self.banned[site] = true;
        self.shares.ban(site);
    }

    fn is_long(&self) -> bool {
        self.latest_work > PARALLEL_WORK
    }

    /// A plan with a site outside the best set must drop one of that set, at best its weakest.
    fn ban_hopeless(&mut self, certificate: &Certificate, chosen: &[u32], bound: f64, enough: f64) {
        let Some(&weakest) = chosen.last().filter(|_| chosen.len() == self.rules.seats()) else {
            return;
        };
        let without = bound - certificate.most_gain(weakest as usize);
        for site in 0..self.banned.len() {
            let with_site = without + certificate.most_gain(site);
            if with_site <= enough && !self.banned[site] {
                self.ruled_out = self.ruled_out.max(with_site);
                self.ban(site);
            }
        }
    }

    /// Gives where the shares are heading.
    fn move_shares(&mut self, gains: &[f32], steps: &Steps) -> Vec<f32> {
        let before = self.shares.totals();
        self.shares.follow(gains, steps.of_shares);
        self.shares
            .totals()
            .into_iter()
            .zip(before)
            .map(|(new, old)| new + FORESIGHT * (new - old))
            .collect()
    }

    /// Gives the work done.
    fn move_levels(&mut self, shares: &[f32], steps: &Steps) -> usize {
        let (field, spread) = (self.field, Spread::new(shares, self.shares.negligible()));
        let (bottom, summit) = field.range();
        let (values, work) = for_each_tile(field.floor.len(), self.is_long(), |tile| {
            let (levels, steps) = (&self.levels.values[tile], &steps.of_levels[tile]);
            let blur = std::array::from_fn(|lane| {
                (BLUR * steps[lane]).min(levels[lane] - bottom).max(1e-12)
            });
            let (cover, work) = field.tile_cover(tile, levels, &blur, &spread);
            let moved = std::array::from_fn(|lane| {
                let lowest = levels[lane] - STEEPEST_FALL * (levels[lane] - bottom) - 1e-12;
                let level = levels[lane] + steps[lane] * (cover[lane] - 1.0).clamp(-2.0, 2.0);
                level.max(lowest).min(summit).max(field.floor[tile][lane])
            });
            (moved, work)
        });
        self.levels.values = values;
        self.levels.refresh_all(field);
        work
    }
}
