//! Projection, overlap aggregation, weights and zones: from inputs to a `Problem`.
//!
//! Files are read into a `GriddedCity` (the `cells`, with each layer's `aggregate`) and a
//! `geography` (the constraints' places). `siting_problem` makes the `Problem` from those two alone.

mod aggregate;
mod cells;
mod clip;
mod constraint_reader;
mod cpcb;
mod decisions;
mod existing;
mod geography;
mod given_network;
mod ground_side;
mod kept_sites;
mod lattice;
mod layout;
mod overlap;
mod parts;
mod plan_rows;
mod price_warnings;
mod read_geography;
mod region;
mod required_zones;
mod sites;
mod siting_problem;
mod station_types;
mod stations;
mod study_area;
#[cfg(test)]
mod tests;
mod theta_warnings;
mod violation_messages;
mod weights;

pub use aggregate::GriddedLayer;
pub use cells::{Cell, Grid};
pub use decisions::{Decision, Verdict};
pub use geography::ZoneShape;
pub use given_network::GivenNetwork;
pub use layout::{Layout, Planned, Rejected};
pub use parts::Parts;
pub use plan_rows::{PlanRow, Status};
pub use price_warnings::DOLLAR_PRICES;
pub use read_geography::read_decisions;
pub use siting_problem::SitingProblem;
pub use stations::Station;
pub use stations::is_same_site;

use crate::config::GridSettings;
use crate::error::Result;
use crate::input::{raster, vector};

/// What one run has opened so far, shared by its cities.
#[derive(Default)]
pub struct Inputs {
    pub rasters: raster::Cache,
    pub vectors: vector::Cache,
}

/// A city's grid with every layer's values on it.
#[derive(Debug)]
pub struct GriddedCity {
    pub grid: Grid,
    /// Population first.
    pub layers: Vec<GriddedLayer>,
    pub warnings: Vec<String>,
}

impl GriddedCity {
    pub fn read(settings: &GridSettings, inputs: &Inputs) -> Result<Self> {
        let mut warnings = Vec::new();
        let grid = Grid::lay_out(settings, &inputs.vectors, &mut warnings)?;
        let mut layers = Vec::new();
        for source in &settings.layers {
            let population = settings.layers.first().zip(layers.first());
            layers.push(aggregate::onto_grid(source, &grid, inputs, population, &mut warnings)?);
        }
        Ok(Self { grid, layers, warnings })
    }

    pub fn population(&self) -> &GriddedLayer {
        &self.layers[0]
    }
}
