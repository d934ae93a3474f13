//! The fewest instruments that leave no zone without one: a minimum hitting set.
//!
//! It is a `set_cover` problem, with a row for each zone and a column for each class of sites that
//! lie in the same zones. Parts that share no site are solved apart. `row_weighting` finds a small
//! cover, and `branch_and_bound` proves it. Zones seldom overlap much, so mostly there is nothing
//! to search.

mod branch_and_bound;
mod row_weighting;
mod set_cover;

use super::zone_index::ZoneIndex;
use super::{Problem, RequiredZone};
use branch_and_bound::Bound;
use set_cover::SetCover;

/// The local search may do this much for each pair of a zone and an entry, and this part of all the work.
const SEARCH_WORK_PER_PAIR: usize = 40;
const SEARCH_SHARE: usize = 2;

#[derive(Debug, Clone)]
pub struct HittingSet {
    pub sites: Vec<usize>,
    /// No cover is smaller. It equals `sites.len()` unless the search gave up.
    pub at_least: usize,
}

/// Every zone must have a site. The search gives up after looking at `max_work` entries.
pub fn smallest(problem: &Problem, zones: &[&RequiredZone], max_work: usize) -> HittingSet {
    let index = ZoneIndex::of(zones.iter().copied());
    let class = |(sites, zones): (Vec<usize>, &Vec<u32>)| {
        Some((problem.weightiest(sites)?, zones.iter().map(|&zone| zone as usize).collect()))
    };
    let classes = index.members().into_iter().zip(&index.classes).filter_map(class);
    let parts = SetCover::new(zones.len(), classes).undominated().components();
    // Most parts are one zone, and need none of the work.
    let size = |part: &SetCover| (part.entries() - 1) as f64;
    let whole: f64 = parts.iter().map(size).sum();
    let mut cover = HittingSet { sites: Vec::new(), at_least: 0 };
    for part in &parts {
        let (sites, at_least) =
            solve(part, (max_work as f64 * size(part) / whole.max(1.0)) as usize);
        cover.sites.extend(sites);
        cover.at_least += at_least;
    }
    cover
}

fn solve(part: &SetCover, max_work: usize) -> (Vec<usize>, usize) {
    let greedy = row_weighting::cover(part, usize::MAX, 0);
    let bound = Bound::at_root(part, greedy.len());
    let search_work = SEARCH_WORK_PER_PAIR * part.columns_of.len() * part.entries();
    let mut best =
        row_weighting::cover(part, bound.columns(), search_work.min(max_work / SEARCH_SHARE));
    let is_proved = best.len() == bound.columns()
        || branch_and_bound::prove(part, &bound, &mut best, max_work / SEARCH_SHARE);
    let at_least = if is_proved { best.len() } else { bound.columns() };
    (best, at_least)
}
