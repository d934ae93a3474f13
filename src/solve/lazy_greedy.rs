//! Picks the site of greatest gain, again and again, without working out most gains.
//!
//! The objective is submodular: a gain only shrinks as instruments are added, so an old one is an
//! upper bound (Minoux, "Accelerated greedy algorithms for maximizing submodular set functions",
//! 1978). A whole box of sites has an upper bound too, and is opened only when that comes first.
//!
//! Call [`LazyGreedy::best`] for the next site and [`LazyGreedy::place`] to take it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::benefit::{AggregatedDemand, BenefitMatrix, LANES, Lanes, Levels};
use super::{TIE, Thresholds};

/// A gain below this, out of 100, is not worth buying.
pub const NO_GAIN: f64 = 1e-7;

/// Gains within this share of the best are too close to call in `f32`.
const CLOSE: f64 = 1e-4;
const MAX_CONTENDERS: usize = 64;

/// Entries refreshed together: few at first, in case that is enough, and then ever more. This does
/// not depend on the number of threads, so neither does the result.
const FIRST_BATCH: usize = 8;
/// The first is also this part of all that the last pick needed.
const FIRST_PART: usize = 8;
const LARGEST_BATCH: usize = 512;
/// A thread is given entries for at least this many cell visits, or this many precise benefits.
const MIN_TASK_CELLS: usize = 20_000;
const MIN_PRECISE_CELLS: usize = 2_000;

#[derive(Debug, Clone, Copy)]
pub struct Pick {
    pub site: usize,
    pub gain: f64,
}

pub struct LazyGreedy<'a> {
    matrix: &'a BenefitMatrix,
    levels: Levels,
    precise_levels: Vec<f64>,
    aggregated: Option<AggregatedDemand>,
    /// Per site, what a unit of gain counts for, up to 1. It is 0 for those that may not be picked.
    worth: Vec<f32>,
    /// Each is at least the site's gain, and is the gain itself where that is near the best of its tile.
    gains: Vec<Lanes>,
    queue: BinaryHeap<Entry>,
    placed: u32,
    /// Entries, for the latest pick.
    refreshed: usize,
    /// The likeliest site of the latest pick, and the cells that it would improve.
    picked: Option<(usize, Vec<(usize, f64)>)>,
}

/// Small, and ordered as plain integers, because the queue of a large grid is far beyond the cache.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    /// The bits of a positive `f32`, which sort as it does.
    upper_bound: u32,
    scope: Scope,
    node: Reverse<u32>,
    /// How many instruments had been placed when the bound was worked out, or `NEVER`.
    as_of: u32,
}

/// What an entry's bound stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Scope {
    /// The greatest of a tile's own gains.
    Gains,
    /// A box at this depth of the sites' tree; at 0, a tile.
    Box(u8),
}

enum Measured {
    Bound(f64),
    Gains(Lanes),
}

const NEVER: u32 = u32::MAX;

impl Entry {
    fn upper_bound(self) -> f64 {
        f64::from(f32::from_bits(self.upper_bound))
    }

    fn node(self) -> usize {
        self.node.0 as usize
    }
}

impl<'a> LazyGreedy<'a> {
    pub fn new(matrix: &'a BenefitMatrix, thresholds: Thresholds) -> Self {
        let levels = matrix.baseline_levels();
        let is_scattered = (0..matrix.sites.tiles()).all(|tile| matrix.is_scattered(tile));
        let mut lazy = Self {
            matrix,
            aggregated: (matrix.cells.tiling.len() >= thresholds.aggregation_cells
                && !is_scattered)
                .then(|| AggregatedDemand::of(matrix, &levels))
                .flatten(),
            levels,
            precise_levels: matrix.baseline.as_flattened().iter().copied().map(f64::from).collect(),
            worth: Vec::new(),
            gains: vec![[f32::MAX; LANES]; matrix.sites.tiles()],
            queue: BinaryHeap::new(),
            placed: 0,
            refreshed: 0,
            picked: None,
        };
        lazy.value_sites(|_| 1.0);
        lazy
    }

    /// Sets what a unit of gain counts for at each site.
    pub fn value_sites(&mut self, worth: impl Fn(usize) -> f32) {
        let worth: Vec<f32> = (0..self.matrix.sites.len()).map(worth).collect();
        let bounds_hold = self.worth.len() == worth.len()
            && worth.iter().zip(&self.worth).all(|(new, old)| new <= old);
        let mut entries = std::mem::take(&mut self.queue).into_vec();
        if !bounds_hold && let Some(top) = self.matrix.sites.tree.len().checked_sub(1) {
            let (upper_bound, scope) = (f32::INFINITY.to_bits(), Scope::Box(top as u8));
            let root =
                |node| Entry { upper_bound, scope, node: Reverse(node as u32), as_of: NEVER };
            entries = (0..self.matrix.sites.nodes_at(top)).map(root).collect();
        }
        self.queue = entries.into_iter().map(|entry| Entry { as_of: NEVER, ..entry }).collect();
        self.worth = worth;
    }

