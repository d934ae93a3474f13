//! Makes the data that the examples and benchmarks read. The same command gives the same numbers.
//!
//! `cargo run --example make_data -- --help`

mod country;
mod geotiff;
mod noise;
mod paper;
mod sample;
mod settlement;

use std::path::PathBuf;

use clap::Parser;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
enum Data {
    /// The synthetic coastal city, as in rasters/
    Sample { folder: PathBuf },
    /// The paper's 3 × 3 tables as GeoTIFFs, as in examples/paper-3x3/
    Paper { folder: PathBuf },
    /// A synthetic population raster of the size and layout of WorldPop's for India
    Country {
        resolution: country::Resolution,
        /// A CSV file with Longitude and Latitude columns: a city is put at each
        cities: PathBuf,
        file: PathBuf,
    },
}

fn main() -> Result<()> {
    match Data::parse() {
        Data::Sample { folder } => sample::write(&folder),
        Data::Paper { folder } => paper::write(&folder),
        Data::Country { resolution, cities, file } => country::write(resolution, &cities, &file),
    }
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;

    /// Pixels are compared rather than bytes, which differ between releases of GDAL.
    fn content(path: &Path) -> (String, Vec<f64>) {
        if path.extension().unwrap() != "tif" {
            return (std::fs::read_to_string(path).unwrap(), Vec::new());
        }
        let dataset = gdal::Dataset::open(path).unwrap();
        let band = dataset.rasterband(1).unwrap();
        let layout = (dataset.geo_transform().unwrap(), band.size(), band.no_data_value());
        (format!("{layout:?} {}", band.unit()), band.read_band_as().unwrap().data().to_vec())
    }

    /// Returns their size in bytes.
    fn assert_committed(write: fn(&Path) -> Result<()>, folder: &str, files: usize) -> u64 {
        let made = tempfile::tempdir().unwrap();
        write(made.path()).unwrap();
        let sizes = std::fs::read_dir(made.path()).unwrap().map(|entry| {
            let entry = entry.unwrap();
            let kept = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).join(entry.file_name());
            assert!(content(&entry.path()) == content(&kept), "{} is stale", kept.display());
            kept.metadata().unwrap().len()
        });
        let sizes: Vec<u64> = sizes.collect();
        assert_eq!(sizes.len(), files);
        sizes.iter().sum()
    }

    #[test]
    fn the_committed_sample_is_what_this_makes_and_is_under_a_megabyte() {
        assert!(assert_committed(sample::write, "rasters", 5) < 1_000_000);
    }

    #[test]
    fn the_committed_paper_case_is_what_this_makes() {
        assert_committed(paper::write, "examples/paper-3x3", 2);
    }
}
