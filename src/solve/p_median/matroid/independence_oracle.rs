//! Counts that tell at once whether a set of sites is independent, by Hall's condition.
//!
//! Each zone of the disjoint family takes one of the chosen sites in it. What is left over must fit
//! the instruments that are free, and it is enough to check that for four sets of sites.

use std::ops::Range;

use super::{Access, Matroid};
use crate::solve::Kind;
use crate::solve::p_median::CLOSED;

/// All sites, those that allow no monitor, the movable sensors, and the movable monitors.
const HALL_SETS: usize = 4;

#[derive(Debug, Clone)]
pub struct IndependenceOracle<'a> {
    matroid: &'a Matroid,
    /// For each zone of the family, its chosen sites in the first two sets. No station is in one.
    in_zone: Vec<[i32; 2]>,
    /// Per set: the chosen sites that no zone takes, and the instruments that are free for them.
    unmatched: [i32; HALL_SETS],
    free: [i32; HALL_SETS],
}

impl<'a> IndependenceOracle<'a> {
    pub fn new(matroid: &'a Matroid) -> Self {
        let quota = matroid.quota;
        let limit = |count: usize| count.min(i32::MAX as usize / 4) as i32;
        let free = |kind: Kind, count: usize| {
            let family = matroid.zones[..matroid.disjoint].iter().map(|zone| zone.kind);
            limit(count) - kind.count_among(family) as i32
        };
        let (sensors, monitors) =
            (free(Kind::Sensor, quota.sensors), free(Kind::Monitor, quota.monitors));
        Self {
            matroid,
            in_zone: vec![[0; 2]; matroid.disjoint],
            unmatched: [0; HALL_SETS],
            free: [sensors + monitors, sensors, limit(quota.staying[0]), limit(quota.staying[1])],
        }
    }

    fn zone_of(&self, site: u32) -> Option<usize> {
        let first = self.matroid.zones_of(site).first();
        first.map(|&zone| zone as usize).filter(|&zone| zone < self.matroid.disjoint)
    }

    fn sets(&self, site: u32) -> Range<usize> {
        match self.matroid.access(site) {
            Access::Any => 0..1,
            Access::SensorOnly => 0..2,
            Access::Station(Kind::Sensor) => 2..3,
            Access::Station(Kind::Monitor) => 3..4,
        }
    }

    /// `change` is 1 to add the site and −1 to take it away.
    pub fn count(&mut self, site: u32, change: i32) {
        for set in self.sets(site) {
            let Some(zone) = self.zone_of(site) else {
                self.unmatched[set] += change;
                continue;
            };
            let before = self.in_zone[zone][set];
            self.in_zone[zone][set] += change;
            self.unmatched[set] += (before + change - 1).max(0) - (before - 1).max(0);
        }
    }

    /// Whether the set stays independent with `site`, once `leaving` has left.
    pub fn fits(&self, site: u32, leaving: Option<u32>) -> bool {
        let own_zone = self.zone_of(site);
        self.sets(site).all(|set| {
            let leaving = leaving.filter(|&leaving| self.sets(leaving).contains(&set));
            let is_unmatched = own_zone.is_none_or(|zone| {
                self.in_zone[zone][set]
                    > i32::from(leaving.is_some_and(|leaving| self.zone_of(leaving) == own_zone))
            });
            let frees = leaving.is_some_and(|leaving| self.frees_instrument(leaving, set));
            self.unmatched[set] + i32::from(is_unmatched) - i32::from(frees) <= self.free[set]
        })
    }

    /// Those of the `HALL_SETS` that have any site.
    pub fn sets_in_use(&self) -> impl Iterator<Item = usize> + use<> {
        let Matroid { bars_monitors, stations: [sensors, monitors], .. } = self.matroid;
        let is_used = [true, *bars_monitors, !sensors.is_empty(), !monitors.is_empty()];
        (0..HALL_SETS).filter(move |&set| is_used[set])
    }

    /// Whether taking a site away frees an instrument for the sites of one of the `HALL_SETS`.
    pub fn frees_instrument(&self, site: u32, set: usize) -> bool {
        self.sets(site).contains(&set)
            && self.zone_of(site).is_none_or(|zone| self.in_zone[zone][set] > 1)
    }

    /// Whether one of `sites`, which are the chosen ones, may go to `site` under every rule.
    pub fn allows_swap(&self, sites: &[u32], facility: usize, site: u32) -> bool {
        let after = sites
            .iter()
            .enumerate()
            .map(|(other, &own)| if other == facility { site } else { own });
        self.fits(site, Some(sites[facility]).filter(|&left| left != CLOSED))
            && self.matroid.admits(after.filter(|&site| site != CLOSED))
    }
}
