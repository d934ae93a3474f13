//! What the solvers are asked.
//!
//! Maximise Σ weight × g(distance to the nearest instrument), subject to `constraints`: equations 2
//! to 8, and B1 to B5 for two tiers, of Ajnoti, Gehlot and Tripathi, "Hybrid instrument network
//! optimization for air quality monitoring", Atmos. Meas. Tech. 17, 1651 (2024),
//! doi:10.5194/amt-17-1651-2024 ("the paper").

use super::costs::{Basket, Prices};
use super::hitting_set::KnownCovers;
use crate::geodesy::LonLat;

/// Weights or gains within this share of each other are tied. The Earth's shape alone parts
/// mirror-image cells by less.
pub const TIE: f64 = 1e-6;

#[derive(Debug, Clone)]
pub struct Problem {
    /// The weights sum to 100.
    pub demand: Vec<Demand>,
    /// The side, on the ground, of the square that each point of `demand` stands for.
    pub cell_km: f64,
    /// Whether a cell's weight is spread over its square, and not held at its centre. It goes with
    /// a radius, in one tier.
    pub is_areal: bool,
    /// Where new instruments may go, by ascending cell number: ties go to the first.
    pub sites: Vec<Site>,
    /// All that stands, or is settled, before the solver chooses.
    pub existing: Vec<Existing>,
    pub zones: Vec<RequiredZone>,
    /// Infinite where a target has no cap.
    pub budget: f64,
    pub prices: Prices,
    /// What the kept instruments cost.
    pub committed: f64,
    /// Bought first, to stand beside monitors. They add nothing to the score and meet no zone.
    pub calibration_sensors: usize,
    /// Existing monitors count toward it.
    pub min_monitors: usize,
    pub max_moves: usize,
    pub decay: Decay,
    pub tiers: Option<Tiers>,
    /// If given, the plan is the cheapest with this satisfaction, and not the best for the budget.
    pub target: Option<f64>,
    /// It saves time, and changes no answer.
    pub known_covers: KnownCovers,
}

#[derive(Debug, Clone, Copy)]
pub struct Demand {
    pub at: LonLat,
    pub weight: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Site {
    pub at: LonLat,
    /// The index in `demand` of the cell that it lies in.
    pub cell: usize,
    pub allows_monitor: bool,
}

impl Site {
    pub fn allows(&self, kind: Kind) -> bool {
        self.allows_monitor || kind == Kind::Sensor
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Sensor,
    Monitor,
}

impl Kind {
    pub const BOTH: [Self; 2] = [Self::Sensor, Self::Monitor];

    pub fn name(self) -> &'static str {
        match self {
            Self::Sensor => "sensor",
            Self::Monitor => "monitor",
        }
    }

    pub fn count_among(self, kinds: impl Iterator<Item = Self>) -> usize {
        kinds.filter(|&kind| kind == self).count()
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Instrument {
    pub at: LonLat,
    pub kind: Kind,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Existing {
    pub at: LonLat,
    pub kind: Kind,
    pub role: Role,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A station in the area that stays where it is.
    Fixed,
    Movable,
    /// A station outside the area. It serves the area's people, and meets no rule.
    Neighbour,
    /// A new instrument whose place is already decided.
    Kept,
}

impl Existing {
    pub fn instrument(&self) -> Instrument {
        Instrument { at: self.at, kind: self.kind }
    }
}

/// A rule about places.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Constraint {
    SensorInAny,
    SensorInEach,
    MonitorInEach,
    NoMonitor,
    NoInstrument,
    Candidates,
}

impl Constraint {
    /// For one that asks for an instrument.
    pub fn required_kind(self) -> Kind {
        if self == Self::MonitorInEach { Kind::Monitor } else { Kind::Sensor }
    }
}

/// Sites of which one must have an instrument of some type.
#[derive(Debug, Clone)]
pub struct RequiredZone {
    pub constraint: Constraint,
    pub name: String,
    /// Ascending indices in `Problem::sites`, all of which allow that type.
    pub sites: Vec<usize>,
    /// Indices in `Problem::existing` of those that meet it for as long as they stay.
    pub stations: Vec<usize>,
}

impl RequiredZone {
    pub fn kind(&self) -> Kind {
        self.constraint.required_kind()
    }

    /// Whether it would have no station without these.
    pub fn rests_on(&self, stations: &[usize]) -> bool {
        self.stations.iter().all(|station| stations.contains(station))
    }
}

/// How satisfaction falls with distance.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Decay {
    pub function: DecayFunction,
    pub theta_km: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecayFunction {
    Exponential,
    Inverse,
    Radius,
}

impl Decay {
    /// The paper's g(d). It is 0 at an infinite distance, which stands for no instrument.
    pub fn at(self, distance_km: f64) -> f64 {
        match self.function {
            DecayFunction::Exponential => (-distance_km / self.theta_km).exp(),
            DecayFunction::Inverse => 1.0 / (1.0 + distance_km / self.theta_km),
            DecayFunction::Radius => f64::from(distance_km <= self.theta_km),
        }
    }
}

/// The weights of the two-tier objective, summing to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tiers {
    pub sensor: f64,
    pub monitor: f64,
}

/// A new instrument at one of the problem's sites.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Purchase {
    pub site: usize,
    pub kind: Kind,
}

/// One of `Problem::existing`, taken to one of the sites.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Move {
    pub station: usize,
    pub site: usize,
}

