//! The nearest instruments to each point, by exact geodesics.

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::{Demand, Instrument, Kind};
use crate::geodesy::{LonLat, SHORT_GEODESIC_ERROR_KM, chord_squared, short_geodesic_km};

/// Cells that follow each other are mostly neighbours, and up to this many share one search of the tree.
const RUN: usize = 32;
const RUNS_PER_TASK: usize = 8;
/// A longer run is halved if it is wider than this many times the way to its instruments.
const SHORTEST_RUN: usize = 4;
const WIDEST_RUN: f64 = 3.0;

/// An Earth-centred position, with its index in the instruments.
type Point = GeomWithData<[f64; 3], u32>;

#[derive(Debug, Clone, Copy)]
pub struct Nearest {
    /// An index in the instruments that were given.
    pub instrument: u32,
    pub distance_km: f64,
}

/// For each point, its `N` nearest instruments of a type, or of either. Of equally near ones, the first.
/// No distance is on the other side of `rim_km` from Karney's.
pub fn nearest<const N: usize>(
    demand: &[Demand],
    kind: Option<Kind>,
    instruments: &[Instrument],
    rim_km: f64,
) -> Vec<[Option<Nearest>; N]> {
    let counted = (0..)
        .zip(instruments)
        .filter(|(_, instrument)| kind.is_none_or(|kind| kind == instrument.kind));
    let points: Vec<_> =
        counted.map(|(index, one)| GeomWithData::new(one.at.earth_centred(), index)).collect();
    let mut nearest = vec![[None; N]; demand.len()];
    if !points.is_empty() {
        let search = Search { tree: RTree::bulk_load(points), instruments, rim_km };
        let runs = demand.par_chunks(RUN).with_min_len(RUNS_PER_TASK);
        runs.zip(nearest.par_chunks_mut(RUN)).for_each(|(run, results)| {
            let cells: Vec<_> = run.iter().map(|cell| (cell.at, cell.at.earth_centred())).collect();
            search.find(&cells, results);
        });
    }
    nearest
}

pub fn distance_km(nearest: Option<Nearest>) -> f64 {
    nearest.map_or(f64::INFINITY, |nearest| nearest.distance_km)
}

struct Search<'a> {
    tree: RTree<Point>,
    instruments: &'a [Instrument],
    rim_km: f64,
}

impl Search<'_> {
    fn find<const N: usize>(
        &self,
        cells: &[(LonLat, [f64; 3])],
        results: &mut [[Option<Nearest>; N]],
    ) {
        let half = cells.len() / 2;
        let middle = cells[half].1;
        let spread =
            cells.iter().map(|(_, cell)| chord_squared(*cell, middle)).fold(0.0, f64::max).sqrt();
        let mut ways = self
            .tree
            .nearest_neighbor_iter_with_distance_2(middle)
            .map(|(_, squared)| squared.sqrt());
        let candidates: Vec<_> = match (ways.nth(N - 1), ways.next()) {
            (Some(_), Some(next)) if cells.len() > SHORTEST_RUN && spread > WIDEST_RUN * next => {
                self.find(&cells[..half], &mut results[..half]);
                return self.find(&cells[half..], &mut results[half..]);
            }
            (Some(last), Some(_)) => {
                let reach = may_be_nearer((last + spread).powi(2)).sqrt() + spread;
                self.tree.locate_within_distance(middle, reach * reach).collect()
            }
            _ => self.tree.iter().collect(),
        };
        let mut chords = Vec::new();
        for (&(at, from), result) in cells.iter().zip(results) {
            chords.clear();
            chords.extend(
                candidates.iter().map(|&point| (chord_squared(*point.geom(), from), point)),
            );
            let limit = may_be_nearer(nth_least::<N>(&chords));
            chords.retain(|&(squared, _)| squared <= limit);
            *result = self.by_geodesic(at, from, &mut chords);
        }
    }

    fn by_geodesic<const N: usize>(
        &self,
        at: LonLat,
        from: [f64; 3],
        candidates: &mut [(f64, &Point)],
    ) -> [Option<Nearest>; N] {
        let exact = |point: &Point| at.distance_km(self.instruments[point.data as usize].at);
        let is_close = |a: f64, b: f64| (a - b).abs() <= 2.0 * SHORT_GEODESIC_ERROR_KM;
        let by_distance = |a: &(f64, &Point), b: &(f64, &Point)| {
            a.0.total_cmp(&b.0).then(a.1.data.cmp(&b.1.data))
        };
        for (distance, point) in candidates.iter_mut() {
            let quick = short_geodesic_km(from, *point.geom());
            *distance =
                quick.filter(|&km| !is_close(km, self.rim_km)).unwrap_or_else(|| exact(point));
        }
        candidates.sort_unstable_by(by_distance);
        if candidates.windows(2).any(|pair| is_close(pair[0].0, pair[1].0)) {
            candidates.iter_mut().for_each(|(distance, point)| *distance = exact(point));
            candidates.sort_unstable_by(by_distance);
        }
        std::array::from_fn(|k| {
            candidates
                .get(k)
                .map(|&(distance_km, point)| Nearest { instrument: point.data, distance_km })
        })
    }
}

/// The longest squared chord whose geodesic can be shorter than this one's: the ellipsoid bends up
/// to 1% more in one direction than another.
fn may_be_nearer(chord_squared: f64) -> f64 {
    chord_squared * (1.0 + 1e-9 + chord_squared * 1e-10) + 1e-18
}

fn nth_least<const N: usize>(chords: &[(f64, &Point)]) -> f64 {
    let mut least = [f64::INFINITY; N];
    for &(chord, _) in chords {
        let mut carried = chord;
        for own in &mut least {
            (*own, carried) = if carried < *own { (carried, *own) } else { (*own, carried) };
        }
    }
    least[N - 1]
}
