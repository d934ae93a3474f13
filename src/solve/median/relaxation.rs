//! The upper bound: a Lagrangian relaxation of "each cell is served once".
//!
//! Give each cell any level u. Its satisfaction is at most u plus the sum of what each chosen site
//! gives it above u. So no plan beats Σ weight × u plus the best allowed set of sites' gains over u.
//! That holds for any levels, and the rest of this file only looks for good ones.
//!
//! It does so by a primal-dual iteration (after Chambolle and Pock) on the linear programme. Sites
//! that gain more than their rivals grow their share of an instrument; a cell that more than one
//! instrument's worth of shares reach raises its level, and one that fewer reach lowers it.

use rayon::prelude::*;

use super::network::Network;
use super::rules::Rules;
use super::shares::Shares;
use crate::solve::field::{Field, LANES, Lanes, Levels, SUM_ERROR};

/// Below this much work in an iteration, waking other threads costs more than it saves.
const PARALLEL_WORK: usize = 60_000;

const BOLDNESS: f32 = 0.6;

/// The bound at one set of levels, in a form that also bounds other quotas.
#[derive(Debug, Clone)]
pub struct Certificate {
    /// The part that does not depend on which sites are chosen.
    pub base: f64,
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

    /// The best sites that the rules can seat, and the bound that they give.
    pub fn apply(&self, rules: &Rules, banned: &[bool]) -> (Vec<u32>, f64) {
        let chosen = rules.best_set(&self.gains, banned);
        let gain: f64 = chosen.iter().map(|&site| f64::from(self.gains[site as usize])).sum();
        (chosen, self.base + gain * (1.0 + SUM_ERROR))
    }
}

#[derive(Clone)]
pub struct Relaxation<'a> {
    field: &'a Field,
    rules: &'a Rules,
    pub levels: Levels,
    pub shares: Shares,
    /// Sites that no plan under consideration may use.
    pub banned: Vec<bool>,
    /// Steps shrink as this grows.
    age: usize,
    /// The product of the two step sizes. Too much makes the iteration swing instead of settle.
    boldness: f32,
    /// The least bound since the last restart, and the iterations that have not beaten it.
    record: f64,
    idle: usize,
    /// The least so far, for the plans that use no banned site and meet every need.
    pub bound: f64,
    /// The most that a plan can score if it uses a site that was banned for scoring too little.
    pub ruled_out: f64,
    /// In cell visits: in all, and in the latest iteration.
    pub work: usize,
    pub latest_work: usize,
}

impl<'a> Relaxation<'a> {
    pub fn new(field: &'a Field, rules: &'a Rules, levels: Vec<Lanes>) -> Self {
        Self {
            field,
            rules,
            levels: Levels::new(field, levels),
            shares: Shares::even(rules, field.sites.len()),
            banned: vec![false; field.sites.len()],
            age: 0,
            boldness: BOLDNESS,
            record: f64::INFINITY,
            idle: 0,
            bound: f64::INFINITY,
            ruled_out: f64::NEG_INFINITY,
            work: 0,
            latest_work: 20 * field.cells.tiling.len(),
        }
    }

    /// Starts each level between what the cell's two nearest sites give it, as a proof would have it.
    pub fn between(field: &'a Field, rules: &'a Rules, network: &Network) -> Self {
        let (best, second) = network.levels();
        let blend = |(best, second): (&Lanes, &Lanes)| {
            std::array::from_fn(|k| second[k] + 0.3 * (best[k] - second[k]))
        };
        Self::new(field, rules, best.iter().zip(&second.values).map(blend).collect())
    }

    /// Goes on with the steps of an earlier age, after the problem has changed.
    pub fn restart(&mut self, age: usize) {
        (self.age, self.boldness, self.record, self.work) = (age, BOLDNESS, f64::INFINITY, 0);
    }

    /// Works out the bound, and takes a step unless it is down to `enough`. Sites that cannot be
    /// in a plan that scores more than `enough` are banned.
    pub fn iterate(&mut self, enough: f64) {
        if self
            .shares
            .needs
            .iter()
            .any(|need| need.sites.iter().all(|&site| self.banned[site as usize]))
        {
            self.bound = f64::NEG_INFINITY;
            return;
        }
        let (mut certificate, mut work) = Certificate::of(
            self.field,
            &self.levels,
            &self.banned,
            self.latest_work > PARALLEL_WORK,
        );
        let gains = certificate.gains.clone();
        for need in self.shares.needs.iter().filter(|need| !need.is_seated && need.bonus > 0.0) {
            for &site in need.sites.iter() {
                certificate.gains[site as usize] =
                    (certificate.gains[site as usize] + need.bonus).next_up();
            }
            certificate.base -= f64::from(need.bonus);
        }
        let (chosen, bound) = certificate.apply(self.rules, &self.banned);
        self.idle = if bound < self.record { 0 } else { self.idle + 1 };
        self.record = self.record.min(bound);
        if self.idle == 25 {
            (self.boldness, self.idle) = ((self.boldness * 0.8).max(BOLDNESS / 2.0), 0);
        }
        self.bound = self.bound.min(bound);
        if self.bound > enough {
            self.ban_hopeless(&certificate.gains, &chosen, bound, enough);
            work += self.step(&gains, self.record - enough);
        }
        self.latest_work = work + self.field.cells.tiling.len() + self.field.sites.len();
        self.work += self.latest_work;
    }

