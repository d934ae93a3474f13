//! A k-d ordering of points into compact tiles of 16, under a tree of boxes with 16 children each.
//!
//! It is a packed R-tree whose nodes are as wide as the vector kernels, so that one instruction tests
//! all children. `levels::Near` walks it.

use rayon::prelude::*;

use super::POINTS_PER_TASK;
use crate::geodesy::{LocalFrame, LonLat, chord_squared};

/// The points in a tile, the children of a box, and the width of every vector kernel.
pub const LANES: usize = 16;
pub type Lanes = [f32; LANES];

/// Beyond any reach, yet finite when squared.
const NOWHERE: f32 = 1e18;

#[derive(Debug, Clone, Copy)]
pub struct Place {
    pub at: LonLat,
    /// Kilometres east, north and up in a [`LocalFrame`].
    pub position: [f64; 3],
}

impl Place {
    pub fn new(frame: &LocalFrame, at: LonLat) -> Self {
        Self { at, position: frame.position_of(at.earth_centred()) }
    }

    pub fn chord_squared(&self, other: &Self) -> f64 {
        chord_squared(self.position, other.position)
    }
}

/// An axis-aligned box.
#[derive(Debug, Clone, Copy)]
pub struct Bounds {
    pub low: [f32; 3],
    pub high: [f32; 3],
}

impl Bounds {
    const EMPTY: Self = Self { low: [NOWHERE; 3], high: [-NOWHERE; 3] };

    pub fn point(point: [f32; 3]) -> Self {
        Self { low: point, high: point }
    }

