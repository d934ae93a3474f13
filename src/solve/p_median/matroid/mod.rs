//! The side constraints as a matroid: which sets of sites so many sensors and monitors can open.
//!
//! Match each site to an instrument: one for every zone of a disjoint family, the other monitors
//! for sites that allow one, and the other sensors for any site. The sets that can be matched form
//! a transversal matroid, so the greedy algorithm finds the one of greatest gain
//! ([`Matroid::best_set`]). The movable stations of each type are a uniform matroid beside it.
//! Zones that overlap the family, or that a station meets, are outside: [`Matroid::admits`] checks
//! them, and the bound gives them multipliers.
//!
//! `independence_oracle` tests a set as it changes, and `assign_types` makes the matching.

mod assign_types;
mod independence_oracle;

use std::collections::HashSet;

pub use independence_oracle::IndependenceOracle;

use crate::solve::Kind;
use crate::solve::zone_index::ZoneIndex;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Quota {
    /// Bought or moved.
    pub sensors: usize,
    pub monitors: usize,
    /// How many of the monitors must be placed even if they gain nothing.
    pub required_monitors: usize,
    /// By type, how many movable stations stay where they are.
    pub staying: [usize; 2],
}

/// What may stand at a site.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Any,
    SensorOnly,
    /// Only the station of this type that stands there now.
    Station(Kind),
}

impl Access {
    /// The part of the direct sum that it is in: the sites, or the stations of one type.
    pub fn component(self) -> usize {
        if let Self::Station(kind) = self { 1 + kind as usize } else { 0 }
    }
}

/// One kind of instrument that is to be placed so many times.
#[derive(Debug, Clone, Copy)]
pub struct Block {
    pub kind: Kind,
    pub stays: bool,
    pub count: usize,
}

