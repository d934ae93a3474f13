//! What moving any facility to each site of a tile would bring.
//!
//! The profit is the site's gain, less what the facility's leaving loses, plus how much of that loss
//! the site wins back (Resende and Werneck, "A fast swap-based local search procedure for location
//! problems", 2007).

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use crate::solve::benefit::{
    Aligned, BatchedBenefits, BenefitBatch, LANES, Lanes, load, vectorised,
};
use crate::solve::p_median::Assignment;

/// Sums that take turns, so that none waits for its own last addition.
const TURNS: usize = 4;
const FAR: u32 = u32::MAX;

#[derive(Clone)]
pub struct SwapProfits {
    gain: Lanes,
    /// The facilities of whose loss a site may win some back, and how much.
    nearby: Vec<u32>,
    won_back: Vec<[Aligned; TURNS]>,
    /// Per facility and the baseline, its place in `nearby`.
    places: Vec<u32>,
}

impl SwapProfits {
    pub fn new(facilities: usize) -> Self {
        let places = vec![FAR; facilities + 1];
        Self { gain: [0.0; LANES], nearby: Vec::new(), won_back: Vec::new(), places }
    }

    pub fn nearby(&self) -> impl Iterator<Item = usize> {
        self.nearby
            .iter()
            .map(|&facility| facility as usize)
            .filter(|&facility| facility + 1 < self.places.len())
    }

    /// Per site, its gain as one more facility.
    pub fn gains(&self) -> Lanes {
        self.gain
    }

    /// Per site, the profit of moving a facility there, before its loss.
    pub fn returns(&self, facility: usize) -> Lanes {
        let Some([Aligned(a), Aligned(b), Aligned(c), Aligned(d)]) =
            self.won_back.get(self.places[facility] as usize)
        else {
            return self.gain;
        };
        std::array::from_fn(|lane| self.gain[lane] + ((a[lane] + b[lane]) + (c[lane] + d[lane])))
    }

    /// Gives the number of cells that took part.
    pub fn look_at(&mut self, assignment: &Assignment, tile: usize) -> usize {
        self.nearby.drain(..).for_each(|facility| self.places[facility as usize] = FAR);
        self.won_back.clear();
        BenefitBatch::borrow(
            |batch| vectorised!(assignment.matrix.vectors, simd => self.look_at_with(simd, assignment, tile, batch)),
        )
    }

    #[inline(always)]
    fn look_at_with<S: Simd>(
        &mut self,
        simd: S,
        assignment: &Assignment,
        tile: usize,
        batch: &mut BenefitBatch,
    ) -> usize {
        let (weights, (best, second)) =
            (assignment.matrix.cells.weights.as_flattened(), assignment.levels());
        let mut offers = BatchedBenefits::new(assignment.matrix, tile, second);
        let (best, second) =
            (&best.as_flattened()[..weights.len()], &second.values.as_flattened()[..weights.len()]);
        let mut gains = [f32x16::splat(simd, 0.0); 2];
        let mut work = 0;
        while let Some((cells, benefits)) = offers.next(simd, batch) {
            let mut places = [0; BenefitBatch::SIZE];
            for (&cell, place) in cells.iter().zip(&mut places) {
                let owner = assignment.owner(cell as usize);
                if self.places[owner as usize] == FAR {
                    self.places[owner as usize] = self.nearby.len() as u32;
                    self.nearby.push(owner);
                }
                *place = self.places[owner as usize];
            }
            self.won_back.resize(self.nearby.len(), [Aligned::default(); TURNS]);
            let won_back = &mut self.won_back[..];
            for (turn, ((&cell, benefit), &place)) in
                cells.iter().zip(benefits).zip(&places).enumerate()
            {
                let (cell, benefit) = (cell as usize, load(simd, benefit));
                gains =
                    [gains[1], (benefit - best[cell]).max(0.0).mul_add(weights[cell], gains[0])];
                let sum = &mut won_back[place as usize][turn % TURNS].0;
                let rise = (benefit.min(best[cell]) - second[cell]).max(0.0);
                *sum = rise.mul_add(weights[cell], load(simd, sum)).to_array();
            }
            work += cells.len();
        }
        self.gain = (gains[0] + gains[1]).to_array();
        work
    }
}
