//! `grid.tif`.

use std::path::Path;

use gdal::raster::{Buffer, RasterCreationOptions};
use gdal::spatial_ref::SpatialRef;
use gdal::{DriverManager, Metadata};
use ndarray::Array2;

use crate::error::Result;
use crate::output::bands::Band;
use crate::output::files::save_from_gdal;
use crate::results::CityResult;

const TILE_SIDE: usize = 256;

/// A smaller grid is compressed in a moment, and in a batch other cities keep the threads busy.
const CELLS_FOR_THREADS: usize = 500_000;

pub fn write(folder: &Path, result: &CityResult, crs: &SpatialRef) -> Result<()> {
    // GDAL puts a CRS that GeoTIFF's keys cannot express into the sidecar.
    save_from_gdal(folder, &["grid.tif", "grid.tif.aux.xml"], |path| build(path, result, crs))
}

fn build(path: &str, result: &CityResult, crs: &SpatialRef) -> gdal::errors::Result<()> {
    let grid = &result.gridded.grid;
    let bands = Band::all(result);
    let tiled = if grid.lattice.columns.min(grid.lattice.rows) > TILE_SIDE {
        "TILED=YES"
    } else {
        "TILED=NO"
    };
    let is_large = grid.cells.len() > CELLS_FOR_THREADS;
    let threads =
        format!("NUM_THREADS={}", if is_large { rayon::current_num_threads() } else { 1 });
    let options =
        ["COMPRESS=DEFLATE", "ZLEVEL=1", "INTERLEAVE=BAND", "BIGTIFF=IF_SAFER", tiled, &threads];
    let mut dataset = DriverManager::get_driver_by_name("GTiff")?
        .create_with_band_type_with_options::<f64, _>(
            path,
            grid.lattice.columns,
            grid.lattice.rows,
            bands.len(),
            &RasterCreationOptions::from_iter(options),
        )?;
    dataset.set_geo_transform(&[
        grid.lattice.west,
        grid.lattice.size,
        0.,
        grid.lattice.north,
        0.,
        -grid.lattice.size,
    ])?;
    dataset.set_spatial_ref(crs)?;
    for (target, band) in dataset.rasterbands().zip(&bands) {
        let mut target = target?;
        target.set_description(band.name())?;
        target.set_no_data_value(Some(f64::NAN))?;
    }
    for (number, band) in (1..).zip(bands) {
        let mut values = Array2::from_elem((grid.lattice.rows, grid.lattice.columns), f64::NAN);
        for index in 0..grid.cells.len() {
            values[grid.row_column(index)] = band.value(result, index);
        }
        let size = (grid.lattice.columns, grid.lattice.rows);
        dataset.rasterband(number)?.write((0, 0), size, &mut Buffer::from(values))?;
        // Otherwise every band waits in GDAL's cache, uncompressed.
        dataset.flush_cache()?;
    }
    dataset.close()
}
