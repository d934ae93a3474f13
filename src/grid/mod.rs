//! Projection, overlap aggregation, weights and zones: from inputs to a `Problem`.

mod advice;
mod aggregate;
mod clip;
mod cpcb;
mod lattice;
mod layout;
mod network;
mod outline;
mod overlap;
mod region;
mod sensor_zones;
mod sites;
mod stations;
mod study;
mod weights;
mod zones;

pub use aggregate::GriddedLayer;
pub use layout::{Cell, Grid};
pub use network::Network;
pub use stations::Station;
pub use study::{Study, ZoneShape};

use crate::config::SurveySettings;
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
pub struct Survey {
    pub grid: Grid,
    /// Population first.
    pub layers: Vec<GriddedLayer>,
    pub warnings: Vec<String>,
}

impl Survey {
    pub fn read(settings: &SurveySettings, inputs: &Inputs) -> Result<Self> {
        let mut warnings = Vec::new();
        let grid = Grid::lay_out(settings, &inputs.vectors, &mut warnings)?;
        let layers = (settings.layers.iter())
            .map(|source| aggregate::onto_grid(source, &grid, &inputs.rasters, &mut warnings))
            .collect::<Result<_>>()?;
        Ok(Self { grid, layers, warnings })
    }

    pub fn population(&self) -> &GriddedLayer {
        &self.layers[0]
    }
}
