//! The share of people who live within some distances of an instrument.
//!
//! People are taken as spread evenly over each cell. Counting whole cells by their centres would
//! give an instrument on a 1 km grid either 1 or 5 km² within 1 km, as rounding fell, not 3.14.

use geo::Coord;
use rayon::prelude::*;
use rstar::RTree;

use crate::crs::{Crs, Transform};
use crate::error::Result;
use crate::geodesy::LonLat;
use crate::grid::Grid;

pub const DISTANCES_KM: [f64; 3] = [1.0, 2.0, 5.0];
type Shares = [f64; DISTANCES_KM.len()];
type CentreOf<'a> = &'a (dyn Fn(usize) -> LonLat + Sync);
type Instruments = RTree<[f64; 3]>;

/// Successive Fibonacci numbers, whose lattice covers a square most evenly.
const SAMPLES: usize = 233;
const STRIDE: usize = 144;
const CELLS_A_TASK: usize = 4096;

pub struct Population<'a> {
    centre_of: CentreOf<'a>,
    people: &'a [f64],
    side_km: f64,
    /// Where a cell's people stand, in kilometres east and north of its centre.
    samples: Vec<[f64; 2]>,
}

impl<'a> Population<'a> {
    pub fn new(centre_of: CentreOf<'a>, people: &'a [f64], side_km: f64) -> Self {
        let offset = |step: usize| ((step as f64 + 0.5) / SAMPLES as f64 - 0.5) * side_km;
        let samples = (0..SAMPLES).map(|index| [index, index * STRIDE % SAMPLES].map(offset));
        Self { centre_of, people, side_km, samples: samples.collect() }
    }

    /// In percent. `nearest_km` is from each cell's centre to the nearest of `instruments`.
    pub fn within_reach(&self, instruments: &[LonLat], nearest_km: &[f64]) -> Shares {
        let tree = RTree::bulk_load(instruments.iter().map(|at| at.earth_centred()).collect());
        let add = |sum: Shares, more: Shares| std::array::from_fn(|index| sum[index] + more[index]);
        let reached = |cell: usize| {
            DISTANCES_KM.map(|km| self.people[cell] * self.share(cell, nearest_km[cell], km, &tree))
        };
        let sums: Vec<Shares> = (0..self.people.len())
            .into_par_iter()
            .fold_chunks(CELLS_A_TASK, Shares::default, |sum, cell| add(sum, reached(cell)))
            .collect();
        let everyone = self.people.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        sums.into_iter().fold(Shares::default(), add).map(|people| 100.0 * people / everyone)
    }

    /// The share of one cell's area that is within `km` of an instrument.
    fn share(&self, cell: usize, nearest_km: f64, km: f64, instruments: &Instruments) -> f64 {
        let to_corner = self.side_km * std::f64::consts::FRAC_1_SQRT_2;
        if (nearest_km - km).abs() >= to_corner {
            return f64::from(nearest_km < km);
        }
        let near = offsets_km((self.centre_of)(cell), instruments, km + to_corner);
        let is_reached = |[x, y]: &&[f64; 2]| {
            near.iter().any(|[east, north]| (east - x).powi(2) + (north - y).powi(2) <= km * km)
        };
        self.samples.iter().filter(is_reached).count() as f64 / SAMPLES as f64
    }
}

/// East and north from `origin` to each instrument within `km`.
fn offsets_km(origin: LonLat, instruments: &Instruments, km: f64) -> Vec<[f64; 2]> {
    let centre = origin.earth_centred();
    let (sin_lon, cos_lon) = origin.lon.to_radians().sin_cos();
    let (sin_lat, cos_lat) = origin.lat.to_radians().sin_cos();
    let offsets = instruments.locate_within_distance(centre, km * km).map(|instrument| {
        let [x, y, z] = std::array::from_fn(|axis| instrument[axis] - centre[axis]);
        [y * cos_lon - x * sin_lon, z * cos_lat - (x * cos_lon + y * sin_lon) * sin_lat]
    });
    offsets.collect()
}

/// The true side of a cell in the middle rows, which not every CRS makes `cell_km`.
pub fn ground_side_km(grid: &Grid) -> Result<f64> {
    if grid.crs.is_local_equal_area() {
        return Ok(grid.cell_km);
    }
    let to_lon_lat = Transform::new(&grid.crs, &Crs::wgs84())?;
    let middle = grid.square(grid.cells.len() / 2);
    let [west, east] = [middle.min().x, middle.max().x].map(|x| {
        let point = to_lon_lat.point(Coord { x, y: middle.center().y });
        LonLat { lon: point.x, lat: point.y }
    });
    let km = west.distance_km(east);
    Ok(if km.is_normal() { km } else { grid.cell_km })
}

#[cfg(test)]
mod tests {
    use geo::{Destination, Geodesic, Point};

    use super::*;

    #[test]
    fn an_instrument_among_evenly_spread_people_reaches_a_disc_of_them() {
        let instrument = LonLat { lon: 77.2, lat: 28.6 };
        let cells: Vec<_> = (0..225)
            .map(|index| {
                let (east, north) = (f64::from(index % 15) - 7.0, f64::from(index / 15) - 7.0);
                let (bearing, metres) = (east.atan2(north).to_degrees(), east.hypot(north) * 1e3);
                let at = Geodesic.destination(Point::new(77.2, 28.6), bearing, metres);
                LonLat { lon: at.x(), lat: at.y() }
            })
            .collect();
        let nearest: Vec<_> = cells.iter().map(|cell| cell.distance_km(instrument)).collect();
        let centre_of = |cell: usize| cells[cell];
        let population = Population::new(&centre_of, &[10.0; 225], 1.0);

        let shares = population.within_reach(&[instrument], &nearest);
        for (share, km) in shares.into_iter().zip(DISTANCES_KM) {
            let disc = 100.0 * std::f64::consts::PI * km * km / 225.0;
            assert!((share / disc - 1.0).abs() < 0.01, "{share}% within {km} km, not {disc}%");
        }
        assert_eq!(population.within_reach(&[], &[f64::INFINITY; 225]), [0.0; 3]);
    }
}
