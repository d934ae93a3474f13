//! Fast interchange (Teitz and Bart's vertex substitution, with Whitaker's bookkeeping): move one
//! facility at a time while that helps.
//!
//! `swap_profit` prices all moves to a tile of sites at once. [`Interchange::descend`] looks only at
//! tiles near what has changed, and [`Interchange::converge`] at all. `perturbation` leaves a local optimum,
//! and `crossover` joins two.

mod crossover;
mod perturbation;
mod swap_profit;

use std::collections::VecDeque;

use rayon::prelude::*;

use super::Solution;
use super::assignment::{Assignment, CLOSED};
use super::matroid::{IndependenceOracle, Matroid};
use crate::solve::benefit::{BenefitMatrix, LANES, Levels};
pub use swap_profit::SwapProfits;

/// Looking at a tile or moving a facility costs about this many cell visits before it starts.
const OVERHEAD: usize = 60;

/// A profit below this part of a facility's mean worth may be rounding alone.
const NOISE: f64 = 3e-6;

/// Tiles within this part of a tile's diagonal of a moved facility are looked at again.
const LOOK_AROUND: f32 = 0.3;
const TILES_PER_TASK: usize = 64;

#[derive(Debug, Clone, Copy)]
struct Move {
    facility: usize,
    site: u32,
    profit: f64,
}

#[derive(Clone)]
pub struct Interchange<'a> {
    pub assignment: Assignment<'a>,
    matroid: &'a Matroid,
    oracle: IndependenceOracle<'a>,
    is_open: Vec<bool>,
    /// The facilities that cost least to take from afar: of those that free an instrument, and of all.
    /// It is empty once they may have changed.
    cheapest: Vec<usize>,
    /// Tiles of sites that may offer a better place.
    pending: VecDeque<usize>,
    is_pending: Vec<bool>,
    profits: SwapProfits,
    /// Facilities and the sites that they left, since the last perturbation began.
    moves: Vec<(usize, u32)>,
    /// A facility that must stay where a shake has put it.
    pinned: Option<usize>,
    /// In cell visits.
    pub work: usize,
}

impl<'a> Interchange<'a> {
    /// The rules must admit `sites`.
    pub fn new(matrix: &'a BenefitMatrix, matroid: &'a Matroid, sites: &[u32]) -> Self {
        let assignment = Assignment::new(matrix, sites, matroid.p());
        let mut search = Self {
            profits: SwapProfits::new(assignment.sites().len()),
            assignment,
            matroid,
            oracle: IndependenceOracle::new(matroid),
            is_open: vec![false; matrix.sites.len()],
            cheapest: Vec::new(),
            pending: VecDeque::new(),
            is_pending: vec![false; matrix.sites.tiles()],
            moves: Vec::new(),
            pinned: None,
            work: matrix.cells.tiling.len() * 2,
        };
        sites.iter().for_each(|&site| search.mark(site, true));
        sites.iter().for_each(|&site| search.look_around(site));
        search
    }

    pub fn value(&self) -> f64 {
        self.assignment.value()
    }

    pub fn solution(&self) -> Solution {
        Solution { sites: self.assignment.open_sites(), value: self.value() }
    }

    pub fn is_open(&self, site: u32) -> bool {
        self.is_open[site as usize]
    }

    /// Whether no site would gain anything, even as one more.
    pub fn is_saturated(&self) -> bool {
        let matrix = self.assignment.matrix;
        let levels = Levels::new(matrix, self.assignment.levels().0.to_vec());
        (0..matrix.sites.tiles()).all(|tile| matrix.tile_gains(tile, &levels).0 == [0.0; LANES])
    }

    /// Goes on until no single move anywhere helps, or `stop` says so.
    pub fn converge(&mut self, stop: &(dyn Fn(f64) -> bool + Sync)) {
        loop {
            self.descend(stop);
            let (before, facilities) = (self.value(), self.assignment.sites().len());
            if stop(before) {
                return;
            }
            self.find_cheapest();
            let tiles = (0..self.assignment.matrix.sites.tiles())
                .into_par_iter()
                .with_min_len(TILES_PER_TASK);
            let looks: Vec<_> = tiles
                .map_init(
                    || SwapProfits::new(facilities),
                    |profits, tile| {
                        (profits.look_at(&self.assignment, tile), self.best_move(tile, profits))
                    },
                )
                .collect();
            self.work += looks.iter().map(|(work, _)| work + OVERHEAD).sum::<usize>();
            let mut moves: Vec<_> = looks.into_iter().filter_map(|(_, found)| found).collect();
            moves.sort_by(|a, b| b.profit.total_cmp(&a.profit));
            moves.iter().for_each(|found| self.enqueue(found.site as usize / LANES));
            self.descend(stop);
            if self.value() <= before {
                return;
            }
        }
    }

