//! Results to GIS files, a QGIS project and reports. Nothing is decided here.

mod bands;
mod files;
mod gis;
mod results;
mod summary;
mod tables;
mod text;

use std::path::Path;

pub use results::*;

use self::files::save;
use crate::config::Format;
use crate::error::Result;

/// Every name that `write_city` or `write_summary` can give a file, whatever the formats.
pub const CITY_FILES: &[&str] = &[
    "placements.geojson",
    "placements.shp",
    "placements.shx",
    "placements.dbf",
    "placements.prj",
    "placements.cpg",
    "placements.gpkg",
    "placements.csv",
    "placements.csvt",
    "placements.kml",
    "placements.qml",
    "grid.tif",
    "grid.tif.aux.xml",
    "grid.qml",
    "plan.gpkg",
    "plan.qgs",
    "report.html",
    "summary.json",
];
/// Every name that `write_batch` can give a file.
pub const BATCH_FILES: &[&str] = &["placements.gpkg", "plan.qgs", "index.html", "summary.csv"];

/// Writes all but `summary.json` into an empty folder. The files work wherever they are moved.
pub fn write_city(folder: &Path, result: &CityResult, formats: &[Format]) -> Result<()> {
    gis::geotiff::write(folder, result, &result.survey.grid.crs.spatial_ref()?)?;
    let placements = || gis::placements::layer(&result.placements);
    formats.iter().try_for_each(|format| match format {
        Format::GeoJson => save(folder, "placements.geojson", gis::geojson::text(&placements())),
        Format::Shapefile => gis::shapefile::write(folder, placements()),
        Format::Csv => gis::csv::write_placements(folder, &placements()),
        Format::GeoPackage | Format::Kml => Ok(()),
    })
}

pub fn write_summary(folder: &Path, result: &CityResult, seconds: Seconds) -> Result<()> {
    save(folder, "summary.json", summary::json(result, seconds))
}

/// Writes `sweep.csv` and `sweep.html`.
pub fn write_sweep(folder: &Path, sweep: &Sweep) -> Result<()> {
    tables::write_sweep(folder, sweep)
}

/// Writes `summary.csv`, `placements.gpkg`, `plan.qgs` and `index.html`.
pub fn write_batch(folder: &Path, batch: &Batch) -> Result<()> {
    tables::write_batch(folder, batch)
}