impl Block {
    pub fn takes(self, access: Access) -> bool {
        match access {
            Access::Any => !self.stays,
            Access::SensorOnly => !self.stays && self.kind == Kind::Sensor,
            Access::Station(kind) => self.stays && self.kind == kind,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Zone {
    pub kind: Kind,
    pub sites: Vec<u32>,
}

/// Sites go by their slots in one matrix.
#[derive(Debug, Clone)]
pub struct Matroid {
    pub quota: Quota,
    access: Vec<Access>,
    bars_monitors: bool,
    /// The slots of the stations of each type.
    stations: [Vec<u32>; 2],
    /// The disjoint family comes first.
    zones: Vec<Zone>,
    disjoint: usize,
    index: ZoneIndex,
}

impl Matroid {
    pub fn new(quota: Quota, access: Vec<Access>, mut zones: Vec<Zone>) -> Self {
        zones.sort_by_key(|zone| zone.sites.len());
        let mut claimed: Vec<_> = access.iter().map(|access| access.component() > 0).collect();
        let (mut zones, overlapping): (Vec<_>, Vec<_>) = zones.into_iter().partition(|zone| {
            let apart = zone.sites.iter().all(|&site| !claimed[site as usize]);
            zone.sites.iter().for_each(|&site| claimed[site as usize] |= apart);
            apart
        });
        let disjoint = zones.len();
        for zone in overlapping {
            // A zone that holds a whole smaller one of its type is met with it.
            let members: HashSet<_> = zone.sites.iter().collect();
            let implies_it = |smaller: &Zone| {
                smaller.kind == zone.kind && smaller.sites.iter().all(|site| members.contains(site))
            };
            if !zones.iter().any(implies_it) {
                zones.push(zone);
            }
        }
        let index =
            ZoneIndex::new(zones.iter().map(|zone| zone.sites.iter().map(|&site| site as usize)));
        let stations = Kind::BOTH.map(|kind| {
            (0..)
                .zip(&access)
                .filter(|(_, own)| **own == Access::Station(kind))
                .map(|(site, _)| site)
                .collect()
        });
        Self {
            quota,
            bars_monitors: access.contains(&Access::SensorOnly),
            access,
            stations,
            zones,
            disjoint,
            index,
        }
    }

    /// Any `count` of so many sites.
    pub fn any(count: usize, sites: usize) -> Self {
        Self::new(
            Quota { sensors: count, ..Quota::default() },
            vec![Access::Any; sites],
            Vec::new(),
        )
    }

    /// The same rules for another matrix, whose sites have these slots in this one.
    pub fn among(&self, sites: &[u32]) -> Self {
        let mut zones: Vec<_> =
            self.zones.iter().map(|zone| Zone { kind: zone.kind, sites: Vec::new() }).collect();
        for (new, &old) in (0..).zip(sites) {
            self.zones_of(old).iter().for_each(|&zone| zones[zone as usize].sites.push(new));
        }
        Self::new(self.quota, sites.iter().map(|&site| self.access(site)).collect(), zones)
    }

    /// The most sites that can be chosen in each [`Access::component`].
    pub fn ranks(&self) -> [usize; 3] {
        let [sensors, monitors] = self.stations.each_ref().map(Vec::len);
        [
            (self.quota.sensors + self.quota.monitors).min(self.access.len() - sensors - monitors),
            self.quota.staying[0].min(sensors),
            self.quota.staying[1].min(monitors),
        ]
    }

    /// The most sites that can be chosen.
    pub fn p(&self) -> usize {
        self.ranks().iter().sum()
    }

    /// The instruments to place. Sensors stand for both types where no rule tells them apart.
    pub fn blocks(&self) -> Vec<Block> {
        let Quota { sensors, monitors, .. } = self.quota;
        let is_alike = self.zones.is_empty() && !self.bars_monitors;
        let placed = if is_alike { [sensors + monitors, 0] } else { [sensors, monitors] };
        let [_, staying @ ..] = self.ranks();
        let of = |counts: [usize; 2], stays| {
            Kind::BOTH.map(|kind| Block { kind, stays, count: counts[kind as usize] })
        };
        [of(placed, false), of(staying, true)]
            .concat()
            .into_iter()
            .filter(|block| block.count > 0)
            .collect()
    }

    /// Each zone, and whether it is in the matroid.
    pub fn zones(&self) -> impl Iterator<Item = (&Zone, bool)> {
        self.zones.iter().enumerate().map(|(index, zone)| (zone, index < self.disjoint))
    }

    fn zones_of(&self, site: u32) -> &[u32] {
        self.index.zones_of(site as usize)
    }

    pub fn access(&self, site: u32) -> Access {
        self.access[site as usize]
    }

    /// The independent set of greatest gain, by falling gain.
    pub fn best_set(&self, gains: &[f32], fixed_closed: &[bool]) -> Vec<u32> {
        let (mut oracle, mut chosen) =
            (IndependenceOracle::new(self), Vec::with_capacity(self.p()));
        // Gains are not negative, so their bits sort as they do.
        let key =
            |(site, gain): (u32, &f32)| u64::from(!gain.abs().to_bits()) << 32 | u64::from(site);
        let mut keys: Vec<u64> =
            (0..).zip(gains).filter(|&(site, _)| !fixed_closed[site as usize]).map(key).collect();
        let mut count = self.p();
        while chosen.len() < self.p() && !keys.is_empty() {
            count = count.min(keys.len());
            keys.select_nth_unstable(count - 1);
            keys[..count].sort_unstable();
            for site in keys.drain(..count).map(|key| key as u32) {
                if oracle.fits(site, None) {
                    oracle.count(site, 1);
                    chosen.push(site);
                }
            }
            if chosen.len() < self.p() {
                keys.retain(|&key| oracle.fits(key as u32, None));
            }
            count *= 2;
        }
        chosen
    }

    /// Takes each site in turn that keeps the set independent, and is not in it yet.
    pub fn first_independent(&self, sites: impl Iterator<Item = u32>) -> Vec<u32> {
        let (mut oracle, mut seen) = (IndependenceOracle::new(self), HashSet::new());
        let fits = |&site: &u32| {
            let fits = oracle.fits(site, None) && seen.insert(site);
            if fits {
                oracle.count(site, 1);
            }
            fits
        };
        sites.filter(fits).collect()
    }

    /// Whether a set meets every rule.
    pub fn allows(&self, sites: &[u32]) -> bool {
        let sites = sites.iter().copied();
        self.first_independent(sites.clone()).len() == sites.len() && self.admits(sites)
    }

    /// Whether a set that the matroid allows also meets the overlapping zones.
    pub fn admits(&self, sites: impl Iterator<Item = u32>) -> bool {
        self.zones.len() == self.disjoint || self.assign_types(&sites.collect::<Vec<_>>()).is_some()
    }
}