    /// Takes the best move of each pending tile, and then looks around the facilities that it disturbed.
    pub fn descend(&mut self, stop: &dyn Fn(f64) -> bool) {
        while let Some(tile) = self.pending.pop_front() {
            self.is_pending[tile] = false;
            self.work += self.profits.look_at(&self.assignment, tile) + OVERHEAD;
            self.find_cheapest();
            let Some(found) = self.best_move(tile, &self.profits) else { continue };
            let before = self.value();
            self.relocate(found.facility, found.site);
            if self.value() > before {
                self.look_around_touched();
            } else {
                // Rounding promised a profit that is not there. Going back rules out a cycle.
                self.undo(self.moves.len() - 1);
            }
            if stop(self.value()) {
                break;
            }
        }
    }

    fn best_move(&self, tile: usize, profits: &SwapProfits) -> Option<Move> {
        let losses = self.assignment.losses();
        let mut least_profit = NOISE * self.value().abs() / losses.len().max(1) as f64;
        let mut best = None;
        for facility in profits.nearby().chain(self.cheapest.iter().copied()) {
            let returns = profits.returns(facility);
            let bar = (losses[facility] + least_profit) as f32;
            if !returns.iter().fold(false, |any, &value| any | (value > bar))
                || self.pinned == Some(facility)
            {
                continue;
            }
            for site in self.assignment.matrix.sites.slots_of(tile) {
                let profit = f64::from(returns[site % LANES]) - losses[facility];
                if profit > least_profit
                    && !self.is_open[site]
                    && self.allows(facility, site as u32)
                {
                    (least_profit, best) =
                        (profit, Some(Move { facility, site: site as u32, profit }));
                }
            }
        }
        best
    }

    fn allows(&self, facility: usize, site: u32) -> bool {
        self.oracle.allows_swap(self.assignment.sites(), facility, site)
    }

    fn relocate(&mut self, facility: usize, site: u32) {
        self.moves.push((facility, self.assignment.sites()[facility]));
        self.put(facility, site);
    }

    fn put(&mut self, facility: usize, site: u32) {
        self.mark(self.assignment.sites()[facility], false);
        self.mark(site, true);
        self.cheapest.clear();
        self.work += 4 * self.assignment.relocate(facility, site)
            + 4 * OVERHEAD
            + 2 * self.assignment.sites().len();
    }

    /// Takes back all but the first `kept` moves.
    fn undo(&mut self, kept: usize) {
        let mut moves = self.moves.split_off(kept);
        // Each facility goes straight back to where it first was.
        moves.sort_by_key(|&(facility, _)| facility);
        moves.dedup_by_key(|&mut (facility, _)| facility);
        moves.retain(|&(facility, site)| self.assignment.sites()[facility] != site);
        moves.iter().for_each(|&(facility, site)| self.put(facility, site));
        // One may have come back to a site before another left it.
        for &(_, site) in moves.iter().filter(|(_, site)| *site != CLOSED) {
            self.is_open[site as usize] = true;
        }
        self.assignment.touched.clear();
    }

    fn mark(&mut self, site: u32, is_open: bool) {
        if site != CLOSED {
            self.is_open[site as usize] = is_open;
            self.oracle.count(site, if is_open { 1 } else { -1 });
        }
    }

    fn find_cheapest(&mut self) {
        if !self.cheapest.is_empty() {
            return;
        }
        let (losses, sites) = (self.assignment.losses(), self.assignment.sites());
        for set in self.oracle.sets_in_use().map(Some).chain([None]) {
            let mut cheapest = (f64::INFINITY, None);
            for (facility, (&loss, &site)) in losses.iter().zip(sites).enumerate() {
                if loss < cheapest.0
                    && self.pinned != Some(facility)
                    && set
                        .is_none_or(|set| site == CLOSED || self.oracle.frees_instrument(site, set))
                {
                    cheapest = (loss, Some(facility));
                }
            }
            self.cheapest.extend(cheapest.1);
        }
        self.cheapest.dedup();
    }

    fn look_around_touched(&mut self) {
        let mut touched = std::mem::take(&mut self.assignment.touched);
        touched.sort_unstable();
        touched.dedup();
        for facility in touched.drain(..) {
            if let Some(&site) =
                self.assignment.sites().get(facility as usize).filter(|&&site| site != CLOSED)
            {
                self.look_around(site);
            }
        }
        self.assignment.touched = touched;
    }

    /// Queues a site's own tile and those that it nearly touches.
    fn look_around(&mut self, site: u32) {
        let matrix = self.assignment.matrix;
        let radius = matrix.sites.bounds(0, site as usize / LANES).diagonal() * LOOK_AROUND;
        matrix.visit_site_tiles(site as usize, radius, |tile| self.enqueue(tile));
    }

    fn enqueue(&mut self, tile: usize) {
        if !std::mem::replace(&mut self.is_pending[tile], true) {
            self.pending.push_back(tile);
        }
    }
}
