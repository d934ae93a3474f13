//! The search for multipliers that give a low Lagrangian bound: column generation on the linear
//! relaxation.
//!
//! Each round picks a `working_set` of sites, and lets the `restricted_master` move the multipliers
//! and the `fractional` solution, by the `step_size`. It then *prices* every site: that gives a true
//! bound, and shows which sites the next round should have.

mod fractional;
mod restricted_master;
mod step_size;
mod working_set;

pub use fractional::{CoverConstraint, Fractional};
pub use restricted_master::RestrictedMaster;
pub use step_size::{MAX_SUBGRADIENT, Strides};

use super::StopCriteria;
use super::assignment::Assignment;
use super::cuts::{self, Cut};
use super::lagrangian_bound::LagrangianBound;
use super::matroid::Matroid;
use crate::solve::Thresholds;
use crate::solve::benefit::{BenefitMatrix, Lanes};

/// A round's iterations. Its result is the mean of the last few, which swing around the optimum.
const ITERATIONS: usize = 36;
const AVERAGED: usize = 9;
/// Every so many, the sites that are more than a step from getting a share are dropped.
const DROP_EVERY: usize = 8;
/// A site joins the working set if it lacks no more than the latest excess, and this part of a mean gain.
const LEAST_MARGIN: f64 = 0.002;

/// The step to begin with: from a plan, from a coarse copy, with new cuts, and in a new branch.
const FIRST_STEP: f32 = 0.05;
const REFINED_STEP: f32 = 0.008;
const CUT_STEP: f32 = 0.006;
const BRANCH_STEP: f32 = 0.005;
/// In one round a multiplier may fall by so many steps, or by this part of a stride.
const FALL: (f32, f32) = (8.0, 0.05);

/// At the optimum a multiplier lies between the cell's second-best benefit and its best, mostly
/// about this far up.
const FIRST_BLEND: f32 = 0.3;

/// Whether sites that cannot be in a plan above the cutoff are fixed closed. The multipliers then
/// suit only the sites that are left.
#[derive(Clone, Copy, PartialEq)]
pub enum Fixing {
    On,
    Off,
}

#[derive(Clone)]
pub struct Relaxation<'a> {
    pub matrix: &'a BenefitMatrix,
    pub matroid: &'a Matroid,
    pub thresholds: Thresholds,
    pub multipliers: Vec<Lanes>,
    pub fractional: Fractional,
    cuts: Vec<Cut>,
    step: f32,
    pub rounds: usize,
    /// At the latest multipliers.
    pub lagrangian: LagrangianBound,
    /// Sites that no plan under consideration may use.
    pub fixed_closed: Vec<bool>,
    /// The least so far, for the plans that use no such site and meet every cover constraint.
    pub bound: f64,
    /// The most that a plan can score if it uses a site that was closed by reduced-cost fixing.
    pub fixed_out_bound: f64,
    /// About where the bound is heading, and how far the latest was above that.
    pub estimate: f64,
    pub excess: f64,
    /// In cell visits.
    pub work: usize,
}

impl<'a> Relaxation<'a> {
    /// Starts each multiplier between what the cell's two nearest facilities give it.
    pub fn around(plan: &Assignment<'a>, matroid: &'a Matroid, thresholds: Thresholds) -> Self {
        let (best, second) = plan.levels();
        let blend = |(best, second): (&Lanes, &Lanes)| {
            std::array::from_fn(|k| second[k] + FIRST_BLEND * (best[k] - second[k]))
        };
        let multipliers = best.iter().zip(&second.values).map(blend).collect();
        // The weakest facilities lose about what one more would gain.
        let mut losses = plan.losses().to_vec();
        losses.sort_by(f64::total_cmp);
        let price = losses[losses.len() / 8].max(0.0) as f32;
        let fractional = Fractional::of_plan(plan.matrix, matroid, &plan.open_sites(), price);
        Self::new(plan.matrix, matroid, multipliers, fractional, FIRST_STEP, thresholds)
    }

    /// From that of a coarsened matrix, whose sites have these slots here.
    pub fn refined(
        matrix: &'a BenefitMatrix,
        matroid: &'a Matroid,
        coarse: &Relaxation,
        slots: &[u32],
    ) -> Self {
        let multipliers = matrix.refined(coarse.matrix, &coarse.multipliers);
        let fractional = coarse.fractional.refined(matrix, matroid, slots);
        Self::new(matrix, matroid, multipliers, fractional, REFINED_STEP, coarse.thresholds)
    }

    fn new(
        matrix: &'a BenefitMatrix,
        matroid: &'a Matroid,
        multipliers: Vec<Lanes>,
        fractional: Fractional,
        step: f32,
        thresholds: Thresholds,
    ) -> Self {
        let mut relaxation = Self {
            matrix,
            matroid,
            thresholds,
            multipliers,
            fractional,
            cuts: Vec::new(),
            step,
            rounds: 0,
            lagrangian: LagrangianBound::default(),
            fixed_closed: vec![false; matrix.sites.len()],
            bound: f64::INFINITY,
            fixed_out_bound: f64::NEG_INFINITY,
            estimate: 0.0,
            excess: 0.0,
            work: 0,
        };
        relaxation.price(f64::NEG_INFINITY, Fixing::Off);
        relaxation
    }

    /// One round, with a bound at its end. One of `cutoff` would do.
    pub fn improve(&mut self, cutoff: f64, fixing: Fixing, criteria: &StopCriteria) {
        let cannot_be_met = |cover: &CoverConstraint| {
            cover.sites.iter().all(|&site| self.fixed_closed[site as usize])
        };
        if self.fractional.covers.iter().any(cannot_be_met) {
            self.bound = f64::NEG_INFINITY;
            return;
        }
        self.rounds += 1;
        self.choose_sites();
        self.solve_master(criteria);
        self.price(cutoff, fixing);
    }