    /// Puts an instrument at a site, and gives its gain.
    pub fn place(&mut self, site: usize) -> f64 {
        let mut gain = 0.0;
        let picked = self.picked.take().filter(|picked| picked.0 == site);
        for (cell, benefit) in picked.map_or_else(|| self.improved_by(site), |picked| picked.1) {
            gain += self.matrix.cells.weight(cell)
                * (benefit - std::mem::replace(&mut self.precise_levels[cell], benefit));
        }
        let raised = self.matrix.raise(&mut self.levels, site);
        if let Some(aggregated) = &mut self.aggregated {
            raised.into_iter().for_each(|tile| aggregated.follow(self.matrix, &self.levels, tile));
        }
        self.placed += 1;
        gain
    }

    /// The site of greatest gain × worth; of tied ones, the first that the caller gave.
    pub fn best(&mut self) -> Option<Pick> {
        loop {
            let contenders = self.contenders();
            let mut picks = Vec::new();
            for &site in contenders.iter().rev() {
                let improved = self.improved_by(site);
                let rise = |&(cell, benefit): &(usize, f64)| {
                    self.matrix.cells.weight(cell) * (benefit - self.precise_levels[cell])
                };
                picks.push(Pick { site, gain: improved.iter().map(rise).sum() });
                self.picked = Some((site, improved));
            }
            let (useful, useless): (Vec<_>, Vec<_>) =
                picks.into_iter().partition(|pick| pick.gain >= NO_GAIN);
            let score = |pick: &Pick| pick.gain * f64::from(self.worth[pick.site]);
            let top = useful.iter().map(score).fold(0.0, f64::max);
            let tied = useful.into_iter().filter(|pick| score(pick) >= top * (1.0 - TIE));
            let best = tied.min_by_key(|pick| self.matrix.sites.origin[pick.site]);
            if best.is_some() || useless.is_empty() {
                return best;
            }
            // Rounding alone made these look useful.
            for pick in useless {
                self.worth[pick.site] = 0.0;
            }
            self.placed += 1;
        }
    }

    /// The sites whose fast gain is too close to the best to call.
    fn contenders(&mut self) -> Vec<usize> {
        let mut settled: Vec<Entry> = Vec::new();
        let (mut bar, mut size) =
            (0.0, FIRST_BATCH.max(std::mem::take(&mut self.refreshed) / FIRST_PART));
        while settled.len() < MAX_CONTENDERS {
            let mut batch = Vec::new();
            while batch.len() < size
                && let Some(&entry) = self.queue.peek().filter(|entry| entry.upper_bound() >= bar)
            {
                let is_settled = entry.scope == Scope::Gains && entry.as_of == self.placed;
                if is_settled && (!batch.is_empty() || settled.len() == MAX_CONTENDERS) {
                    break;
                }
                self.queue.pop();
                if is_settled {
                    bar = bar.max(entry.upper_bound() * (1.0 - CLOSE));
                    settled.push(entry);
                } else {
                    batch.push(entry);
                }
            }
            if batch.is_empty() {
                break;
            }
            self.refreshed += batch.len();
            self.tighten(batch);
            size = LARGEST_BATCH.min(size * 3 / 2);
        }
        let mut sites: Vec<_> =
            settled.iter().flat_map(|entry| self.matrix.sites.slots_of(entry.node())).collect();
        sites.retain(|&site| self.score(site) >= bar);
        sites.sort_by(|&a, &b| {
            self.score(b)
                .total_cmp(&self.score(a))
                .then(self.matrix.sites.origin[a].cmp(&self.matrix.sites.origin[b]))
        });
        sites.truncate(MAX_CONTENDERS);
        self.queue.extend(settled);
        sites
    }

