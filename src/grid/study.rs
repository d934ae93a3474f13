//! Weights and constraints on a surveyed grid.

use super::{Inputs, Survey};
use crate::config::CitySettings;
use crate::error::Result;
use crate::geodesy::LonLat;
use crate::solve::{Kind, Problem};

/// A `Problem`, with what ties its numbers back to the map.
#[derive(Debug, Clone)]
pub struct Study {
    /// Its `demand` follows `Grid::cells`.
    pub problem: Problem,
    /// One per entry of `problem.sites`.
    pub sites: Vec<SiteLabel>,
    /// One per entry of `problem.existing`.
    pub existing: Vec<Station>,
    /// Per cell.
    pub can_host: Vec<bool>,
    pub zones: Vec<ZoneShape>,
    /// How each constraint was understood, a line each, for `airsite check`.
    pub accounts: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone)]
pub struct SiteLabel {
    pub cell: u32,
    /// A candidate's name, else empty.
    pub name: String,
}

/// An instrument that the user named, at its true coordinates.
#[derive(Debug, Clone)]
pub struct Station {
    pub name: String,
    pub kind: Kind,
    pub at: LonLat,
    pub cell: u32,
}

/// One feature of a constraint, in WGS 84, for maps.
#[derive(Debug, Clone)]
pub struct ZoneShape {
    /// Its config key, such as `no_monitor`.
    pub constraint: &'static str,
    pub name: String,
    pub geometry: geo::Geometry,
}

impl Study {
    pub fn new(_settings: &CitySettings, _survey: &Survey, _inputs: &Inputs) -> Result<Self> {
        todo!()
    }
}
