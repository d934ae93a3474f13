//! Where people live: density that falls away from centres.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::geotiff::Frame;
use crate::noise::Noise;

pub const KM_PER_DEGREE: f64 = 111.2;
/// How many radii out a centre still adds people.
const REACH: f64 = 7.0;

/// A district, a town or a village.
#[derive(Clone, Copy)]
pub struct Centre {
    pub lon: f64,
    pub lat: f64,
    pub people: f64,
    /// Density falls by a factor of e over this distance.
    pub radius_km: f64,
}

impl Centre {
    /// Larger places are denser as well as wider.
    pub fn new(lon: f64, lat: f64, people: f64) -> Self {
        Self { lon, lat, people, radius_km: 0.0075 * people.powf(0.42) }
    }

    /// A core with districts strung out along a few roads.
    pub fn into_city(self, random: &mut ChaCha8Rng) -> Vec<Self> {
        let roads: Vec<f64> = (0..4).map(|_| random.random_range(0.0..TAU)).collect();
        let districts = (0..12).map(|index| {
            let bearing = roads[index % roads.len()] + random.random_range(-0.4..0.4);
            let degrees = self.radius_km * random.random_range(0.8..4.5) / KM_PER_DEGREE;
            let people = self.people * random.random_range(0.01..0.09);
            Self::new(
                self.lon + degrees * bearing.cos(),
                self.lat + degrees * bearing.sin(),
                people,
            )
        });
        districts.chain([Self::new(self.lon, self.lat, 0.4 * self.people)]).collect()
    }

    /// Adds its people per km² to each pixel.
    pub fn spread(&self, frame: Frame, densities: &mut [f64]) {
        let north_km = frame.pixel * KM_PER_DEGREE;
        let east_km = north_km * self.lat.to_radians().cos();
        let radius = self.radius_km.max(0.3 * north_km);
        let column = (self.lon - frame.west) / frame.pixel - 0.5;
        let row = (frame.north - self.lat) / frame.pixel - 0.5;
        let span = |middle: f64, km: f64, count: usize| {
            let reach = REACH * radius / km;
            (middle - reach).ceil() as usize..count.min((middle + reach + 1.0) as usize)
        };
        let peak = self.people / (TAU * radius * radius);
        for y in span(row, north_km, frame.rows) {
            for x in span(column, east_km, frame.columns) {
                let (east, north) = ((x as f64 - column) * east_km, (y as f64 - row) * north_km);
                let radii = (east * east + north * north).sqrt() / radius;
                if radii < REACH {
                    densities[y * frame.columns + x] += peak * (-radii).exp();
                }
            }
        }
    }
}

/// People per km² from `centres` and from villages, which stand a few kilometres apart.
pub fn densities(
    frame: Frame,
    centres: &[Centre],
    village_size: impl Fn(f64, f64) -> f64,
) -> Vec<f64> {
    const APART: f64 = 0.025;
    let mut densities = vec![0.0; frame.columns * frame.rows];
    centres.iter().for_each(|centre| centre.spread(frame, &mut densities));
    let lattice = |from: f64, pixels: usize| {
        (from / APART) as i64 - 2..=((from + pixels as f64 * frame.pixel) / APART) as i64 + 2
    };
    for y in lattice(frame.north - frame.rows as f64 * frame.pixel, frame.rows) {
        for x in lattice(frame.west, frame.columns) {
            let [east, north, size] = [1, 2, 3].map(|seed| Noise(seed).white(x, y));
            let (lon, lat) = ((x as f64 + east) * APART, (y as f64 + north) * APART);
            let people = village_size(lon, lat) * (0.1 + 3.6 * size.powi(3));
            Centre::new(lon, lat, people).spread(frame, &mut densities);
        }
    }
    densities
}

/// A factor around 1: neighbourhoods, and the grain of single pixels.
pub fn texture(lon: f64, lat: f64, pixel: f64) -> f64 {
    let patches = Noise(4).rough(lon, lat, 0.022, 3);
    let grain = Noise(5).white((lon / pixel) as i64, (lat / pixel) as i64);
    (0.8 * patches - 0.1).exp() * (0.75 + 0.5 * grain)
}

pub fn pixel_km2(pixel: f64, lat: f64) -> f64 {
    (pixel * KM_PER_DEGREE).powi(2) * lat.to_radians().cos()
}
