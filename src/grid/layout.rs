//! The rectangle of cells around a study area.

use geo::MultiPolygon;

use crate::config::SurveySettings;
use crate::crs::Crs;
use crate::error::Result;
use crate::geodesy::LonLat;
use crate::input::vector;

#[derive(Debug, Clone)]
pub struct Grid {
    pub crs: Crs,
    /// The north-west corner and the side of a cell, in the units of `crs`.
    pub west: f64,
    pub north: f64,
    pub cell_size: f64,
    pub cell_km: f64,
    pub rows: usize,
    pub columns: usize,
    /// The study area in `crs`.
    pub area: MultiPolygon,
    pub area_lon_lat: MultiPolygon,
    /// The parts that the boundary file had (wards, say), in WGS 84, for maps.
    pub parts_lon_lat: Vec<MultiPolygon>,
    /// The cells that overlap the area, by ascending number. All per-cell arrays follow this order.
    pub cells: Vec<Cell>,
}

#[derive(Debug, Clone, Copy)]
pub struct Cell {
    /// From 1, row by row from the north-west corner of the rectangle.
    pub number: u32,
    pub centre: LonLat,
    pub centre_inside: bool,
    /// True ground area of the part that lies in the study area.
    pub inside_km2: f64,
}

impl Grid {
    pub fn lay_out(
        _settings: &SurveySettings,
        _vectors: &vector::Cache,
        _warnings: &mut Vec<String>,
    ) -> Result<Self> {
        todo!()
    }
}
