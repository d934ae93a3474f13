//! The fewest sensors that leave no zone without one: a minimum hitting set.
//!
//! Zones seldom overlap much, so the greedy answer usually meets the count of disjoint zones and
//! there is nothing to search.

use std::collections::BTreeMap;

use super::Problem;

/// Zones looked at before the search settles for what it has.
const EFFORT: usize = 20_000_000;

/// Rounds of sliding the first answer's sensors about.
const SLIDES: usize = 200;

#[derive(Debug, Clone)]
pub struct Cover {
    pub sites: Vec<usize>,
    /// No cover is smaller. It equals `sites.len()` unless the search gave up.
    pub at_least: usize,
}

/// Sites that lie in exactly the same zones, stood for by the weightiest.
struct Patch {
    site: usize,
    zones: Vec<usize>,
}

/// Every zone must have a site.
pub fn smallest(problem: &Problem) -> Cover {
    let patches = patches(problem);
    let mut patches_of = vec![Vec::new(); problem.sensor_zones.len()];
    for (index, patch) in patches.iter().enumerate() {
        patch.zones.iter().for_each(|&zone| patches_of[zone].push(index));
    }
    for choices in &mut patches_of {
        choices.sort_by_key(|&patch| std::cmp::Reverse(patches[patch].zones.len()));
    }
    let mut search = Search {
        patches: &patches,
        patches_of: &patches_of,
        hits: vec![0; patches_of.len()],
        claimed: vec![0; patches.len()],
        visits: 0,
        effort: 0,
    };
    let mut cover = Cover { sites: Vec::new(), at_least: 0 };
    for zones in linked_zones(&patches, &patches_of) {
        let mut best = search.first_fit(&zones);
        let disjoint = search.count_disjoint(&zones);
        search.improve(&zones, &mut Vec::new(), &mut best);
        cover.at_least += if search.effort > EFFORT { disjoint } else { best.len() };
        cover.sites.extend(best.iter().map(|&patch| patches[patch].site));
    }
    cover
}

fn patches(problem: &Problem) -> Vec<Patch> {
    let mut zones_of: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for (index, zone) in problem.sensor_zones.iter().enumerate() {
        zone.sites.iter().for_each(|&site| zones_of.entry(site).or_default().push(index));
    }
    let mut members: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
    for (site, zones) in zones_of {
        members.entry(zones).or_default().push(site);
    }
    members
        .into_iter()
        .filter_map(|(zones, sites)| Some(Patch { site: problem.weightiest(sites)?, zones }))
        .collect()
}

/// Groups of zones that share no site with any other group, each with the least choice first.
fn linked_zones(patches: &[Patch], patches_of: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut seen = vec![false; patches_of.len()];
    let mut groups = Vec::new();
    for first in 0..patches_of.len() {
        let (mut group, mut waiting) = (Vec::new(), vec![first]);
        while let Some(zone) = waiting.pop() {
            if !std::mem::replace(&mut seen[zone], true) {
                group.push(zone);
                waiting.extend(
                    patches_of[zone]
                        .iter()
                        .flat_map(|&patch| &patches[patch].zones)
                        .filter(|&&z| !seen[z]),
                );
            }
        }
        group.sort_by_key(|&zone| (patches_of[zone].len(), zone));
        groups.extend((!group.is_empty()).then_some(group));
    }
    groups
}

struct Search<'a> {
    patches: &'a [Patch],
    patches_of: &'a [Vec<usize>],
    hits: Vec<i32>,
    /// Per patch, the visit in which a disjoint zone last claimed it.
    claimed: Vec<usize>,
    visits: usize,
    effort: usize,
}

impl Search<'_> {
    fn hit(&mut self, patch: usize, change: i32) {
        self.patches[patch].zones.iter().for_each(|&zone| self.hits[zone] += change);
    }

    /// For each zone in turn that lacks a sensor, the patch that serves most such zones.
    fn first_fit(&mut self, zones: &[usize]) -> Vec<usize> {
        let mut chosen = Vec::new();
        for &zone in zones {
            let serves = |&&patch: &&usize| {
                self.patches[patch].zones.iter().filter(|&&z| self.hits[z] == 0).count()
            };
            if self.hits[zone] == 0
                && let Some(&patch) = self.patches_of[zone].iter().max_by_key(serves)
            {
                self.hit(patch, 1);
                chosen.push(patch);
            }
        }
        self.thin(&mut chosen);
        chosen.iter().for_each(|&patch| self.hit(patch, -1));
        chosen
    }

    /// Slides each patch to another that serves the zones that depend on it, which in time leaves
    /// some with none, and drops those.
    fn thin(&mut self, chosen: &mut Vec<usize>) {
        let (patches, patches_of) = (self.patches, self.patches_of);
        for round in 0..if chosen.len() > 1 { SLIDES } else { 0 } {
            chosen.retain_mut(|patch| {
                self.hit(*patch, -1);
                let dependent: Vec<_> =
                    patches[*patch].zones.iter().filter(|&&zone| self.hits[zone] == 0).collect();
                let Some(&&first) = dependent.first() else { return false };
                let serves_them = |&&other: &&usize| {
                    dependent.iter().all(|zone| patches[other].zones.binary_search(zone).is_ok())
                };
                let others: Vec<_> = patches_of[first].iter().filter(serves_them).collect();
                *patch = *others[(round + *patch) % others.len()];
                self.hit(*patch, 1);
                true
            });
        }
    }

    /// Zones that lack a sensor and share no site each need their own.
    fn count_disjoint(&mut self, zones: &[usize]) -> usize {
        self.visits += 1;
        let mut count = 0;
        for &zone in zones.iter().filter(|&&zone| self.hits[zone] == 0) {
            if self.patches_of[zone].iter().all(|&patch| self.claimed[patch] != self.visits) {
                self.patches_of[zone].iter().for_each(|&patch| self.claimed[patch] = self.visits);
                count += 1;
            }
        }
        count
    }

    fn improve(&mut self, zones: &[usize], chosen: &mut Vec<usize>, best: &mut Vec<usize>) {
        if chosen.len() + self.count_disjoint(zones) >= best.len() {
            return;
        }
        let Some(&zone) = zones.iter().find(|&&zone| self.hits[zone] == 0) else {
            return best.clone_from(chosen);
        };
        // Charging the depth squared also keeps the recursion within a thread's stack.
        self.effort += zones.len() + chosen.len().pow(2) / 8;
        for &patch in &self.patches_of[zone] {
            if self.effort > EFFORT {
                return;
            }
            self.hit(patch, 1);
            chosen.push(patch);
            self.improve(zones, chosen, best);
            chosen.pop();
            self.hit(patch, -1);
        }
    }
}
