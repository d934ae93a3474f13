//! The bound coming down and the incumbent coming up, until they meet or both stop moving.
//!
//! The two sides take turns, by the work that each has done. So the result depends neither on the
//! number of threads nor on their speed.

use super::interchange::Interchange;
use super::neighbourhood_search::NeighbourhoodSearch;
use super::relaxation::{Fixing, Relaxation};
use super::stopping_rule::{Effort, Patience, Standing, StopCriteria, Turn};

/// A proved plan is still searched for this much work, some milliseconds, since on a small grid
/// that usually finds the very best.
const POLISH_WORK: usize = 400_000;
/// A tiny grid gets no more than this for each pair of a cell and a facility.
const POLISH_WORK_PER_PAIR: usize = 100;
/// On a grid with more cells, that little would find nothing.
const MAX_POLISHED_CELLS: usize = 5000;

pub struct PrimalDualLoop<'a> {
    pub relaxation: Relaxation<'a>,
    pub search: NeighbourhoodSearch<'a>,
    /// A bound from elsewhere than the relaxation.
    upper_bound: f64,
    effort: Effort,
}

impl<'a> PrimalDualLoop<'a> {
    pub fn new(
        search: NeighbourhoodSearch<'a>,
        relaxation: Relaxation<'a>,
        criteria: &StopCriteria,
    ) -> Self {
        let (matrix, plan) = (relaxation.matrix, &search.incumbent);
        let everyone_served =
            f64::from(matrix.range().1) * matrix.total(&vec![[1.0; _]; matrix.baseline.len()]);
        let is_saturated = !criteria.is_late() && plan.is_saturated();
        let upper_bound = if is_saturated { plan.value() } else { everyone_served };
        Self { relaxation, search, upper_bound, effort: Effort::default() }
    }

    pub fn incumbent(&self) -> &Interchange<'a> {
        &self.search.incumbent
    }

    pub fn bound(&self) -> f64 {
        self.relaxation.bound.min(self.upper_bound)
    }

    /// Whether there is a gap to close, and time for it.
    pub fn is_open(&self, criteria: &StopCriteria) -> bool {
        self.bound() > criteria.cutoff(self.incumbent().value()) && !criteria.is_late()
    }

    /// Takes in a plan and a bound that were found elsewhere.
    pub fn take_in(&mut self, sites: &[u32], bound: f64) {
        self.upper_bound = self.upper_bound.min(bound);
        self.search.take_in(self.incumbent().moved_to(sites));
    }

    pub fn run(&mut self, criteria: &StopCriteria, patience: Patience) {
        while self.is_open(criteria) {
            let (relaxation, incumbent) = (&self.relaxation, self.incumbent().value());
            let standing = Standing {
                incumbent,
                bound: self.bound(),
                dual_bound: relaxation.bound,
                estimate: relaxation.estimate,
                excess: relaxation.excess,
                cutoff: criteria.cutoff(incumbent),
                has_target: criteria.target.is_some(),
                may_cut: !criteria.is_rough,
                facilities: relaxation.matroid.p(),
                rounds: relaxation.rounds,
                trials: self.search.trials,
                bound_work: relaxation.work,
                plan_work: self.search.work,
            };
            let Some(turn) = self.effort.next_turn(&standing, patience) else { return };
            match turn {
                Turn::Plan => self.search.improve(&self.relaxation, criteria),
                Turn::Bound | Turn::BoundWithCuts => {
                    if turn == Turn::BoundWithCuts {
                        self.relaxation.add_cuts();
                    }
                    self.relaxation.improve(standing.cutoff, Fixing::Off, criteria);
                }
            }
            self.effort.record(turn, self.relaxation.bound, self.incumbent().value());
            (criteria.report)(self.incumbent().value(), self.bound());
        }
    }

    pub fn polish(&mut self, criteria: &StopCriteria) {
        let cells = self.relaxation.matrix.cells.tiling.len();
        let is_best = self.incumbent().value().max(criteria.external_incumbent) >= self.bound();
        if criteria.target.is_none() && cells <= MAX_POLISHED_CELLS && !is_best {
            let work = POLISH_WORK.min(POLISH_WORK_PER_PAIR * cells * self.relaxation.matroid.p());
            self.search.shake(work, &self.relaxation, criteria);
        }
    }
}
