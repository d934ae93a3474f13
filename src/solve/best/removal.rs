//! Which stations a mix's first plan takes away, and the sites that then meet the zones.
//!
//! Those that no zone needs go first. Which others go seldom matters, since the search finds better
//! ones. But where zones overlap and money is short, only some choices can meet the zones at all.

use std::cell::OnceCell;

use crate::solve::instance::Instance;
use crate::solve::{Kind, RequiredZone, hitting_set};

/// A trial's search gets this part of a hitting set's usual work, and all the trials for one type so
/// many times it: about a second.
const TRIAL_SHARE: usize = 100;
const ALL_TRIALS: usize = 4;
/// Before it searches, a trial does about this much for each pair of a zone and a site.
const SETUP_PER_PAIR: usize = 500;

pub struct Removals<'a> {
    instance: &'a Instance<'a>,
    /// By type, once it is wanted.
    least_needed_first: [OnceCell<Vec<usize>>; 2],
}

pub struct Removal {
    pub stations: Vec<usize>,
    pub cover: Vec<usize>,
}

impl<'a> Removals<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        Self { instance, least_needed_first: Default::default() }
    }

    /// So many stations of a type, with a cover of at most `placed` sites. `None` if none is found.
    pub fn choose(&self, kind: Kind, moved: usize, placed: usize) -> Option<Removal> {
        let first_of = |order: &[usize]| {
            let stations = order[..moved].to_vec();
            let cover = self.cover(kind, &stations, self.instance.thresholds.hitting_set_work)?;
            (cover.len() <= placed).then_some(Removal { stations, cover })
        };
        let (spare, needed) = self.stations(kind);
        first_of(&[&spare[..], &needed].concat()).or_else(|| {
            let order = &self.least_needed_first[kind as usize];
            (moved > spare.len())
                .then(|| first_of(order.get_or_init(|| self.by_need(kind, spare, needed))))?
        })
    }

    /// The movable ones that no zone needs, and the others.
    fn stations(&self, kind: Kind) -> (Vec<usize>, Vec<usize>) {
        let Instance { problem, minimum, movable, .. } = self.instance;
        let own = movable.iter().filter(|&&station| problem.existing[station].kind == kind);
        own.partition(|station| minimum.spare.contains(station))
    }

    /// Takes next the station whose going leaves the smallest cover, for as long as the work lasts.
    fn by_need(&self, kind: Kind, mut order: Vec<usize>, mut left: Vec<usize>) -> Vec<usize> {
        let Instance { problem, thresholds, .. } = self.instance;
        let zones = problem.zones.iter().filter(|zone| zone.kind() == kind);
        let setup = SETUP_PER_PAIR * zones.map(|zone| zone.sites.len()).sum::<usize>();
        let work = thresholds.hitting_set_work / TRIAL_SHARE;
        let mut trials = ALL_TRIALS * thresholds.hitting_set_work / (setup + work).max(1);
        while (1..=trials).contains(&left.len()) {
            trials -= left.len();
            let cover_size = |&index: &usize| {
                let cover = self.cover(kind, &[&order[..], &[left[index]]].concat(), work);
                cover.map_or(usize::MAX, |cover| cover.len())
            };
            let least = (0..left.len()).min_by_key(cover_size).unwrap_or(0);
            order.push(left.remove(least));
        }
        [order, left].concat()
    }

    /// `None` where a zone is left with neither a station nor a site.
    fn cover(&self, kind: Kind, removed: &[usize], max_work: usize) -> Option<Vec<usize>> {
        let Instance { problem, minimum, .. } = self.instance;
        let is_open = |zone: &&RequiredZone| zone.kind() == kind && zone.rests_on(removed);
        let open: Vec<_> = problem.zones.iter().filter(is_open).collect();
        if open.iter().all(|zone| zone.stations.is_empty()) {
            return Some(minimum.hitting_set(kind).sites.clone());
        }
        (open.iter().all(|zone| !zone.sites.is_empty()))
            .then(|| hitting_set::smallest(problem, &open, max_work).sites)
    }
}
