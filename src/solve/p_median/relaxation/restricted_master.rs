//! The linear relaxation with only a working set of sites, solved by a first-order method.
//!
//! It is a primal-dual iteration with diagonal preconditioning (Pock and Chambolle, "Diagonal
//! preconditioning for first order primal-dual algorithms in convex optimization", 2011). A cell that
//! more than one instrument's worth of shares reach raises its multiplier, and one that fewer reach
//! lowers it. Sites that then gain more than their price grow their shares.
//!
//! Each site's step suits the cells that it reaches, so a dense city and the country around it
//! settle at the same pace. Nothing here is exact: the caller proves whatever it makes of the result.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use rayon::prelude::*;

use super::fractional::{Fractional, SHARE_OFFSET};
use super::step_size::{MAX_SUBGRADIENT, Strides};
use crate::solve::Thresholds;
use crate::solve::benefit::{
    Aligned, BenefitMatrix, LANES, Lanes, SiteSubset, SparseBenefits, Storage, load, sum,
    vectorised,
};
use crate::solve::p_median::cuts::{Cut, RestrictedCuts};
use crate::solve::p_median::matroid::Matroid;

/// Few enough for a district's sums to stay in the cache. The results depend on it, and not on the threads.
const DISTRICT_TILES: usize = 256;

/// The product of the multipliers' and the shares' steps. More makes them swing instead of settle.
const STEP_PRODUCT: f32 = 0.7;
/// Multipliers answer to where the shares will be this many steps on, which damps their swings.
const EXTRAPOLATION: f32 = 1.5;
/// The most that a multiplier falls in an iteration, as a part of its height.
const STEEPEST_FALL: f32 = 0.3;
/// The sites' steps are worked out again after so many iterations.
const RESCALE_EVERY: usize = 8;
/// No site is taken to reach less than this part of what a facility does on average.
const LEAST_REACH: f32 = 0.03;
/// Idle sites are dropped once they are one in so many.
const WORTH_DROPPING: usize = 10;
/// About so many tiles' worth of cells are within a site's reach for each that it serves.
const OVERLAP: usize = 3;

pub struct RestrictedMaster<'a> {
    matrix: &'a BenefitMatrix,
    pub fractional: Fractional,
    pub multipliers: Vec<Lanes>,
    pub cuts: RestrictedCuts,
    /// The benefits below these are not known.
    floors: Vec<Lanes>,
    strides: Strides,
    districts: Vec<District>,
    /// Per site: its share, where that is heading, its gain, and its rate at a step of 1.
    pub shares: Vec<f32>,
    foreseen: Vec<f32>,
    pub gains: Vec<f32>,
    unit_rates: Vec<f32>,
    until_rescaling: usize,
    parallel_work: usize,
    /// In cell visits.
    pub work: usize,
}

struct District {
    benefits: SparseBenefits,
    /// Per column: what a pass is given, and what it adds up.
    given: Vec<f32>,
    sums: Vec<Aligned>,
}

/// What a pass over the cells reads.
#[derive(Clone, Copy)]
struct Pass<'a> {
    matrix: &'a BenefitMatrix,
    floors: &'a [Lanes],
    /// Per cell, shares that reach it and do not count. Empty where there are none.
    forgone: &'a [Lanes],
    strides: Strides,
    step: f32,
}

impl<'a> RestrictedMaster<'a> {
    /// No multiplier may be below its floor.
    pub fn new(
        matrix: &'a BenefitMatrix,
        fractional: Fractional,
        [multipliers, floors]: [Vec<Lanes>; 2],
        strides: Strides,
        cuts: &[Cut],
        thresholds: Thresholds,
    ) -> Self {
        let (tiles, sites) = (multipliers.len(), &fractional.sites);
        let expected = OVERLAP * tiles * sites.slots().len() / fractional.instruments().max(1);
        let storage = if expected > thresholds.stored_benefits {
            Storage::Pattern
        } else {
            Storage::Benefits
        };
        let district = |number: usize| {
            let own = number * DISTRICT_TILES..tiles.min((number + 1) * DISTRICT_TILES);
            let benefits = SparseBenefits::new(matrix, own, sites, &floors, storage);
            District { benefits, given: Vec::new(), sums: Vec::new() }
        };
        let districts = (0..tiles.div_ceil(DISTRICT_TILES)).into_par_iter().map(district).collect();
        let shares = fractional.totals();
        let mut master = Self {
            matrix,
            cuts: RestrictedCuts::new(matrix, cuts, sites, &floors),
            fractional,
            multipliers,
            floors,
            strides,
            districts,
            foreseen: shares.clone(),
            gains: vec![0.0; shares.len()],
            unit_rates: vec![0.0; shares.len()],
            shares,
            until_rescaling: 0,
            parallel_work: thresholds.parallel_work,
            work: 0,
        };
        master.work = 10 * master.iteration_work();
        master
    }