    /// Brings stale entries up to date, and opens the boxes that already were.
    fn tighten(&mut self, batch: Vec<Entry>) {
        let sites = &self.matrix.sites;
        let mut due = Vec::new();
        batch.into_iter().for_each(|entry| self.refine(entry, &mut due));
        due.retain(|entry| {
            entry.scope > Scope::Box(0)
                || sites.slots_of(entry.node()).any(|site| self.worth[site] > 0.0)
        });
        // Neighbours read the same cells, which are then in the cache.
        due.sort_unstable_by_key(|entry| (entry.scope, entry.node()));
        let shortest_job = 1 + MIN_TASK_CELLS / (self.matrix.cells.tiling.len() + 1);
        let measured: Vec<_> =
            due.par_iter().with_min_len(shortest_job).map(|&entry| self.measure(entry)).collect();
        for (entry, measured) in due.into_iter().zip(measured) {
            let bound = match measured {
                Measured::Bound(bound) => bound,
                Measured::Gains(gains) => {
                    self.gains[entry.node()] = gains;
                    sites.slots_of(entry.node()).map(|site| self.score(site)).fold(0.0, f64::max)
                }
            };
            if bound > 0.0 {
                let upper_bound = (bound as f32).to_bits();
                self.queue.push(Entry { upper_bound, as_of: self.placed, ..entry });
            }
        }
    }

    /// Adds to `due` what must be measured for a tighter bound than the entry's.
    fn refine(&self, entry: Entry, due: &mut Vec<Entry>) {
        match entry.scope {
            // The aggregated bound is cheap, and often shows that a stale tile can wait.
            Scope::Gains
                if self.aggregated.is_some() && !self.matrix.is_scattered(entry.node()) =>
            {
                due.push(Entry { scope: Scope::Box(0), ..entry })
            }
            Scope::Box(0) if entry.as_of == self.placed => {
                due.push(Entry { scope: Scope::Gains, ..entry })
            }
            Scope::Box(depth) if entry.as_of == self.placed => {
                let nodes = self.matrix.sites.nodes_at(usize::from(depth) - 1);
                let children = entry.node() * LANES..nodes.min((entry.node() + 1) * LANES);
                let scope = Scope::Box(depth - 1);
                due.extend(children.map(|node| Entry {
                    scope,
                    node: Reverse(node as u32),
                    ..entry
                }));
            }
            _ => due.push(entry),
        }
    }

    fn measure(&self, entry: Entry) -> Measured {
        match entry.scope {
            Scope::Box(depth) => {
                Measured::Bound(self.box_bound(depth.into(), entry.node()).min(entry.upper_bound()))
            }
            Scope::Gains if self.matrix.is_scattered(entry.node()) => {
                Measured::Gains(self.best_gains(entry.node()))
            }
            Scope::Gains => Measured::Gains(self.matrix.tile_gains(entry.node(), &self.levels).0),
        }
    }

    /// A tile's gains, worked out from the highest old one down, until the rest cannot be near the best.
    fn best_gains(&self, tile: usize) -> Lanes {
        let (mut gains, mut best) = (self.gains[tile], 0.0);
        let mut sites: Vec<_> = self.matrix.sites.slots_of(tile).collect();
        sites.sort_by(|&a, &b| self.score(b).total_cmp(&self.score(a)));
        for site in sites {
            if self.score(site) == 0.0 || self.score(site) < best * (1.0 - 2.0 * CLOSE) {
                break;
            }
            gains[site % LANES] = self.matrix.site_gain(site, &self.levels).0;
            best = f64::max(best, f64::from(gains[site % LANES] * self.worth[site]));
        }
        gains
    }

    fn score(&self, site: usize) -> f64 {
        let gain = f64::from(self.gains.as_flattened()[site]);
        if gain < NO_GAIN / 2.0 { 0.0 } else { gain * f64::from(self.worth[site]) }
    }

    fn box_bound(&self, depth: usize, node: usize) -> f64 {
        let bounds = self.matrix.sites.bounds(depth, node);
        match &self.aggregated {
            None => self.matrix.gain_bound(bounds, &self.levels),
            Some(aggregated) if depth > 0 => {
                aggregated.matrix.gain_bound(bounds, &aggregated.levels)
            }
            Some(aggregated) => aggregated.tile_bounds(node).into_iter().fold(0.0, f32::max).into(),
        }
    }

    /// The cells that a site serves better, with its precise benefit to each.
    fn improved_by(&self, site: usize) -> Vec<(usize, f64)> {
        let mut cells = Vec::new();
        self.matrix.visit(site, &self.levels, &mut |tile, benefit| {
            let levels = &self.levels.values[tile];
            let likely = (0..LANES)
                .filter(|&lane| benefit[lane] > levels[lane] - levels[lane].abs() * CLOSE as f32);
            cells.extend(likely.map(|lane| tile * LANES + lane));
        });
        let cells = cells.into_par_iter().with_min_len(MIN_PRECISE_CELLS);
        let mut benefits: Vec<_> =
            cells.map(|cell| (cell, self.matrix.precise(cell, site))).collect();
        benefits.retain(|&(cell, benefit)| benefit > self.precise_levels[cell]);
        benefits
    }
}