    pub fn ban(&mut self, site: usize) {
        self.banned[site] = true;
        self.shares.ban(site);
    }

    /// A plan with a site outside the best set must drop one of that set, at best its weakest.
    fn ban_hopeless(&mut self, gains: &[f32], chosen: &[u32], bound: f64, enough: f64) {
        let Some(&weakest) = chosen.last().filter(|_| chosen.len() == self.rules.seats()) else {
            return;
        };
        let without = bound - f64::from(gains[weakest as usize]);
        for (site, &gain) in gains.iter().enumerate() {
            let with_site = without + f64::from(gain) * (1.0 + SUM_ERROR);
            if with_site <= enough && !self.banned[site] {
                self.ruled_out = self.ruled_out.max(with_site);
                self.ban(site);
            }
        }
    }

    fn step(&mut self, gains: &[f32], wanting: f64) -> usize {
        let field = self.field;
        self.age += 1;
        let slowing = 1.0 + self.age as f32 / 20.0;
        let (strides, mass) = self.strides();
        // Steps shrink with age, but not while the bound is still far off.
        let urgency = (0.7 * wanting as f32 / mass).min(0.3);
        let pace = (0.1 / (slowing * slowing.sqrt())).max(urgency);
        let rate = self.boldness * self.rules.seats() as f32 / (pace * mass);

        let mut foreseen = self.shares.totals();
        self.shares.follow(gains, rate);
        let lead = 1.5;
        foreseen
            .iter_mut()
            .zip(self.shares.totals())
            .for_each(|(share, new)| *share = new + lead * (new - *share));
        let negligible = self.shares.negligible();
        let bits = |tile: &[f32]| {
            (0..).zip(tile).map(|(lane, share)| u16::from(share.abs() > negligible) << lane).sum()
        };
        let present: Vec<u16> = foreseen.chunks(LANES).map(bits).collect();

        let (bottom, summit) = field.range();
        let blur_by = 1.5;
        let (values, work) =
            for_each_tile(strides.len(), self.latest_work > PARALLEL_WORK, |tile| {
                let (levels, floor) = (&self.levels.values[tile], &field.floor[tile]);
                let steps = strides[tile].map(|stride| stride * pace);
                let blur = std::array::from_fn(|lane| {
                    (blur_by * steps[lane]).min(levels[lane] - bottom).max(1e-12)
                });
                let (cover, work) = field.tile_cover(tile, levels, &blur, &foreseen, &present);
                let moved = std::array::from_fn(|lane| {
                    // A sudden fall would give the cell a long reach, which is slow.
                    let lowest = levels[lane] - 0.3 * (levels[lane] - bottom) - 1e-12;
                    let level = levels[lane] + steps[lane] * (cover[lane] - 1.0).clamp(-2.0, 2.0);
                    level.max(lowest).min(summit).max(floor[lane])
                });
                (moved, work)
            });
        self.levels.values = values;
        self.levels.refresh_all(field);
        work
    }

    /// How far each level moves for a given pace, and their weighted sum. A stride is about what
    /// the level changes by if its reach changes by a fixed share.
    fn strides(&self) -> (Vec<Lanes>, f32) {
        let (bottom, summit) = self.field.range();
        let stride = |level: f32| {
            1.5 * (summit - level).max(0.0) * ((level - bottom) / (summit - bottom)).sqrt()
        };
        let mut strides: Vec<Lanes> =
            self.levels.values.iter().map(|levels| levels.map(stride)).collect();
        let mass = (self.field.total(&strides) as f32).max(1e-7 * self.field.cells.total_weight);
        let extra = 0.12;
        let least = extra * mass / self.field.cells.total_weight;
        strides.as_flattened_mut().iter_mut().for_each(|stride| *stride += least);
        (strides, mass * (1.0 + extra))
    }
}

/// Does a job that gives lanes and a measure of its work for each tile, on all threads if `is_long`.
fn for_each_tile(
    tiles: usize,
    is_long: bool,
    job: impl Fn(usize) -> (Lanes, usize) + Sync,
) -> (Vec<Lanes>, usize) {
    let mut results = vec![[0.0; LANES]; tiles];
    let store = |(tile, result): (usize, &mut Lanes)| {
        let work;
        (*result, work) = job(tile);
        work + 20
    };
    let work = if is_long {
        results.par_iter_mut().with_min_len(8).enumerate().map(store).sum()
    } else {
        results.iter_mut().enumerate().map(store).sum()
    };
    (results, work)
}