    /// Adds cuts that the fractional solution breaks, in place of those that are of no use.
    pub fn add_cuts(&mut self) {
        let strides = Strides::new(self.matrix, &self.multipliers);
        self.cuts.retain(|cut| cut.multiplier > 0.0);
        let (new, work) = cuts::violated(self, &self.cuts, strides, self.step);
        // Their multipliers have far to go.
        let part_new = new.len() as f32 / (new.len() + self.cuts.len()).max(1) as f32;
        self.step = self.step.max(CUT_STEP * part_new.sqrt());
        self.cuts.extend(new);
        self.work += work;
    }

    /// Lets the multipliers travel again, for a new branch.
    pub fn loosen(&mut self) {
        self.step = self.step.max(BRANCH_STEP);
    }

    fn choose_sites(&mut self) {
        let mut reduced = self.fractional.reduced_gains(self.matroid, &self.lagrangian.gains);
        for (gain, _) in reduced.iter_mut().zip(&self.fixed_closed).filter(|(_, closed)| **closed) {
            *gain = f32::NEG_INFINITY;
        }
        let gained = self.estimate - self.lagrangian.base;
        let margin = (self.excess + LEAST_MARGIN * gained) / self.matroid.p() as f64;
        let sites = working_set::next(self.matrix, &self.fractional, &reduced, margin as f32);
        self.fractional.change_sites(self.matroid, sites);
    }

    fn solve_master(&mut self, criteria: &StopCriteria) {
        let (matrix, before) = (self.matrix, &self.multipliers);
        let strides = Strides::new(matrix, before);
        let floors = strides.floors(matrix, before, (FALL.0 * self.step).max(FALL.1));
        let (fractional, levels) = (self.fractional.clone(), [before.clone(), floors]);
        let mut master =
            RestrictedMaster::new(matrix, fractional, levels, strides, &self.cuts, self.thresholds);
        let (mut mean, mut averaged) = (before.clone(), 0.0);
        for iteration in (1..=ITERATIONS).take_while(|_| !criteria.is_late()) {
            master.iterate(self.step, |_, _| {});
            if iteration % DROP_EVERY == 0 && iteration < ITERATIONS {
                master.drop_idle(self.matroid, self.step);
            }
            if iteration + AVERAGED > ITERATIONS {
                averaged += 1.0;
                let cells =
                    mean.as_flattened_mut().iter_mut().zip(master.multipliers.as_flattened());
                let cuts = self.cuts.iter_mut().map(|cut| &mut cut.multiplier);
                cells.for_each(|(mean, &latest)| *mean += (latest - *mean) * (1.0 / averaged));
                cuts.zip(master.cuts.multipliers())
                    .for_each(|(mean, latest)| *mean += (latest - *mean) / averaged);
            }
        }
        // The bound holds only within these limits, which rounding may have crossed.
        for (mean, baseline) in
            mean.as_flattened_mut().iter_mut().zip(matrix.baseline.as_flattened())
        {
            *mean = mean.max(*baseline);
        }
        self.cuts.iter_mut().for_each(|cut| cut.multiplier = cut.multiplier.max(0.0));
        self.step = strides.next_step(matrix, self.step, ITERATIONS, [before, &mean]);
        self.work += master.work;
        (self.multipliers, self.fractional) = (mean, master.fractional);
    }

    fn price(&mut self, cutoff: f64, fixing: Fixing) {
        let Self { matrix, matroid, .. } = *self;
        let (plain, work) =
            LagrangianBound::of(matrix, &self.multipliers, &self.cuts, &self.fixed_closed);
        self.work += work + matrix.cells.tiling.len() + 3 * matrix.sites.len();
        let covers = &self.fractional.covers;
        let lagrangian = plain.with_multipliers(covers);
        let (chosen, bound) = lagrangian.apply(matroid, &self.fixed_closed);
        let least = bound.min(plain.by_type(matroid, covers, &self.fixed_closed));
        self.bound = self.bound.min(least);
        let gain = |&(site, share): &(u32, f32)| f64::from(share * plain.gains[site as usize]);
        self.estimate = plain.base + self.fractional.support().iter().map(gain).sum::<f64>();
        self.excess = (least - self.estimate).max(0.0);
        if fixing == Fixing::On && self.bound > cutoff {
            self.reduced_cost_fixing(&lagrangian, &chosen, bound, cutoff);
        }
        self.lagrangian = plain;
    }

    /// A plan with a site outside the best set must drop one of that set: at best the weakest in
    /// the same component of the matroid.
    fn reduced_cost_fixing(
        &mut self,
        lagrangian: &LagrangianBound,
        chosen: &[u32],
        bound: f64,
        cutoff: f64,
    ) {
        let component = |site: u32| self.matroid.access(site).component();
        let ranks = self.matroid.ranks();
        // Per component that is full, the bound without its weakest.
        let without: [_; 3] = std::array::from_fn(|part| {
            let weakest = chosen
                .iter()
                .filter(|&&site| component(site) == part)
                .nth(ranks[part].checked_sub(1)?)?;
            Some(bound - lagrangian.most_gain(*weakest as usize))
        });
        for site in 0..self.fixed_closed.len() {
            let Some(without) = without[self.matroid.access(site as u32).component()] else {
                continue;
            };
            let with_site = without + lagrangian.most_gain(site);
            if with_site <= cutoff && !self.fixed_closed[site] {
                self.fixed_out_bound = self.fixed_out_bound.max(with_site);
                self.fixed_closed[site] = true;
            }
        }
    }
}
