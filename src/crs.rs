//! Coordinate reference systems and the transformations between them.

use gdal::spatial_ref::SpatialRef;
use geo::Coord;

use crate::error::Result;
use crate::geodesy::LonLat;

/// A CRS as plain text, so that it can cross threads. Axes are always x (east), then y (north).
#[derive(Debug, Clone, PartialEq)]
pub struct Crs {
    wkt: String,
}

impl Crs {
    pub fn wgs84() -> Self {
        todo!()
    }
    /// From what a user writes: `EPSG:32643`, a PROJ string or WKT.
    pub fn parse(_definition: &str) -> Result<Self> {
        todo!()
    }
    pub fn from_spatial_ref(_reference: &SpatialRef) -> Result<Self> {
        todo!()
    }
    pub fn equal_area_at(_centre: LonLat) -> Result<Self> {
        todo!()
    }
    /// With the traditional lon, lat axis order set.
    pub fn spatial_ref(&self) -> Result<SpatialRef> {
        todo!()
    }
    pub fn is_geographic(&self) -> bool {
        todo!()
    }
    /// A short name for people: `EPSG:4326 (WGS 84)`.
    pub fn label(&self) -> String {
        todo!()
    }
}

/// Not `Sync`: make one per worker.
pub struct Transform {}

impl Transform {
    pub fn new(_from: &Crs, _to: &Crs) -> Result<Self> {
        todo!()
    }
    /// In place. A point outside either CRS's domain becomes NaN.
    pub fn apply(&self, _points: &mut [Coord]) {
        todo!()
    }
}