    fn iteration_work(&self) -> usize {
        let entries: usize = self.districts.iter().map(|one| one.benefits.entries()).sum();
        entries / 2 + 3 * self.multipliers.len() + self.shares.len() + self.cuts.work() + 100
    }

    /// `adjust` is given the shares, and may change the gains before the shares follow them.
    pub fn iterate(&mut self, step: f32, adjust: impl FnOnce(&[f32], &mut [f32])) {
        if self.until_rescaling == 0 {
            self.until_rescaling = RESCALE_EVERY;
            self.rescale(step);
        }
        self.until_rescaling -= 1;
        self.cuts.move_multipliers(&self.multipliers, &self.foreseen, self.strides, step);
        self.for_each_district(step, true);
        self.cuts.deduct(&self.multipliers, &mut self.gains);
        adjust(&self.shares, &mut self.gains);

        // The old shares wait in `foreseen`, and the rates in `shares`.
        std::mem::swap(&mut self.shares, &mut self.foreseen);
        let per_step = 1.0 / step;
        self.shares
            .iter_mut()
            .zip(&self.unit_rates)
            .for_each(|(rate, unit)| *rate = unit * per_step);
        self.fractional.follow(&self.gains, &self.shares);
        self.fractional.write_totals(&mut self.shares);
        for (foreseen, share) in self.foreseen.iter_mut().zip(&self.shares) {
            *foreseen = share + EXTRAPOLATION * (share - *foreseen);
        }
    }

    fn rescale(&mut self, step: f32) {
        self.for_each_district(step, false);
        let least = LEAST_REACH * self.strides.mass / self.fractional.instruments().max(1) as f32;
        for (rate, stiffness) in self.unit_rates.iter_mut().zip(&self.gains) {
            *rate = STEP_PRODUCT / (stiffness + least);
        }
    }

    /// Leaves each site's sum in `gains`.
    fn for_each_district(&mut self, step: f32, moves: bool) {
        let work = self.iteration_work();
        self.work += work;
        let (floors, forgone) = (&self.floors[..], self.cuts.forgone());
        let pass = Pass { matrix: self.matrix, floors, forgone, strides: self.strides, step };
        let given = if moves { &self.foreseen } else { &self.shares };
        let job = |(district, levels): (&mut District, &mut [Lanes])| {
            district.given.clear();
            district
                .given
                .extend(district.benefits.indices.iter().map(|&index| given[index as usize]));
            district.sums.resize(district.given.len(), Aligned::default());
            vectorised!(pass.matrix.vectors, simd => {
                match moves {
                    true => district.move_multipliers(simd, pass, levels),
                    false => district.add_stiffness(simd, pass, levels),
                }
                for (total, sums) in district.given.iter_mut().zip(&mut district.sums) {
                    *total = sum(load(simd, &std::mem::take(sums).0)) as f32;
                }
            });
        };
        if work > self.parallel_work {
            let levels = self.multipliers.par_chunks_mut(DISTRICT_TILES);
            self.districts.par_iter_mut().zip(levels).for_each(job);
        } else {
            self.districts
                .iter_mut()
                .zip(self.multipliers.chunks_mut(DISTRICT_TILES))
                .for_each(job);
        }
        self.gains.fill(0.0);
        for District { benefits, given: totals, .. } in &self.districts {
            for (&index, total) in benefits.indices.iter().zip(totals) {
                self.gains[index as usize] += total;
            }
        }
    }

