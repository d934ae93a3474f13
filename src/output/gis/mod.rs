//! The files that a GIS or a spreadsheet opens.

pub mod csv;
pub mod geojson;
pub mod geotiff;
pub mod layer;
mod ogr;
pub mod placements;
pub mod shapefile;
