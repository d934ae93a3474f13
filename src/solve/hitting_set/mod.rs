//! The fewest instruments that leave no zone without one: a minimum hitting set.
//!
//! It is a `set_cover` problem, with a row for each zone and a column for each class of sites that
//! lie in the same zones. Parts that share no site are solved apart. `row_weighting` finds a small
//! cover, and `branch_and_bound` proves it. Zones seldom overlap much, so mostly there is nothing
//! to search.

mod branch_and_bound;
mod row_weighting;
mod set_cover;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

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

/// The searches made so far, each by its question and the work allowed. One can take seconds, and
/// the check, the plan and the budget curve all ask for it. Clones share them.
#[derive(Debug, Clone, Default)]
pub struct KnownCovers(Arc<Mutex<HashMap<(SetCover, usize), HittingSet>>>);

impl KnownCovers {
    fn get(&self, part: SetCover, max_work: usize) -> HittingSet {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry((part, max_work)).or_insert_with_key(|key| solve(&key.0, max_work)).clone()
    }
}

/// Every zone must have a site. The search gives up after looking at `max_work` entries.
pub fn smallest(problem: &Problem, zones: &[&RequiredZone], max_work: usize) -> HittingSet {
    let index = ZoneIndex::of(zones.iter().copied());
    by_parts(problem, set_cover(zones.len(), &index, |sites| problem.weightiest(sites)), max_work)
}

/// A lower bound on the instruments that meet the zones, each at a site or at one of their stations.
pub fn fewest_with_stations(problem: &Problem, zones: &[&RequiredZone], max_work: usize) -> usize {
    let index = ZoneIndex::new(zones.iter().map(|zone| {
        let stations = zone.stations.iter().map(|station| problem.sites.len() + station);
        zone.sites.iter().copied().chain(stations)
    }));
    let places = set_cover(zones.len(), &index, |places| places.first().copied());
    by_parts(problem, places, max_work).at_least
}

/// Each class of sites is named by the one that `pick` takes from it.
fn set_cover(
    zones: usize,
    index: &ZoneIndex,
    pick: impl Fn(Vec<usize>) -> Option<usize>,
) -> SetCover {
    let class = |(sites, zones): (Vec<usize>, &Vec<u32>)| {
        Some((pick(sites)?, zones.iter().map(|&zone| zone as usize).collect()))
    };
    SetCover::new(zones, index.members().into_iter().zip(&index.classes).filter_map(class))
}

fn by_parts(problem: &Problem, whole: SetCover, max_work: usize) -> HittingSet {
    let parts = whole.undominated().components();
    // Most parts are one zone, and need none of the work.
    let size = |part: &SetCover| (part.entries() - 1) as f64;
    let total: f64 = parts.iter().map(size).sum();
    let mut cover = HittingSet { sites: Vec::new(), at_least: 0 };
    for part in parts {
        let work = (max_work as f64 * size(&part) / total.max(1.0)) as usize;
        let HittingSet { sites, at_least } = problem.known_covers.get(part, work);
        cover.sites.extend(sites);
        cover.at_least += at_least;
    }
    cover
}

fn solve(part: &SetCover, max_work: usize) -> HittingSet {
    let greedy = row_weighting::cover(part, usize::MAX, 0);
    let bound = Bound::at_root(part, greedy.len());
    let search_work = SEARCH_WORK_PER_PAIR * part.columns_of.len() * part.entries();
    let mut best =
        row_weighting::cover(part, bound.columns(), search_work.min(max_work / SEARCH_SHARE));
    let is_proved = best.len() == bound.columns()
        || branch_and_bound::prove(part, &bound, &mut best, max_work / SEARCH_SHARE);
    let at_least = if is_proved { best.len() } else { bound.columns() };
    HittingSet { sites: best, at_least }
}
