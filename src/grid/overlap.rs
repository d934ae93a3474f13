//! Which cells a polygon overlaps, and in what shape.
//!
//! The rectangle is halved again and again, and the polygon with it. A block that is full or empty
//! ends there, so the work follows the length of the boundary and not the number of cells.

use std::ops::Range;

use geo::{Area, MultiPolygon};

use super::clip::{self, Keep};
use super::lattice::Lattice;

/// A share of a cell that is rounding error: a square centimetre of a square kilometre.
const NEGLIGIBLE: f64 = 1e-10;

#[derive(Debug, Default)]
pub struct Overlap {
    /// Runs of cell numbers that lie wholly inside, ascending.
    pub whole: Vec<Range<u32>>,
    /// The other cells, by ascending number.
    pub partial: Vec<(u32, MultiPolygon)>,
}

impl Overlap {
    /// The polygons of `shape` must not overlap one another.
    pub fn of(shape: &MultiPolygon, lattice: &Lattice) -> Self {
        let mut overlap = Self::default();
        let inside = clip::to_rect(shape, lattice.bounds());
        overlap.divide(inside, 0..lattice.rows, 0..lattice.columns, lattice);
        overlap.whole.sort_unstable_by_key(|run| run.start);
        overlap.partial.sort_unstable_by_key(|(number, _)| *number);
        overlap
    }

    fn divide(
        &mut self,
        mut shape: MultiPolygon,
        rows: Range<usize>,
        columns: Range<usize>,
        lattice: &Lattice,
    ) {
        let (x, y) = (|column| lattice.x(column as f64), |row| lattice.y(row as f64));
        let negligible = NEGLIGIBLE * lattice.size * lattice.size;
        let mut area = 0.0;
        shape.0.retain(|polygon| {
            let own = polygon.unsigned_area();
            area += own;
            own > negligible
        });
        if shape.0.is_empty() {
            return;
        }
        let block = (x(columns.end) - x(columns.start)) * (y(rows.start) - y(rows.end));
        if area >= block - negligible {
            let run = |row| lattice.number(row, columns.start)..lattice.number(row, columns.end);
            self.whole.extend(rows.map(run));
        } else if columns.len() > rows.len() {
            let middle = columns.start.midpoint(columns.end);
            let west = clip::to_half(&shape, Keep::West(x(middle)));
            shape = clip::to_half(&shape, Keep::East(x(middle)));
            self.divide(west, rows.clone(), columns.start..middle, lattice);
            self.divide(shape, rows, middle..columns.end, lattice);
        } else if rows.len() > 1 {
            let middle = rows.start.midpoint(rows.end);
            let north = clip::to_half(&shape, Keep::North(y(middle)));
            shape = clip::to_half(&shape, Keep::South(y(middle)));
            self.divide(north, rows.start..middle, columns.clone(), lattice);
            self.divide(shape, middle..rows.end, columns, lattice);
        } else {
            self.partial.push((lattice.number(rows.start, columns.start), shape));
        }
    }

    /// Every cell by ascending number, with its shape unless it is whole.
    pub fn cells(&self) -> impl Iterator<Item = (u32, Option<&MultiPolygon>)> {
        let mut whole = self.whole.iter().flat_map(Range::clone).peekable();
        let mut partial = self.partial.iter().peekable();
        std::iter::from_fn(move || {
            let next_whole = whole.peek().copied().unwrap_or(u32::MAX);
            match partial.next_if(|(number, _)| *number < next_whole) {
                Some((number, shape)) => Some((*number, Some(shape))),
                None => whole.next().map(|number| (number, None)),
            }
        })
    }

    pub fn cell_count(&self) -> usize {
        self.partial.len() + self.whole.iter().map(Range::len).sum::<usize>()
    }
}

#[cfg(test)]
mod tests {
    use geo::{BooleanOps, Coord, LineString, Polygon, wkt};
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn lattice(side: usize) -> Lattice {
        Lattice { west: 0.0, north: side as f64, size: 1.0, rows: side, columns: side }
    }

    fn shares(shape: &MultiPolygon, side: usize) -> Vec<f64> {
        let mut shares = vec![0.0; side * side];
        for (number, part) in Overlap::of(shape, &lattice(side)).cells() {
            shares[number as usize - 1] = part.map_or(1.0, Area::unsigned_area);
        }
        shares
    }

    #[test]
    fn a_diagonal_halves_its_cells_and_skips_those_that_it_only_touches() {
        let triangle = wkt!(MULTIPOLYGON(((0. 0.,2. 0.,0. 2.,0. 0.))));
        assert_eq!(shares(&triangle, 2), [0.5, 0.0, 1.0, 0.5]);
        assert_eq!(Overlap::of(&triangle, &lattice(2)).cell_count(), 3);
    }

    #[test]
    fn a_hole_empties_the_cell_that_it_covers() {
        let frame =
            wkt!(MULTIPOLYGON(((0. 0.,3. 0.,3. 3.,0. 3.,0. 0.),(1. 1.,2.5 1.,2.5 2.,1. 2.,1. 1.))));
        assert_eq!(shares(&frame, 3), [1.0, 1.0, 1.0, 1.0, 0.0, 0.5, 1.0, 1.0, 1.0]);
        assert_eq!(Overlap::of(&frame, &lattice(3)).cell_count(), 8);
    }

    #[test]
    fn random_stars_with_holes_agree_with_a_general_clipper() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..40 {
            let mut star = |radii: Range<f64>| -> LineString {
                let point = |step: i32| {
                    let (sin, cos) = f64::from(step * 12).to_radians().sin_cos();
                    let radius = random.random_range(radii.clone());
                    Coord { x: 4.3 + radius * cos, y: 4.6 + radius * sin }
                };
                (0..30).map(point).collect()
            };
            let shape = MultiPolygon::from(Polygon::new(star(2.2..6.0), vec![star(0.3..2.0)]));
            for (found, number) in shares(&shape, 9).into_iter().zip(1..) {
                let square = lattice(9).square(number).to_polygon();
                assert!((found - shape.intersection(&square).unsigned_area()).abs() < 1e-6);
            }
        }
    }
}
