//! Each cell's nearest and second-nearest open facility, kept up to date as facilities move.
//!
//! From them come the plan's value and each facility's loss, which `interchange` needs.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u32x16};

use super::nearest_facilities::NearestFacilities;
use crate::solve::benefit::{
    BenefitMatrix, Bounds, LANES, Lanes, Levels, least, load, sum, vectorised,
};

/// The site of a facility that is not in use.
pub const CLOSED: u32 = u32::MAX;

/// Facilities are numbered, and each is at a site or closed. The baseline is one more, the last.
#[derive(Clone)]
pub struct Assignment<'a> {
    pub matrix: &'a BenefitMatrix,
    sites: Vec<u32>,
    points: Vec<[f32; 3]>,
    best: Vec<Lanes>,
    second: Levels,
    /// Per tile, the facilities that give `best` and `second`.
    owners: Vec<[[u32; LANES]; 2]>,
    loss: Vec<f64>,
    value: f64,
    /// The facilities whose cells have changed since this was last emptied, some many times.
    pub touched: Vec<u32>,
}

impl<'a> Assignment<'a> {
    /// Facilities beyond the given sites are closed.
    pub fn new(matrix: &'a BenefitMatrix, sites: &[u32], facilities: usize) -> Self {
        let facilities = facilities.max(sites.len());
        let mut assignment = Self {
            matrix,
            sites: vec![CLOSED; facilities],
            points: vec![[f32::INFINITY; 3]; facilities],
            best: matrix.baseline.clone(),
            second: matrix.baseline_levels(),
            owners: vec![[[facilities as u32; LANES]; 2]; matrix.baseline.len()],
            loss: vec![0.0; facilities + 1],
            value: 0.0,
            touched: Vec::new(),
        };
        vectorised!(matrix.vectors, simd => {
            for tile in 0..matrix.baseline.len() {
                assignment.account(simd, tile, 1.0);
            }
        });
        // In order across the map, each would be the nearest so far to every cell ahead of it.
        let mut order: Vec<_> = (0..sites.len()).collect();
        order.sort_unstable_by_key(|facility| facility.reverse_bits());
        for facility in order {
            assignment.relocate(facility, sites[facility]);
            assignment.touched.clear();
        }
        assignment
    }

    pub fn value(&self) -> f64 {
        self.value
    }

    /// Per facility.
    pub fn sites(&self) -> &[u32] {
        &self.sites
    }

    pub fn open_sites(&self) -> Vec<u32> {
        self.sites.iter().copied().filter(|&site| site != CLOSED).collect()
    }

    /// Per facility, what closing it would lose.
    pub fn losses(&self) -> &[f64] {
        &self.loss[..self.sites.len()]
    }

    /// Each cell's best and second-best level.
    pub fn levels(&self) -> (&[Lanes], &Levels) {
        (&self.best, &self.second)
    }

    /// Moves, opens or closes a facility. Gives the number of tiles worked on.
    pub fn relocate(&mut self, facility: usize, site: u32) -> usize {
        vectorised!(self.matrix.vectors, simd => self.relocate_with(simd, facility, site))
    }

    #[inline(always)]
    fn relocate_with<S: Simd>(&mut self, simd: S, facility: usize, site: u32) -> usize {
        let matrix = self.matrix;
        let point =
            if site == CLOSED { [f32::INFINITY; 3] } else { matrix.sites.point(site as usize) };
        let left = std::mem::replace(&mut self.points[facility], point);
        let mut tiles = Vec::with_capacity(64);
        let mut work = 0;
        if std::mem::replace(&mut self.sites[facility], site) != CLOSED {
            self.tiles_near(simd, left, facility, true, &mut tiles);
            let mut neighbours = NearestFacilities::around(left, &self.points);
            for &tile in &tiles {
                work += self.rank_afresh(simd, tile, &mut neighbours);
            }
        }
        if site != CLOSED {
            self.tiles_near(simd, point, facility, false, &mut tiles);
            for &tile in &tiles {
                let benefit = matrix.benefit_to_cells(simd, site as usize, tile);
                if benefit.simd_gt(load(simd, &self.second.values[tile])).any_true() {
                    self.account(simd, tile, -1.0);
                    self.rank(simd, tile, facility as u32, benefit);
                    self.settle(simd, tile);
                }
            }
            work += tiles.len();
        }
        work
    }

    /// The tiles that a point reaches, and in which a facility does, or does not, already rank.
    #[inline(always)]
    fn tiles_near<S: Simd>(
        &self,
        simd: S,
        point: [f32; 3],
        facility: usize,
        ranks: bool,
        tiles: &mut Vec<usize>,
    ) {
        tiles.clear();
        let mut near = self.second.near(self.matrix, Bounds::point(point));
        while let Some(tile) = near.next(simd) {
            let first =
                u32x16::load_array_ref(simd, &self.owners[tile][0]).simd_eq(facility as u32);
            let second =
                u32x16::load_array_ref(simd, &self.owners[tile][1]).simd_eq(facility as u32);
            if (first | second).any_true() == ranks {
                tiles.push(tile);
            }
        }
    }