    /// Goes on without the sites that have no share, and whose gain would have to rise by more than
    /// this part for them to get one. Gives which are kept.
    pub fn drop_idle(&mut self, matroid: &Matroid, margin: f32) -> Vec<bool> {
        let reduced = self.fractional.latest_reduced_gains();
        let is_wanted =
            |index: usize| self.shares[index] > 0.0 || reduced[index] > -margin * self.gains[index];
        let is_wanted: Vec<_> = (0..reduced.len()).map(is_wanted).collect();
        if is_wanted.iter().filter(|&&is_wanted| !is_wanted).count()
            < reduced.len() / WORTH_DROPPING
        {
            return vec![true; reduced.len()];
        }
        let mut slots = self.fractional.sites.slots().to_vec();
        retain(&mut slots, &is_wanted);
        for values in [&mut self.shares, &mut self.foreseen, &mut self.gains, &mut self.unit_rates]
        {
            retain(values, &is_wanted);
        }
        let sites = SiteSubset::new(self.matrix, slots);
        self.work += self.iteration_work();
        self.districts.iter_mut().for_each(|district| district.benefits.keep_only(&sites));
        self.cuts.keep_only(&is_wanted);
        self.fractional.change_sites(matroid, sites);
        is_wanted
    }
}

fn retain<T>(values: &mut Vec<T>, is_wanted: &[bool]) {
    let mut is_wanted = is_wanted.iter();
    values.retain(|_| is_wanted.next() == Some(&true));
}

impl District {
    /// Moves the multipliers by the shares that are given, and adds up the sites' gains over the new ones.
    #[inline(always)]
    fn move_multipliers<S: Simd>(&mut self, simd: S, pass: Pass, multipliers: &mut [Lanes]) {
        let (Pass { matrix, strides, .. }, shares, sums) =
            (pass, &self.given[..], &mut self.sums[..]);
        for (tile, multipliers) in self.benefits.tiles.clone().zip(multipliers) {
            let (columns, benefits) = self.benefits.row(simd, matrix, tile);
            let (levels, floors) = (load(simd, multipliers), load(simd, &pass.floors[tile]));
            let moves = strides.at(levels) * pass.step;
            let band = strides.band(levels, moves);
            let lowest = (levels - band * 0.5).max(floors);
            // Two sums take turns, so that neither waits for its own last addition.
            let mut covers = [f32x16::splat(simd, 0.0); 2];
            for (&column, benefit) in columns.iter().zip(benefits) {
                let part = (load(simd, &benefit.0) - lowest).max(0.0).min(band);
                covers = [covers[1], part.mul_add(shares[column as usize], covers[0])];
            }
            let forgone = load(simd, pass.forgone.get(tile).unwrap_or(&[0.0; LANES]));
            let excess = (covers[0] + covers[1]) / band - forgone - 1.0;
            let moved = excess.max(-MAX_SUBGRADIENT).min(MAX_SUBGRADIENT).mul_add(moves, levels);
            let steepest = levels - (levels - strides.bottom) * STEEPEST_FALL;
            let levels = moved.max(steepest).min(strides.top).max(floors);
            *multipliers = levels.to_array();
            let weights = load(simd, &matrix.cells.weights[tile]);
            for (&column, benefit) in columns.iter().zip(benefits) {
                benefit.prefetch_ahead();
                let gain = &mut sums[column as usize].0;
                let rise = (load(simd, &benefit.0) - levels).max(0.0);
                *gain = rise.mul_add(weights, load(simd, gain)).to_array();
            }
        }
    }

    /// Adds up how far each site's gain would fall if all the shares around it grew at once.
    #[inline(always)]
    fn add_stiffness<S: Simd>(&mut self, simd: S, pass: Pass, multipliers: &[Lanes]) {
        let (Pass { matrix, strides, .. }, nothing) = (pass, f32x16::splat(simd, 0.0));
        for (tile, multipliers) in self.benefits.tiles.clone().zip(multipliers) {
            let (columns, benefits) = self.benefits.row(simd, matrix, tile);
            let levels = load(simd, multipliers);
            let stride = strides.at(levels);
            let band = strides.band(levels, stride * pass.step);
            let lowest = (levels - band * 0.5).max(load(simd, &pass.floors[tile]));
            let mut mobility = f32x16::splat(simd, 1.0);
            for (&column, benefit) in columns.iter().zip(benefits) {
                let own = if self.given[column as usize] > 0.0 { SHARE_OFFSET } else { 0.0 };
                mobility += load(simd, &benefit.0)
                    .simd_gt(lowest)
                    .select(f32x16::splat(simd, own), nothing);
            }
            let stiffness = mobility * stride * load(simd, &matrix.cells.weights[tile]);
            for (&column, benefit) in columns.iter().zip(benefits) {
                benefit.prefetch_ahead();
                let total = &mut self.sums[column as usize].0;
                let own = load(simd, &benefit.0).simd_gt(lowest).select(stiffness, nothing);
                *total = (load(simd, total) + own).to_array();
            }
        }
    }
}
