//! Validated settings. Paths here are ready to open.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Money, Target};
use crate::error::Error;
use crate::format::Currency;
use crate::geodesy::LonLat;
use crate::input::raster::{LayerKind, LayerSource, Missing};
use crate::input::source::Source;
use crate::solve::{Decay, Kind, Prices, SolverSettings, Tiers};

#[derive(Debug, Clone)]
pub struct Config {
    /// Every `[[city]]`, then every row of `[cities]`.
    pub cities: Vec<City>,
    pub output: OutputSettings,
    /// One budget for all cities. Each city's own `budget` is then 0 until it is split.
    pub total_budget: Option<f64>,
    /// The other columns of `[cities]`, if the config does not say which has the names.
    pub other_name_fields: Vec<String>,
    pub warnings: Vec<String>,
}

impl Config {
    /// No two cities name different ones.
    pub fn currency(&self) -> Currency {
        let settings = self.cities.iter().filter_map(|city| city.settings.as_ref().ok());
        Currency(settings.filter_map(|city| city.money.currency.0.clone()).next())
    }
}

#[derive(Debug, Clone)]
pub struct City {
    pub name: String,
    /// The city's folder: safe, and distinct among all of the config's cities.
    pub slug: String,
    /// A bad row of `[cities]` fails that city alone.
    pub settings: Result<CitySettings, Error>,
}

#[derive(Debug, Clone)]
pub struct CitySettings {
    pub name: String,
    pub survey: GridSettings,
    /// One per entry of `survey.layers`, summing to 1.
    pub layer_weights: Vec<f64>,
    /// Infinite where a target has no cap.
    pub budget: f64,
    /// Whether that is its share of `total_budget`.
    pub shares_a_total: bool,
    /// What the budget pays for each, over all of `money.years`.
    pub prices: Prices,
    pub money: Money,
    pub min_monitors: MinMonitors,
    pub calibration_sensors: usize,
    pub max_moves: usize,
    /// With `within_km`, `layer_weights` and `decay` are those of people within that distance.
    pub target: Target,
    pub decay: Decay,
    pub tiers: Option<Tiers>,
    pub constraints: Constraints,
    pub solver: SolverSettings,
    /// The polygons to report by, if not the boundary's own.
    pub parts: Option<Source>,
    /// Ascending.
    pub reach_km: Vec<f64>,
    /// Every value used, in the config's own shape, for `summary.json`.
    pub as_used: serde_json::Value,
}

impl CitySettings {
    /// Gives the city its share of a total budget.
    pub fn set_budget(&mut self, budget: f64) {
        (self.budget, self.shares_a_total) = (budget, true);
        self.as_used["instruments"]["budget"] = budget.into();
    }

    /// The part of an instrument's price that runs and replaces it.
    pub fn later_cost(&self, kind: Kind) -> f64 {
        self.prices.of(kind) - self.money.of(kind).purchase
    }

    /// The distances at which to count people, with the target's among them.
    pub fn reach_distances(&self) -> Vec<f64> {
        let mut distances = self.reach_km.clone();
        distances.extend(self.target.within_km);
        distances.sort_by(f64::total_cmp);
        distances.dedup();
        distances
    }

    /// `as_used`, with the defaults that depend on the kind that each layer was read as.
    pub fn as_used_with(&self, kinds: impl Iterator<Item = LayerKind>) -> serde_json::Value {
        let mut used = self.as_used.clone();
        for (layer, kind) in self.survey.layers.iter().zip(kinds) {
            let entry = &mut used["layers"][&layer.name];
            entry["kind"] = kind.name().into();
            if layer.missing.is_none() {
                entry["missing"] = Missing::default_for(kind).name().into();
            }
        }
        used
    }
}

/// All that decides the grid and its layer values: while these are equal, nothing is read again.
#[derive(Debug, Clone, PartialEq)]
pub struct GridSettings {
    pub area: Area,
    pub cell_km: f64,
    pub crs: Option<String>,
    /// Population first.
    pub layers: Vec<LayerSource>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Area {
    Boundary(Source),
    /// One feature of `[cities]`, in WGS 84.
    Shape(Arc<geo::MultiPolygon>),
    Bbox {
        west: f64,
        south: f64,
        east: f64,
        north: f64,
    },
    Square {
        centre: LonLat,
        size_km: f64,
    },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum MinMonitors {
    Count(usize),
    Cpcb,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Constraints {
    pub existing: Option<Source>,
    pub sensor_in_any: Option<Zone>,
    pub sensor_in_each: Option<Zone>,
    pub monitor_in_each: Option<Zone>,
    pub no_monitor: Option<Zone>,
    pub no_instrument: Option<Zone>,
    pub candidates: Option<Zone>,
    pub decisions: Option<Source>,
    /// `None` counts as 0, with a warning of the stations that it leaves out.
    pub neighbours_km: Option<f64>,
}

#[derive(Debug, Clone, PartialEq)]
#[expect(clippy::large_enum_variant, reason = "a city has only a handful")]
pub enum Zone {
    Cells(Vec<u32>),
    File(Source),
}

#[derive(Debug, Clone, PartialEq)]
pub struct OutputSettings {
    pub dir: PathBuf,
    pub formats: Vec<Format>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    GeoJson,
    Shapefile,
    GeoPackage,
    Csv,
    Kml,
}
