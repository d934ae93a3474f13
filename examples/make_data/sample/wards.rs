//! The sample city's wards: the land nearest each ward office, with winding edges.

use std::f64::consts::TAU;

use geo::{
    Area, BooleanOps, Contains, Coord, Densify, Euclidean, MapCoords, MultiPolygon, Orient,
    Polygon, Rect, Vector2DOps, coord,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use super::land;
use crate::noise::Noise;

const SEED: u64 = 3;
const WARDS: usize = 18;

pub fn geojson() -> String {
    let city = outline();
    let offices = offices(&city);
    let features = offices.iter().enumerate().map(|(index, office)| {
        let ward = nearest_land(*office, &offices).intersection(&city).map_coords(to_degrees);
        let ward = ward.orient(geo::orient::Direction::Default);
        json!({
            "type": "Feature",
            "properties": { "name": format!("Synthetic ward {}", index + 1) },
            "geometry": geojson::Geometry::from(&without_specks(ward)),
        })
        .to_string()
    });
    let features = features.collect::<Vec<_>>().join(",\n");
    format!("{{\"type\":\"FeatureCollection\",\"features\":[\n{features}\n]}}\n")
}

fn outline() -> MultiPolygon {
    let limit = (0..240).map(|step| {
        let (sin, cos) = (TAU * f64::from(step) / 240.0).sin_cos();
        let ragged = 1.0 + 0.13 * Noise(SEED).rough(cos, sin, 0.6, 4);
        (-3.0 + 14.5 * ragged * cos, 0.6 + 13.5 * ragged * sin)
    });
    let shore = (-100..=100).map(|step| 0.2 * f64::from(step)).map(|y| (land::shore(y), y));
    let land = shore.chain([(-40.0, 20.0), (-40.0, -20.0)]);
    Polygon::new(limit.collect(), Vec::new())
        .intersection(&Polygon::new(land.collect(), Vec::new()))
}

/// Closer together near the harbour, as wards hold like numbers of people. North to south.
fn offices(city: &MultiPolygon) -> Vec<Coord> {
    let mut random = ChaCha8Rng::seed_from_u64(SEED);
    let mut offices: Vec<Coord> = Vec::new();
    while offices.len() < WARDS {
        let at =
            coord! { x: random.random_range(-16.0..-1.5), y: random.random_range(-12.0..13.0) };
        let room = 2.0 + 0.13 * at.magnitude();
        if city.contains(&at) && offices.iter().all(|other| (*other - at).magnitude() > room) {
            offices.push(at);
        }
    }
    offices.sort_by(|a, b| b.y.total_cmp(&a.y));
    offices
}

fn nearest_land(office: Coord, offices: &[Coord]) -> MultiPolygon {
    let mut land = MultiPolygon::from(Rect::new((-30.0, -30.0), (10.0, 30.0)));
    for other in offices.iter().filter(|other| **other != office) {
        let (middle, away) = ((office + *other) / 2.0, (*other - office) * 40.0);
        let (left, right) = (middle + away.left(), middle + away.right());
        let beyond = Polygon::new(vec![left, right, right + away, left + away].into(), Vec::new());
        land = land.difference(&beyond);
    }
    Euclidean.densify(&land, 0.25).map_coords(|at| land::bent(at.x, at.y, 0.4, 2.2).into())
}

fn to_degrees(at: Coord) -> Coord {
    let (lon, lat) = land::lon_lat(at.x, at.y);
    coord! { x: (lon * 1e5).round() / 1e5, y: (lat * 1e5).round() / 1e5 }
}

/// Rounding can flatten a tiny part into an invalid one.
fn without_specks(ward: MultiPolygon) -> MultiPolygon {
    ward.into_iter().filter(|part| part.unsigned_area() > 1e-9).collect()
}