    #[inline(always)]
    fn rank_afresh<S: Simd>(
        &mut self,
        simd: S,
        tile: usize,
        neighbours: &mut NearestFacilities,
    ) -> usize {
        let matrix = self.matrix;
        self.account(simd, tile, -1.0);
        self.best[tile] = matrix.baseline[tile];
        self.second.values[tile] = matrix.baseline[tile];
        self.owners[tile] = [[self.sites.len() as u32; LANES]; 2];
        let bounds = matrix.cells.tiling.bounds(0, tile);
        let farthest = bounds.farthest(neighbours.centre);
        let mut reach = f32::MAX;
        let (mut rank, mut work) = (0, 0);
        while let Some((distance, facility)) = neighbours.get(rank)
            && distance <= farthest + reach
        {
            if bounds.distance_squared(self.points[facility]) <= reach * reach {
                let benefit = matrix.benefit_to_cells(simd, self.sites[facility] as usize, tile);
                self.rank(simd, tile, facility as u32, benefit);
                work += 1;
                if work % 4 == 0 {
                    reach = matrix.reach_km(least(&self.second.values[tile]));
                }
            }
            rank += 1;
        }
        self.settle(simd, tile);
        work
    }

    #[inline(always)]
    fn rank<S: Simd>(&mut self, simd: S, tile: usize, facility: u32, benefit: f32x16<S>) {
        let (best, second) = (load(simd, &self.best[tile]), load(simd, &self.second.values[tile]));
        let [first_owner, second_owner] = &mut self.owners[tile];
        let (was_first, facility) =
            (u32x16::load_array_ref(simd, first_owner), u32x16::splat(simd, facility));
        let runner_up =
            benefit.simd_gt(second).select(facility, u32x16::load_array_ref(simd, second_owner));
        *second_owner = benefit.simd_gt(best).select(was_first, runner_up).to_array();
        *first_owner = benefit.simd_gt(best).select(facility, was_first).to_array();
        self.second.values[tile] = second.max(benefit.min(best)).to_array();
        self.best[tile] = best.max(benefit).to_array();
    }

    #[inline(always)]
    fn settle<S: Simd>(&mut self, simd: S, tile: usize) {
        self.account(simd, tile, 1.0);
        self.second.refresh(self.matrix, tile);
    }

    /// Adds a tile's share to the value and to its owners' losses, or takes exactly that away.
    #[inline(always)]
    fn account<S: Simd>(&mut self, simd: S, tile: usize, sign: f64) {
        let (weights, best) =
            (load(simd, &self.matrix.cells.weights[tile]), load(simd, &self.best[tile]));
        self.value += sign * sum(weights * best);
        let margins = weights * (best - load(simd, &self.second.values[tile]));
        let owners = u32x16::load_array_ref(simd, &self.owners[tile][0]);
        let mut lanes_left = 0xffff_u64;
        while lanes_left != 0 {
            let owner = self.owners[tile][0][lanes_left.trailing_zeros() as usize];
            let owned = owners.simd_eq(owner);
            self.loss[owner as usize] +=
                sign * sum(owned.select(margins, f32x16::splat(simd, 0.0)));
            if sign > 0.0 && self.touched.last() != Some(&owner) {
                self.touched.push(owner);
            }
            lanes_left &= !owned.to_bitmask();
        }
    }

    /// Per cell, the facility that serves it best.
    #[inline(always)]
    pub fn owner(&self, cell: usize) -> u32 {
        self.owners[cell / LANES][0][cell % LANES]
    }

    /// Per facility, those that are the second nearest to one of its cells, or the reverse.
    pub fn neighbours(&self) -> Vec<Vec<usize>> {
        let (mut neighbours, mut latest) = (vec![Vec::new(); self.sites.len()], (0, 0));
        for [best, second] in &self.owners {
            for pair in best.iter().zip(second).map(|(&a, &b)| (a as usize, b as usize)) {
                let (first, second) = pair;
                if std::mem::replace(&mut latest, pair) != pair
                    && first.max(second) < self.sites.len()
                    && !neighbours[first].contains(&second)
                {
                    neighbours[first].push(second);
                    neighbours[second].push(first);
                }
            }
        }
        neighbours
    }

    /// Whether the kept value and losses are what working them out afresh gives.
    #[cfg(test)]
    pub fn is_consistent(&self) -> bool {
        let fresh = Self::new(self.matrix, &self.sites, self.sites.len());
        let near = |a: f64, b: f64| (a - b).abs() <= 1e-5;
        fresh.best == self.best
            && fresh.second.values == self.second.values
            && near(fresh.value, self.value)
            && fresh.losses().iter().zip(self.losses()).all(|(&a, &b)| near(a, b))
    }
}
