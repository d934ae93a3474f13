//! The sample's geography, in kilometres east and north of the harbour.

use crate::noise::Noise;
use crate::settlement::KM_PER_DEGREE;

/// On a straight coast, so that the made-up shore lies near the real one on a base map.
const HARBOUR: (f64, f64) = (79.85, 11.1);

/// Name, position and people.
pub const TOWNS: [(&str, f64, f64, f64); 4] = [
    ("Junction", -31.0, 14.0, 340_000.0),
    ("Ford", -33.0, -6.0, 160_000.0),
    ("Mills", -19.0, -21.0, 230_000.0),
    ("Sands", -6.5, 22.5, 120_000.0),
];
/// The city's districts: position and people.
pub const DISTRICTS: [(f64, f64, f64); 12] = [
    (-2.8, 2.4, 900_000.0),
    (-2.6, -3.0, 480_000.0),
    (-7.0, 3.6, 330_000.0),
    (-2.2, 7.4, 260_000.0),
    (-6.8, -3.4, 240_000.0),
    (-11.6, 5.6, 210_000.0),
    (-3.6, 11.6, 130_000.0),
    (-2.4, -8.6, 170_000.0),
    (-12.4, -2.6, 120_000.0),
    (-9.6, -8.8, 110_000.0),
    (-8.2, 9.4, 70_000.0),
    (-15.4, 6.8, 60_000.0),
];
/// Position and radius of the places where hardly anyone lives: a park, an airfield, salt pans.
const OPEN_GROUND: [(f64, f64, f64); 3] = [(-5.2, 6.2, 1.0), (-11.0, 1.8, 1.3), (-5.4, -7.0, 1.4)];

pub fn lon_lat(east: f64, north: f64) -> (f64, f64) {
    (HARBOUR.0 + east / km_per_degree_east(), HARBOUR.1 + north / KM_PER_DEGREE)
}

pub fn east_north(lon: f64, lat: f64) -> (f64, f64) {
    ((lon - HARBOUR.0) * km_per_degree_east(), (lat - HARBOUR.1) * KM_PER_DEGREE)
}

fn km_per_degree_east() -> f64 {
    KM_PER_DEGREE * HARBOUR.1.to_radians().cos()
}

/// How far east the land reaches.
pub fn shore(north: f64) -> f64 {
    let bay = 1.9 * (-(north / 2.2).powi(2)).exp();
    0.5 + 0.55 * Noise(11).rough(0.0, north, 6.0, 4) - bay
}

pub fn is_river(east: f64, north: f64) -> bool {
    let river = 0.12 * east + 1.5 * (east / 2.6).sin() * (1.0 - (east / 7.0).exp());
    let half_width = 0.09 + 0.75 * (east / 3.0).exp();
    let bend = 0.5 * Noise(12).rough(east, 0.0, 3.0, 2);
    (north - river - bend).abs() < half_width
}

/// From 0 in the middle of open ground to 1 away from it.
pub fn built_share(east: f64, north: f64) -> f64 {
    let ragged = 0.6 * Noise(13).rough(east, north, 1.1, 3);
    let outside = |(x, y, radius): &(f64, f64, f64)| (east - x).hypot(north - y) / radius + ragged;
    OPEN_GROUND.iter().map(|ground| outside(ground).powi(6).clamp(0.02, 1.0)).product()
}

/// The distance to the nearest highway. One runs from the old town to each of the other towns.
pub fn highway_km(east: f64, north: f64) -> f64 {
    let (x, y) = bent(east, north, 0.9, 7.0);
    let (x0, y0, _) = DISTRICTS[0];
    let distance = |&(_, x1, y1, _): &(&str, f64, f64, f64)| {
        let (dx, dy) = (x1 - x0, y1 - y0);
        let along = (((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy)).max(0.0);
        (x - x0 - along * dx).hypot(y - y0 - along * dy)
    };
    TOWNS.iter().map(distance).fold(f64::INFINITY, f64::min)
}

/// Moves a point by about `by`, and its neighbours within `size` likewise: straight lines wind.
pub fn bent(east: f64, north: f64, by: f64, size: f64) -> (f64, f64) {
    let shift = |seed| by * Noise(seed).rough(east, north, size, 2);
    (east + shift(14), north + shift(15))
}
