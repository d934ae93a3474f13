//! GeoTIFFs laid out as WorldPop's are: float32, LZW, 512-pixel tiles, nodata −99999.

use std::path::Path;

use gdal::raster::{Buffer, RasterCreationOptions};
use gdal::spatial_ref::SpatialRef;
use gdal::{DriverManager, Metadata};
use rayon::prelude::*;

use crate::Result;

pub const NODATA: f32 = -99999.0;
const TILE: usize = 512;

/// A rectangle of square pixels.
#[derive(Clone, Copy)]
pub struct Frame {
    pub west: f64,
    pub north: f64,
    pub pixel: f64,
    pub columns: usize,
    pub rows: usize,
}

impl Frame {
    pub fn centre(&self, column: usize, row: usize) -> (f64, f64) {
        (
            self.west + (column as f64 + 0.5) * self.pixel,
            self.north - (row as f64 + 0.5) * self.pixel,
        )
    }

    /// Each pixel's centre, row by row.
    pub fn centres(self) -> impl Iterator<Item = (f64, f64)> {
        (0..self.rows).flat_map(move |row| (0..self.columns).map(move |at| self.centre(at, row)))
    }

    fn tile(&self, column: usize, row: usize) -> Self {
        Self {
            west: self.west + column as f64 * self.pixel,
            north: self.north - row as f64 * self.pixel,
            pixel: self.pixel,
            columns: TILE.min(self.columns - column),
            rows: TILE.min(self.rows - row),
        }
    }
}

pub struct GeoTiff<'a> {
    pub frame: Frame,
    pub crs: &'a str,
    pub description: &'a str,
    pub unit: Option<&'a str>,
    pub big: bool,
}

impl GeoTiff<'_> {
    /// `fill` gives one tile's pixels, row by row. One row of tiles is in memory at a time.
    pub fn write(&self, path: &Path, fill: impl Fn(Frame) -> Vec<f32> + Sync) -> Result<()> {
        let Frame { west, north, pixel, columns, rows } = self.frame;
        let options = RasterCreationOptions::from_iter([
            "COMPRESS=LZW",
            "TILED=YES",
            &format!("BLOCKXSIZE={TILE}"),
            &format!("BLOCKYSIZE={TILE}"),
            "NUM_THREADS=ALL_CPUS",
            if self.big { "BIGTIFF=YES" } else { "BIGTIFF=NO" },
        ]);
        let mut dataset = DriverManager::get_driver_by_name("GTiff")?
            .create_with_band_type_with_options::<f32, _>(path, columns, rows, 1, &options)?;
        dataset.set_geo_transform(&[west, pixel, 0.0, north, 0.0, -pixel])?;
        dataset.set_spatial_ref(&SpatialRef::from_definition(self.crs)?)?;
        dataset.set_metadata_item("TIFFTAG_IMAGEDESCRIPTION", self.description, "")?;
        dataset.rasterband(1)?.set_no_data_value(Some(NODATA.into()))?;
        if let Some(unit) = self.unit {
            dataset.rasterband(1)?.set_metadata_item("units", unit, "")?;
        }
        for row in (0..rows).step_by(TILE) {
            let make = |column| {
                let tile = self.frame.tile(column, row);
                (column, Buffer::new((tile.columns, tile.rows), fill(tile)))
            };
            let tiles: Vec<_> = (0..columns).into_par_iter().step_by(TILE).map(make).collect();
            for (column, mut tile) in tiles {
                let corner = (column as isize, row as isize);
                dataset.rasterband(1)?.write(corner, tile.shape(), &mut tile)?;
            }
            dataset.flush_cache()?;
        }
        Ok(dataset.close()?)
    }
}
