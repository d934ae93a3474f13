//! Test files in publishers' formats.

use std::io::Write;
use std::path::Path;
use std::sync::LazyLock;

use gdal::raster::{Buffer, RasterBand, RasterCreationOptions};
use gdal::spatial_ref::SpatialRef;
use gdal::{Dataset, DatasetOptions, DriverManager, GdalOpenFlags};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::scene::{COLUMNS, ROWS, Scene, lats};

/// A GeoTIFF as WorldPop writes them, of the scene's size. `finish` sees each band with its index.
pub fn tiled(scene: &Scene, name: &str, bands: &[&[f64]], finish: impl Fn(usize, &mut RasterBand)) {
    let options = RasterCreationOptions::from_iter(["COMPRESS=LZW", "TILED=YES", "BIGTIFF=YES"]);
    let driver = DriverManager::get_driver_by_name("GTiff").unwrap();
    let (path, size) = (scene.folder.path(name), (COLUMNS, ROWS));
    let mut file = driver
        .create_with_band_type_with_options::<f32, _>(path, COLUMNS, ROWS, bands.len(), &options)
        .unwrap();
    file.set_geo_transform(&scene.transform()).unwrap();
    file.set_spatial_ref(&SpatialRef::from_epsg(4326).unwrap()).unwrap();
    for (index, values) in bands.iter().enumerate() {
        let mut band = file.rasterband(index + 1).unwrap();
        finish(index, &mut band);
        band.write((0, 0), size, &mut Buffer::new(size, values.to_vec())).unwrap();
    }
    file.close().unwrap();
}

pub fn convert(from: &Dataset, driver: &str, to: &Path, options: &[&str]) {
    let driver = DriverManager::get_driver_by_name(driver).unwrap();
    let options = RasterCreationOptions::from_iter(options.iter().copied());
    from.create_copy(&driver, to, &options).unwrap().close().unwrap();
}

pub fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

pub fn bytes(scene: &Scene, name: &str) -> Vec<u8> {
    std::fs::read(scene.folder.path(name)).unwrap()
}

/// A NetCDF file, described in GDAL's XML for arrays.
#[derive(Default, Clone)]
pub struct NetCdf {
    dimensions: String,
    arrays: String,
}

impl NetCdf {
    /// With single-precision `lon` and `lat`, the latter ascending, as EDGAR has them.
    pub fn lon_lat(lons: &[f64]) -> Self {
        let lats: Vec<f64> = lats().into_iter().rev().collect();
        Self::default().axis("lon", lons, "degrees_east").axis("lat", &lats, "degrees_north")
    }

    pub fn dimension(mut self, name: &str, size: usize) -> Self {
        self.dimensions += &format!("<Dimension name='{name}' size='{size}'/>");
        self
    }

    pub fn axis(self, name: &str, values: &[f64], unit: &str) -> Self {
        self.dimension(name, values.len()).floats(name, name, values, unit)
    }

    pub fn months(self) -> Self {
        let days: Vec<f64> = (0..12).map(|month| f64::from(month) * 30.0 + 15.0).collect();
        self.axis("time", &days, "days since 2018-01-01")
    }

    pub fn labels(self, name: &str, labels: &[&str]) -> Self {
        let values: String = labels.iter().map(|label| format!("<Value>{label}</Value>")).collect();
        let content =
            format!("<InlineValuesWithValueElement>{values}</InlineValuesWithValueElement>");
        self.dimension(name, labels.len()).array(name, "String", name, &content)
    }

    pub fn floats(self, name: &str, dimensions: &str, values: &[f64], unit: &str) -> Self {
        self.numbers(name, "Float32", dimensions, values, &format!("<Unit>{unit}</Unit>"))
    }

    pub fn numbers(
        self,
        name: &str,
        kind: &str,
        dimensions: &str,
        values: &[f64],
        tags: &str,
    ) -> Self {
        let values: Vec<String> =
            values.iter().map(|value| format!("{value:e}").to_lowercase()).collect();
        let content = format!("{tags}<InlineValues>{}</InlineValues>", values.join(" "));
        self.array(name, kind, dimensions, &content)
    }

    fn array(mut self, name: &str, kind: &str, dimensions: &str, content: &str) -> Self {
        let references: String =
            dimensions.split(' ').map(|name| format!("<DimensionRef ref='{name}'/>")).collect();
        self.arrays += &format!(
            "<Array name='{name}'><DataType>{kind}</DataType>{references}{content}</Array>"
        );
        self
    }

    /// `version` is 3 or 4.
    pub fn write(&self, scene: &Scene, name: &str, version: u8) {
        let Self { dimensions, arrays } = self;
        let xml = format!("<VRTDataset><Group name='/'>{dimensions}{arrays}</Group></VRTDataset>");
        let open_flags = GdalOpenFlags::GDAL_OF_MULTIDIM_RASTER;

        let format = if version == 3 { "FORMAT=NC" } else { "FORMAT=NC4" };
        // HDF5 prints diagnostics on any thread but the first that used it.
        static THREAD: LazyLock<ThreadPool> =
            LazyLock::new(|| ThreadPoolBuilder::new().num_threads(1).build().unwrap());
        THREAD.install(|| {
            let arrays = Dataset::open_ex(xml, DatasetOptions { open_flags, ..Default::default() });
            convert(&arrays.unwrap(), "netCDF", &scene.folder.path("draft.nc"), &[format]);
        });
        // A program that another test starts meanwhile inherits HDF5's lock on the file.
        scene.folder.write(name, bytes(scene, "draft.nc"));
        std::fs::remove_file(scene.folder.path("draft.nc")).unwrap();
    }
}
