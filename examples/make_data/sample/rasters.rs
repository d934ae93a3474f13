//! The sample's people and emissions.

use std::f64::consts::TAU;
use std::path::Path;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::land;
use crate::Result;
use crate::geotiff::{Frame, GeoTiff, NODATA};
use crate::settlement::{self, Centre};

const SEED: u64 = 7;
const PEOPLE: Frame =
    Frame { west: 79.48, north: 11.38, pixel: 1.0 / 1200.0, columns: 504, rows: 672 };
/// An emission pixel's side, in population pixels.
const COARSER: usize = 24;
/// Position and tonnes a year: the port, steel works, a power station, brick kilns, mills.
const INDUSTRY: [(f64, f64, f64); 5] = [
    (-1.2, -1.8, 520.0),
    (-8.8, -7.4, 900.0),
    (-1.4, -11.4, 700.0),
    (-14.6, 1.0, 380.0),
    (-20.5, -22.0, 420.0),
];

pub fn write_population(path: &Path) -> Result<()> {
    let description = "Synthetic population: people per pixel";
    GeoTiff { frame: PEOPLE, crs: "EPSG:4326", description, unit: None, big: false }
        .write(path, |tile| people(tile).into_iter().map(|n| n.map_or(NODATA, round)).collect())
}

pub fn write_emissions(path: &Path) -> Result<()> {
    let frame = Frame {
        pixel: PEOPLE.pixel * COARSER as f64,
        columns: PEOPLE.columns / COARSER,
        rows: PEOPLE.rows / COARSER,
        ..PEOPLE
    };
    let mut tonnes = vec![0.0; frame.columns * frame.rows];
    for (index, ((lon, lat), people)) in PEOPLE.centres().zip(people(PEOPLE)).enumerate() {
        let (row, column) = (index / PEOPLE.columns / COARSER, index % PEOPLE.columns / COARSER);
        tonnes[row * frame.columns + column] += people.map_or(0.0, |n| emitted(lon, lat, n));
    }
    let description = "Synthetic PM2.5 emissions: tonnes per pixel a year";
    GeoTiff { frame, crs: "EPSG:4326", description, unit: Some("t/yr"), big: false }
        .write(path, |_| tonnes.iter().copied().map(round).collect())
}

/// `None` at sea.
fn people(frame: Frame) -> Vec<Option<f64>> {
    let settled = settlement::densities(frame, &centres(), |_, _| 1500.0);
    let count = |((lon, lat), density): ((f64, f64), f64)| {
        let (east, north) = land::east_north(lon, lat);
        let roadside = (-land::highway_km(east, north) / 0.3).exp();
        let density = (density + 90.0) * (1.0 + 0.5 * roadside) + 900.0 * roadside;
        let factor = land::built_share(east, north) * settlement::texture(lon, lat, frame.pixel);
        let people = density * factor * settlement::pixel_km2(frame.pixel, lat);
        let people = if land::is_river(east, north) { 0.0 } else { people };
        (east <= land::shore(north)).then_some(people)
    };
    frame.centres().zip(settled).map(count).collect()
}

fn centres() -> Vec<Centre> {
    let centre = |east, north, people| {
        let (lon, lat) = land::lon_lat(east, north);
        Centre::new(lon, lat, people)
    };
    let mut random = ChaCha8Rng::seed_from_u64(SEED);
    let towns = land::TOWNS.map(|(_, x, y, people)| centre(x, y, people).into_city(&mut random));
    let districts = land::DISTRICTS.map(|(x, y, people)| centre(x, y, people));
    towns.into_iter().flatten().chain(districts).collect()
}

/// Tonnes a year from one population pixel: homes, traffic and industry.
fn emitted(lon: f64, lat: f64, people: f64) -> f64 {
    const SPREAD_KM: f64 = 0.9;
    let (east, north) = land::east_north(lon, lat);
    let traffic = 9.0 * (-land::highway_km(east, north) / 0.3).exp();
    let industry = INDUSTRY.map(|(x, y, tonnes)| {
        let spreads = (east - x).hypot(north - y) / SPREAD_KM;
        tonnes * (-0.5 * spreads * spreads).exp() / (TAU * SPREAD_KM * SPREAD_KM)
    });
    let per_km2 = traffic + industry.iter().sum::<f64>();
    0.0009 * people + per_km2 * settlement::pixel_km2(PEOPLE.pixel, lat)
}

/// To steps of 2 to 3%, so that the files are small.
fn round(value: f64) -> f32 {
    const DROPPED: u32 = 18;
    f32::from_bits(((value as f32).to_bits() + (1 << (DROPPED - 1))) >> DROPPED << DROPPED)
}
