//! A network as named instruments: those that stay as they are, and those that are bought or moved.

use serde::{Deserialize, Serialize};

use super::Station;
use crate::geodesy::LonLat;
use crate::solve::{Basket, Instrument, Kind, Prices, Role};

/// A station that exists today.
#[derive(Debug, Clone)]
pub struct Standing {
    pub station: Station,
    pub role: Role,
    /// Its number in an earlier plan.
    pub id: Option<usize>,
}

/// An instrument that is bought, or a station that is moved.
#[derive(Debug, Clone)]
pub struct Planned {
    pub station: Station,
    pub cost: f64,
    /// Where it stands today, if it is moved.
    pub from: Option<LonLat>,
    pub is_calibration: bool,
    /// From 1, where an earlier plan settled them.
    pub id: Option<usize>,
    pub phase: Option<usize>,
}

impl Planned {
    pub fn bought(station: Station, cost: f64) -> Self {
        Self { station, cost, from: None, is_calibration: false, id: None, phase: None }
    }

    pub fn before_the_move(&self) -> Option<Instrument> {
        self.from.map(|at| Instrument { at, kind: self.station.kind })
    }
}

/// A site that the field survey ruled out. Plan records store these.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Rejected {
    pub id: Option<usize>,
    pub is_monitor: bool,
    pub lon: f64,
    pub lat: f64,
}

impl Rejected {
    pub fn at(&self) -> LonLat {
        LonLat { lon: self.lon, lat: self.lat }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Layout {
    pub staying: Vec<Standing>,
    pub new: Vec<Planned>,
    /// Calibration sensors that are bought too, and get their monitors once the phases are known.
    pub unplaced_calibration: usize,
}

impl Layout {
    /// Kept sites may have been signed for at other prices than these.
    pub fn cost(&self, prices: Prices) -> f64 {
        let price = |one: &Planned| {
            if one.from.is_some() { prices.moving } else { prices.of(one.station.kind) }
        };
        let difference = self.new.iter().fold(0.0, |sum, one| sum + (one.cost - price(one)));
        prices.cost(self.basket()) + difference
    }

    pub fn basket(&self) -> Basket {
        let bought = self.new.iter().filter(|one| one.from.is_none());
        let monitors = Kind::Monitor.count_among(bought.clone().map(|one| one.station.kind));
        let bought = bought.count();
        Basket {
            sensors: bought - monitors + self.unplaced_calibration,
            monitors,
            moves: self.new.len() - bought,
        }
    }

    /// Every instrument that counts in the score today.
    pub fn today(&self) -> Vec<Instrument> {
        let staying = self.staying.iter().map(|one| one.station.instrument());
        staying.chain(self.new.iter().filter_map(Planned::before_the_move)).collect()
    }
}
