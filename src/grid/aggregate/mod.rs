//! Pixels to cells, by exact area overlap.

use super::Grid;
use crate::error::Result;
use crate::input::raster::{self, LayerKind, LayerSource};

#[derive(Debug, Clone)]
pub struct GriddedLayer {
    pub name: String,
    pub kind: LayerKind,
    /// Why it was read as this kind: `its name has "_pd_", WorldPop's mark of a density`.
    pub kind_reason: String,
    /// The unit of `values` and `total`: `people`, `t/yr`, `µg/m³`; empty if unknown.
    pub unit: String,
    /// The files that were read, as shown to users.
    pub files: Vec<String>,
    /// CRS, pixel size, variable and bands, in one line.
    pub account: String,
    /// Per cell: the amount, or for a `mean` the level. Finite and not negative.
    pub values: Vec<f64>,
    /// Per cell: whether a valid pixel overlaps its part of the area.
    pub has_data: Vec<bool>,
    /// The sum, or for a `mean` the area-weighted mean.
    pub total: f64,
    pub covered_percent: f64,
}

pub fn onto_grid(
    _source: &LayerSource,
    _grid: &Grid,
    _cache: &raster::Cache,
    _warnings: &mut Vec<String>,
) -> Result<GriddedLayer> {
    todo!()
}
