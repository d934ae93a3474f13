//! A synthetic country with the extent of WorldPop's India files, for benchmarks.

use std::path::Path;

use geo::{Contains, Intersects, Point, Polygon, Rect};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Result;
use crate::geotiff::{Frame, GeoTiff, NODATA};
use crate::noise::Noise;
use crate::settlement::{self, Centre};

const SEED: u64 = 2020;
const TOWNS: usize = 9000;
/// No real coast or border. It holds every city, and all of an 1,800 km square at 79° E, 23° N,
/// so that every cell of the largest benchmark has people in it.
const LAND: [(f64, f64); 16] = [
    (77.5, 7.9),
    (79.2, 9.0),
    (80.6, 12.6),
    (81.0, 14.3),
    (87.8, 14.3),
    (89.0, 22.0),
    (93.0, 23.0),
    (96.0, 27.5),
    (89.2, 28.0),
    (88.9, 31.4),
    (79.0, 31.6),
    (77.5, 34.8),
    (73.8, 34.8),
    (69.1, 31.2),
    (70.2, 14.3),
    (74.0, 14.2),
];

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Resolution {
    /// People per km², as in ind_pd_2020_1km.tif
    #[value(name = "1km")]
    Kilometre,
    /// People per pixel, as in ind_ppp_2020.tif
    #[value(name = "100m")]
    Hectometre,
}

pub fn write(resolution: Resolution, cities: &Path, file: &Path) -> Result<()> {
    let (pixel, columns, rows) = match resolution {
        Resolution::Kilometre => (1.0 / 120.0, 3508, 3451),
        Resolution::Hectometre => (1.0 / 1200.0, 35_075, 34_497),
    };
    let frame = Frame { west: 68.18625, north: 35.50375, pixel, columns, rows };
    let centres = centres(cities)?;
    let land = Polygon::new(LAND.to_vec().into(), Vec::new());
    let description = "Synthetic population, for benchmarks";
    // Under its own name only once whole, since benchmarks reuse the file if it is there.
    let unfinished = file.with_extension("part");
    GeoTiff { frame, crs: "EPSG:4326", description, unit: None, big: true }
        .write(&unfinished, |tile| fill(tile, resolution, &centres, &land))?;
    Ok(std::fs::rename(unfinished, file)?)
}

#[derive(serde::Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Row {
    longitude: f64,
    latitude: f64,
}

/// Sizes follow the rank-size rule, with the cities' ranks drawn by lot.
fn centres(cities: &Path) -> Result<Vec<Centre>> {
    let mut random = ChaCha8Rng::seed_from_u64(SEED);
    let mut centres = Vec::new();
    for row in csv::Reader::from_path(cities)?.deserialize() {
        let Row { longitude, latitude } = row?;
        let people = 16e6 / random.random_range(1.0..130.0_f64).powf(0.8);
        centres.extend(Centre::new(longitude, latitude, people).into_city(&mut random));
    }
    for rank in 0..TOWNS {
        let (lon, lat) = (random.random_range(68.0..97.0), random.random_range(7.0..35.0));
        let people = 400_000.0 * fertility(lon, lat) / (1.0 + rank as f64 / 130.0).powf(0.8);
        centres.push(Centre::new(lon, lat, people));
    }
    Ok(centres)
}

/// Around 1: several times that in crowded plains, a small part of it in deserts and hills.
fn fertility(lon: f64, lat: f64) -> f64 {
    (1.4 * Noise(SEED).rough(lon, lat, 4.0, 5) - 0.4).exp()
}

fn fill(tile: Frame, resolution: Resolution, centres: &[Centre], land: &Polygon) -> Vec<f32> {
    let bounds = Rect::new(tile.centre(0, 0), tile.centre(tile.columns, tile.rows));
    let mut values = vec![NODATA; tile.columns * tile.rows];
    if !land.intersects(&bounds) {
        return values;
    }
    let is_inland = land.contains(&bounds);
    let settled = settlement::densities(tile, centres, |lon, lat| 1100.0 * fertility(lon, lat));
    let (mut farms, mut scale) = (0.0, 1.0);
    for (index, (lon, lat)) in tile.centres().enumerate() {
        // These change slowly, and are costly.
        if resolution == Resolution::Kilometre {
            farms = 70.0 * fertility(lon, lat);
        } else if (index % tile.columns).is_multiple_of(16) {
            farms = 70.0 * fertility(lon, lat);
            scale = settlement::pixel_km2(tile.pixel, lat);
        }
        if is_inland || land.contains(&Point::new(lon, lat)) {
            let density = (settled[index] + farms) * settlement::texture(lon, lat, tile.pixel);
            values[index] = (density * scale) as f32;
        }
    }
    values
}