    pub fn joined(self, other: Self) -> Self {
        Self {
            low: [0, 1, 2].map(|axis| self.low[axis].min(other.low[axis])),
            high: [0, 1, 2].map(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    pub fn diagonal(&self) -> f32 {
        self.farthest(self.low)
    }

    /// The distance from a point to the farthest corner.
    #[inline(always)]
    pub fn farthest(&self, point: [f32; 3]) -> f32 {
        let span = |axis: usize| (point[axis] - self.low[axis]).max(self.high[axis] - point[axis]);
        (span(0) * span(0) + span(1) * span(1) + span(2) * span(2)).sqrt()
    }

    #[inline(always)]
    pub fn distance_squared(&self, point: [f32; 3]) -> f32 {
        let gap = |axis: usize| {
            (self.low[axis] - point[axis]).max(point[axis] - self.high[axis]).max(0.0)
        };
        gap(0) * gap(0) + gap(1) * gap(1) + gap(2) * gap(2)
    }
}

/// Sixteen boxes, side by side.
#[derive(Debug, Clone)]
pub struct Boxes {
    pub low: [Lanes; 3],
    pub high: [Lanes; 3],
}

impl Boxes {
    fn of(boxes: &[Bounds]) -> Self {
        let lane = |lane: usize| boxes.get(lane).unwrap_or(&Bounds::EMPTY);
        Self {
            low: [0, 1, 2].map(|axis| std::array::from_fn(|k| lane(k).low[axis])),
            high: [0, 1, 2].map(|axis| std::array::from_fn(|k| lane(k).high[axis])),
        }
    }
}

/// A point's *slot* is its tile × 16 + its lane. Any run of 4 or 16ᵏ aligned slots is compact.
#[derive(Debug)]
pub struct Tiling {
    /// Per slot, the index that the point was given with.
    pub origin: Vec<u32>,
    pub places: Vec<Place>,
    /// Per tile, x, y and z. The last tile repeats its last point.
    pub points: Vec<[Lanes; 3]>,
    /// `tree[0]` has the boxes of the tiles, `tree[1]` those of 16 tiles, and so on to one entry.
    pub tree: Vec<Vec<Boxes>>,
}

impl Tiling {
    /// Asks for each place twice, since a second copy of them all would be a large part of a run's memory.
    pub fn new(count: usize, point: impl Fn(usize) -> (u32, Place) + Sync) -> Self {
        let single = |entry: usize| {
            (point(entry).1.position.map(|coordinate| coordinate as f32), entry as u32)
        };
        let mut order: Vec<_> =
            (0..count).into_par_iter().with_min_len(POINTS_PER_TASK).map(single).collect();
        sort_by_halving(&mut order);
        let in_order = order.par_iter().with_min_len(POINTS_PER_TASK);
        let (origin, places) = in_order.map(|&(_, entry)| point(entry as usize)).unzip();
        let tiles = order.chunks(LANES);
        let points = (tiles.clone())
            .map(|tile| {
                [0, 1, 2]
                    .map(|axis| std::array::from_fn(|lane| tile[lane.min(tile.len() - 1)].0[axis]))
            })
            .collect();
        let mut boxes: Vec<_> = tiles.map(bounds_of).collect();
        let mut tree = Vec::new();
        while !boxes.is_empty() && (tree.is_empty() || boxes.len() > 1) {
            tree.push(boxes.chunks(LANES).map(Boxes::of).collect());
            boxes = boxes
                .chunks(LANES)
                .map(|group| group.iter().copied().fold(Bounds::EMPTY, Bounds::joined))
                .collect();
        }
        Self { origin, places, points, tree }
    }

    pub fn len(&self) -> usize {
        self.origin.len()
    }

    pub fn tiles(&self) -> usize {
        self.points.len()
    }

    /// The slots of a tile that hold a point.
    pub fn slots_of(&self, tile: usize) -> std::ops::Range<usize> {
        tile * LANES..self.len().min((tile + 1) * LANES)
    }

    #[inline(always)]
    pub fn point(&self, slot: usize) -> [f32; 3] {
        let [x, y, z] = &self.points[slot / LANES];
        [x[slot % LANES], y[slot % LANES], z[slot % LANES]]
    }

    /// The box of a node; those of depth 0 are the tiles.
    #[inline(always)]
    pub fn bounds(&self, depth: usize, node: usize) -> Bounds {
        let (Boxes { low, high }, lane) = (&self.tree[depth][node / LANES], node % LANES);
        Bounds {
            low: [low[0][lane], low[1][lane], low[2][lane]],
            high: [high[0][lane], high[1][lane], high[2][lane]],
        }
    }

    pub fn nodes_at(&self, depth: usize) -> usize {
        if depth == 0 { self.tiles() } else { self.tree[depth - 1].len() }
    }

    /// The largest coordinate, which decides how much `f32` loses.
    pub fn extent_km(&self) -> f64 {
        self.places
            .iter()
            .flat_map(|place| place.position)
            .fold(0.0, |most, coordinate| coordinate.abs().max(most))
    }
}

fn bounds_of(points: &[([f32; 3], u32)]) -> Bounds {
    let Bounds { mut low, mut high } = Bounds::EMPTY;
    for (point, _) in points {
        // No coordinate is NaN, which `min` and `max` take time to allow for.
        for axis in 0..3 {
            low[axis] = if point[axis] < low[axis] { point[axis] } else { low[axis] };
            high[axis] = if point[axis] > high[axis] { point[axis] } else { high[axis] };
        }
    }
    Bounds { low, high }
}

/// A k-d sort whose cuts fall on whole tiles, and whole boxes of tiles.
fn sort_by_halving(points: &mut [([f32; 3], u32)]) {
    if points.len() <= 4 {
        return;
    }
    let mut unit = if points.len() <= LANES { 4 } else { LANES };
    while unit * LANES < points.len() {
        unit *= LANES;
    }
    let cut = points.len().div_ceil(unit) / 2 * unit;
    let Bounds { low, high } = bounds_of(points);
    let axis =
        (0..3).max_by(|&a, &b| (high[a] - low[a]).total_cmp(&(high[b] - low[b]))).unwrap_or(0);
    // One integer sorts as the coordinate and then the index do, and needs no branch to compare.
    points.select_nth_unstable_by_key(cut, |(point, index)| {
        let bits = point[axis].to_bits() as i32;
        i64::from(bits ^ ((bits >> 31) & i32::MAX)) << 32 | i64::from(*index)
    });
    let (first, second) = points.split_at_mut(cut);
    if second.len() > 4096 {
        rayon::join(|| sort_by_halving(first), || sort_by_halving(second));
    } else {
        sort_by_halving(first);
        sort_by_halving(second);
    }
}
