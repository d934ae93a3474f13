//! Who lives within a distance of an instrument, with each cell's people spread over its square.
//!
//! Counting whole cells by their centres would give an instrument on a 1 km grid either 1 or 5 km²
//! within 1 km, as rounding fell, not 3.14. So each square is sampled on a Fibonacci lattice.
//! [`reached_shares`] counts the samples for a report. [`demand_points`] merges those that the same
//! places reach, which turns areal demand into a maximal covering problem (Church and ReVelle,
//! 1974) whose value is that same count.

use std::collections::HashMap;

use geo::{Destination, Geodesic, Point};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::{Demand, Problem};
use crate::geodesy::{LocalFrame, LonLat, MEAN_RADIUS_KM, chord_squared};

/// Samples in a cell as wide as the distance. Smaller cells need fewer, by the cube of their side:
/// a rim crosses more of them, and their errors cancel. A disc's area is then right to about 0.3%.
const SAMPLES_AT_EQUAL_SIZE: f64 = 12_000.0;
/// Successive Fibonacci numbers, whose lattice covers a square most evenly: the coarsest that is
/// used, and the most samples.
const FIRST_LATTICE: (usize, usize) = (13, 21);
const MAX_SAMPLES: usize = 2584;
const CELLS_PER_TASK: usize = 64;

/// Circles of one radius around some places, and the samples of a cell.
struct Circles {
    /// Earth-centred, each with a random number. Their sum names a set of circles.
    centres: RTree<GeomWithData<[f64; 3], u128>>,
    chord_km: f64,
    to_corner_km: f64,
    /// Kilometres east, north and up from a cell's centre.
    samples: Vec<[f64; 3]>,
}

/// How circles lie on one cell.
struct Overlay {
    /// The name of those that hold all of it.
    whole: u128,
    /// The centres of those whose rims may cross it, as `samples` are given.
    crossing: Vec<([f64; 3], u128)>,
}

impl Circles {
    fn new(places: &[LonLat], km: f64, cell_km: f64) -> Self {
        let wanted = SAMPLES_AT_EQUAL_SIZE * (cell_km / km).powi(3);
        let (mut stride, mut count) = FIRST_LATTICE;
        while (count as f64) < wanted && count < MAX_SAMPLES {
            (stride, count) = (count, stride + count);
        }
        let offset = |step: usize| ((step as f64 + 0.5) / count as f64 - 0.5) * cell_km;
        let samples = (0..count).map(|index| {
            let [east, north] = [index, index * stride % count].map(offset);
            [east, north, -(east * east + north * north) / (2.0 * MEAN_RADIUS_KM)]
        });
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let centres = places.iter().map(|at| GeomWithData::new(at.earth_centred(), rng.random()));
        let half_angle = (km / (2.0 * MEAN_RADIUS_KM)).min(std::f64::consts::FRAC_PI_2);
        Self {
            centres: RTree::bulk_load(centres.collect()),
            chord_km: 2.0 * MEAN_RADIUS_KM * half_angle.sin(),
            to_corner_km: cell_km * std::f64::consts::FRAC_1_SQRT_2,
            samples: samples.collect(),
        }
    }

    fn on(&self, cell: LonLat) -> Overlay {
        let frame = LocalFrame::at(cell);
        let mut overlay = Overlay { whole: 0, crossing: Vec::new() };
        let reach = (self.chord_km + self.to_corner_km).powi(2);
        for circle in self.centres.locate_within_distance(frame.origin(), reach) {
            let centre = frame.position_of(*circle.geom());
            if chord_squared(centre, [0.0; 3]).sqrt() + self.to_corner_km <= self.chord_km {
                overlay.whole = overlay.whole.wrapping_add(circle.data);
            } else {
                overlay.crossing.push((centre, circle.data));
            }
        }
        overlay
    }

    /// The name of the set that holds a sample; 0 for none.
    fn holding(&self, overlay: &Overlay, sample: [f64; 3]) -> u128 {
        let holds = |(centre, _): &&(_, _)| chord_squared(*centre, sample) <= self.chord_km.powi(2);
        overlay
            .crossing
            .iter()
            .filter(holds)
            .fold(overlay.whole, |sum, one| sum.wrapping_add(one.1))
    }
}

