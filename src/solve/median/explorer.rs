//! One line of search for a better plan: it shakes its plan, and borrows districts from others.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Solution;
use super::guide::Guide;
use super::network::CLOSED;
use super::rules::Rules;
use super::swap::SwapSearch;
use crate::solve::field::{Bounds, Field};

pub struct Explorer<'a> {
    field: &'a Field,
    rules: &'a Rules,
    pub search: SwapSearch<'a>,
    pub best: Solution,
    rng: ChaCha8Rng,
    pub shakes: usize,
    /// The work spent on rounding the relaxation, which `search.work` includes.
    rounding_work: usize,
}

impl<'a> Explorer<'a> {
    pub fn new(
        field: &'a Field,
        rules: &'a Rules,
        search: SwapSearch<'a>,
        seed: u64,
        stream: u64,
    ) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(stream);
        Self { field, rules, best: search.solution(), search, rng, shakes: 0, rounding_work: 0 }
    }

    /// Searches until its work reaches `until`, or `stop` likes its value.
    pub fn explore(&mut self, guide: &Guide, until: usize, stop: &(dyn Fn(f64) -> bool + Sync)) {
        while self.search.work < until && !stop(self.best.value) {
            // A rounding cannot be cut short, so it waits until its share of the work pays for it.
            let due = self.rounding_work + 2 * guide.sweep_work;
            if due as f64 <= 0.3 * self.search.work as f64 {
                self.try_rounding(guide, stop);
            } else {
                // Slightly worse plans are let through, so that it can leave a local optimum.
                let scale = 0.002 * self.best.value.abs() / self.rules.seats() as f64;
                let tolerance = scale * self.rng.random::<f64>().powi(2) * 3.0;
                let site = guide.draw(&mut self.rng);
                self.search.shake(site, tolerance, &mut self.rng);
                self.shakes += 1;
            }
            self.keep_if_best();
        }
    }

    fn try_rounding(&mut self, guide: &Guide, stop: &(dyn Fn(f64) -> bool + Sync)) {
        let before = self.search.work;
        self.search.work += 30 * self.field.cells.tiling.len() + 1000 * self.rules.seats();
        if let Some(sites) = guide.round(self.field, self.rules, &mut self.rng) {
            let mut rival = SwapSearch::new(self.field, self.rules, &sites);
            rival.converge(stop);
            let work = self.search.work + rival.work;
            if rival.value() > self.search.value() {
                std::mem::swap(&mut rival, &mut self.search);
            }
            self.search.work = work;
            self.keep_if_best();
            self.borrow_from(&rival.network.open_sites(), stop);
        }
        self.rounding_work += self.search.work - before;
    }

    /// Tries another plan's sites in place of its own, a district at a time.
    pub fn borrow_from(&mut self, donor: &[u32], stop: &(dyn Fn(f64) -> bool + Sync)) {
        let mut centres: Vec<_> =
            donor.iter().copied().filter(|&site| !self.search.is_open(site)).collect();
        let mut donor = donor.to_vec();
        donor.sort_unstable();
        while !centres.is_empty() && !stop(self.best.value) {
            let centre = centres.swap_remove(self.rng.random_range(0..centres.len()));
            let centre = Bounds::point(self.field.sites.point(centre as usize));
            let size = self.rng.random_range(2..=16);
            let nearest = |sites: &mut dyn Iterator<Item = (usize, u32)>| {
                let distance = |site: u32| {
                    centre.distance_squared(self.field.sites.point(site as usize)).to_bits()
                };
                let mut sites: Vec<_> =
                    sites.map(|(index, site)| (distance(site), index, site)).collect();
                if sites.len() > size {
                    sites.select_nth_unstable(size);
                    sites.truncate(size);
                }
                sites.sort_unstable();
                sites
            };
            let own = self.search.network.sites().iter().copied().enumerate();
            let leaving = nearest(
                &mut own.filter(|&(_, site)| site != CLOSED && donor.binary_search(&site).is_err()),
            );
            let coming = nearest(
                &mut donor
                    .iter()
                    .copied()
                    .enumerate()
                    .filter(|&(_, site)| !self.search.is_open(site)),
            );
            let moves: Vec<_> = leaving
                .iter()
                .zip(&coming)
                .map(|(&(_, facility, _), &(_, _, site))| (facility, site))
                .collect();
            centres.retain(|&centre| {
                !moves.iter().take(size.div_ceil(2)).any(|&(_, site)| site == centre)
            });
            self.search.graft(&moves);
            self.keep_if_best();
        }
    }

    /// Goes on from another's plan if that is better than its own, and then borrows from the lesser.
    pub fn learn_from(&mut self, other: &Solution, stop: &(dyn Fn(f64) -> bool + Sync)) {
        if other.value > self.best.value {
            let (lesser, work) =
                (std::mem::replace(&mut self.best, other.clone()), self.search.work);
            self.search = SwapSearch::new(self.field, self.rules, &other.sites);
            self.search.work += work;
            self.borrow_from(&lesser.sites, stop);
        }
    }

    fn keep_if_best(&mut self) {
        if self.search.value() > self.best.value + 1e-12 * self.best.value.abs() {
            self.best = self.search.solution();
        }
    }
}