/// What a plan does to the network.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Changes {
    pub purchases: Vec<Purchase>,
    pub moves: Vec<Move>,
}

impl From<Vec<Purchase>> for Changes {
    fn from(purchases: Vec<Purchase>) -> Self {
        Self { purchases, moves: Vec::new() }
    }
}

impl Changes {
    pub fn basket(&self) -> Basket {
        let monitors = Kind::Monitor.count_among(self.purchases.iter().map(|bought| bought.kind));
        Basket { sensors: self.purchases.len() - monitors, monitors, moves: self.moves.len() }
    }

    /// Each site that gets an instrument, whether bought or moved.
    pub fn arrivals(&self, problem: &Problem) -> impl Iterator<Item = Purchase> {
        let moved =
            |one: &Move| Purchase { site: one.site, kind: problem.existing[one.station].kind };
        self.purchases.iter().copied().chain(self.moves.iter().map(moved))
    }

    pub fn moves_station(&self, station: usize) -> bool {
        self.moves.iter().any(|one| one.station == station)
    }
}

impl Problem {
    /// Every instrument that counts in the score once the changes are made.
    pub fn network(&self, changes: &Changes) -> Vec<Instrument> {
        let staying = (0..self.existing.len()).filter(|&station| !changes.moves_station(station));
        let arriving = changes.arrivals(self);
        (staying.map(|station| self.existing[station].instrument()))
            .chain(arriving.map(|one| Instrument { at: self.sites[one.site].at, kind: one.kind }))
            .collect()
    }

    /// With all that is paid for whatever the solver chooses.
    pub fn cost(&self, basket: Basket) -> f64 {
        let sensors = basket.sensors + self.calibration_sensors;
        self.committed + self.prices.cost(Basket { sensors, ..basket })
    }

    /// How many more of a type `budget` buys on top of `basket`; `None` if it cannot pay even that.
    pub fn most_affordable(&self, kind: Kind, basket: Basket, budget: f64) -> Option<usize> {
        self.prices.most_within(kind, self.cost(basket), budget)
    }

    /// The indices of the stations that are worth moving: a dearer move is outdone by a purchase.
    pub fn movable(&self) -> impl Iterator<Item = usize> {
        (0..self.existing.len()).filter(|&station| {
            let Existing { kind, role, .. } = self.existing[station];
            role == Role::Movable && self.max_moves > 0 && self.prices.moving < self.prices.of(kind)
        })
    }

    /// How many of these indices in `existing` are of a type.
    pub fn count_stations(&self, kind: Kind, stations: &[usize]) -> usize {
        kind.count_among(stations.iter().map(|&station| self.existing[station].kind))
    }

    /// Of ascending sites, the first in a cell of the greatest weight.
    pub fn weightiest(&self, sites: impl IntoIterator<Item = usize>) -> Option<usize> {
        let weight = |site: usize| self.demand[self.sites[site].cell].weight;
        sites.into_iter().reduce(|best, site| {
            if weight(site) > weight(best) * (1.0 + TIE) { site } else { best }
        })
    }

    /// Whether a monitor beyond the minimum can be a better buy than sensors.
    pub fn extra_monitors_can_pay(&self) -> bool {
        self.tiers.map_or(self.prices.monitor < self.prices.sensor, |tiers| tiers.monitor > 0.0)
    }

    /// How many monitors must be bought, for `min_monitors` or to give calibration sensors a host.
    pub fn monitors_needed(&self) -> usize {
        let own = self.existing.iter().filter(|station| station.role != Role::Neighbour);
        let required = self.min_monitors.max(usize::from(self.calibration_sensors > 0));
        required.saturating_sub(Kind::Monitor.count_among(own.map(|station| station.kind)))
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BudgetPoint {
    pub cost: f64,
    pub satisfaction: f64,
}
