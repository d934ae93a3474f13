//! QGIS projects, with the GeoPackages and styles that they draw.

pub mod batch;
pub mod city;
mod project;
mod style;