/// Per cell, from 0 to 1. `nearest_km` is from each cell's centre to the nearest of `places`.
pub fn reached_shares(
    problem: &Problem,
    places: &[LonLat],
    nearest_km: &[f64],
    km: f64,
) -> Vec<f64> {
    let circles = Circles::new(places, km, problem.cell_km);
    let share = |(cell, &nearest_km): (&Demand, &f64)| {
        if (nearest_km - km).abs() >= circles.to_corner_km {
            return f64::from(nearest_km < km);
        }
        let overlay = circles.on(cell.at);
        let reached = circles.samples.iter().filter(|&&at| circles.holding(&overlay, at) != 0);
        reached.count() as f64 / circles.samples.len() as f64
    };
    problem.demand.par_iter().zip(nearest_km).with_min_len(CELLS_PER_TASK).map(share).collect()
}

/// A point for each set of samples that the same `possible` places reach, with their weight. All
/// that a `certain` place reaches are one point, and those that nothing reaches are left out.
pub fn demand_points(problem: &Problem, certain: &[LonLat], possible: &[LonLat]) -> Vec<Demand> {
    let [sure, open] = [certain, possible]
        .map(|places| Circles::new(places, problem.decay.theta_km, problem.cell_km));
    let cells = problem.demand.par_iter().with_min_len(CELLS_PER_TASK);
    let split: Vec<_> = cells.map(|cell| split_cell(cell, &sure, &open)).collect();
    let reached = split.iter().map(|(reached, _)| reached).sum();
    let (mut index_of, mut classes) = (HashMap::new(), Vec::new());
    for (cell, (_, parts)) in problem.demand.iter().zip(split) {
        for Class { name, sample, weight } in parts {
            let index = *index_of.entry(name).or_insert(classes.len());
            if index == classes.len() {
                classes.push((cell.at, sample, 0.0));
            }
            classes[index].2 += weight;
        }
    }
    let point = |(centre, sample, weight): (LonLat, usize, f64)| {
        let [east, north, _] = open.samples[sample];
        let (bearing, metres) = (east.atan2(north).to_degrees(), east.hypot(north) * 1e3);
        let at = Geodesic.destination(Point::new(centre.lon, centre.lat), bearing, metres);
        Demand { at: LonLat { lon: at.x(), lat: at.y() }, weight }
    };
    let mut points: Vec<_> =
        classes.into_par_iter().with_min_len(CELLS_PER_TASK).map(point).collect();
    // With a weight of nothing where there is no such place, so that the points are never empty.
    let anywhere = problem.demand.first().map(|cell| cell.at);
    points.extend(certain.first().copied().or(anywhere).map(|at| Demand { at, weight: reached }));
    points
}

/// About how many points `demand_points` would give at most, from some of the cells.
pub fn estimate_points(problem: &Problem, possible: &[LonLat]) -> usize {
    const CELLS_TRIED: usize = 200;
    let [sure, open] =
        [&[], possible].map(|places| Circles::new(places, problem.decay.theta_km, problem.cell_km));
    let stride = problem.demand.len() / CELLS_TRIED + 1;
    let tried = problem.demand.iter().step_by(stride);
    stride * tried.map(|cell| split_cell(cell, &sure, &open).1.len()).sum::<usize>()
}

struct Class {
    name: u128,
    /// The first of its samples.
    sample: usize,
    weight: f64,
}

/// The weight that `sure` reaches, and the rest by the set of `open` circles that holds it.
fn split_cell(cell: &Demand, sure: &Circles, open: &Circles) -> (f64, Vec<Class>) {
    let certain = sure.on(cell.at);
    if cell.weight == 0.0 || certain.whole != 0 {
        return (cell.weight, Vec::new());
    }
    let (possible, each) = (open.on(cell.at), cell.weight / open.samples.len() as f64);
    let (mut reached, mut names) = (0.0, Vec::new());
    for (index, &sample) in open.samples.iter().enumerate() {
        if sure.holding(&certain, sample) != 0 {
            reached += each;
        } else if let name @ 1.. = open.holding(&possible, sample) {
            names.push((name, index));
        }
    }
    names.sort_unstable();
    let class = |same: &[(u128, usize)]| Class {
        name: same[0].0,
        sample: same[0].1,
        weight: each * same.len() as f64,
    };
    (reached, names.chunk_by(|a, b| a.0 == b.0).map(class).collect())
}
