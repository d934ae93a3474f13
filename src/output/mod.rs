//! Results to GIS files, a QGIS project and reports. Nothing is decided here.

mod results;

use std::path::Path;

pub use results::*;

use crate::config::Format;
use crate::error::Result;

/// Every name that `write_city` or `write_summary` can give a file, whatever the formats.
pub const CITY_FILES: &[&str] = &["summary.json"];
/// Every name that `write_batch` can give a file.
pub const BATCH_FILES: &[&str] = &["summary.csv"];

/// Writes all but `summary.json` into an empty folder. The files work wherever they are moved.
pub fn write_city(_folder: &Path, _result: &CityResult, _formats: &[Format]) -> Result<()> {
    todo!()
}

pub fn write_summary(_folder: &Path, _result: &CityResult, _seconds: Seconds) -> Result<()> {
    todo!()
}

/// Writes `sweep.csv` and `sweep.html`.
pub fn write_sweep(_folder: &Path, _sweep: &Sweep) -> Result<()> {
    todo!()
}

/// Writes `summary.csv`, `placements.gpkg`, `plan.qgs` and `index.html`.
pub fn write_batch(_folder: &Path, _batch: &Batch) -> Result<()> {
    todo!()
}
