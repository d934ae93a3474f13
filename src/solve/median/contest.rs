//! The bound coming down and the plans coming up, until they meet or both stop moving.
//!
//! The relaxation and two explorers work in rounds of a fixed amount of work, and meet only between
//! rounds. So the result depends neither on the number of threads nor on their speed.

use rayon::prelude::*;

use super::explorer::Explorer;
use super::guide::Guide;
use super::pace::Pace;
use super::relaxation::Relaxation;
use super::rules::Rules;
use super::shares::Shares;
use super::swap::SwapSearch;
use super::{Goal, Solution};
use crate::solve::field::{Coarse, Field};

const EXPLORERS: u64 = 2;

/// Each explorer's work while the bound is falling, as a part of the relaxation's.
const EXPLORER_SHARE: f64 = 0.25;

/// A grid with this many cells, in all and for each instrument, is first solved on a coarser copy.
const FINE_CELLS: usize = 8000;
const FINE_CELLS_PER_SEAT: usize = 100;

/// A coarse copy's own errors are about this large, so it is not worth solving further.
const REHEARSAL_GAP: f64 = 0.002;

/// A proved plan is still searched for this much work, some milliseconds, since on a small grid
/// that usually finds the very best.
const POLISH_WORK: usize = 500_000;

/// How long to go on when the gap is not closing fast.
#[derive(Clone, Copy)]
pub struct Patience {
    shakes_per_seat: usize,
    /// How long the bound may creep toward a proof that is only just out of reach.
    creeping_iterations: usize,
}

impl Patience {
    pub const SHORT: Self = Self { shakes_per_seat: 10, creeping_iterations: 400 };
    pub const LONG: Self = Self { shakes_per_seat: 100, creeping_iterations: 2000 };
}

pub struct Contest<'a> {
    pub relaxation: Relaxation<'a>,
    explorers: Vec<Explorer<'a>>,
    /// A bound from elsewhere than the relaxation.
    ceiling: f64,
    seats: usize,
    /// By iterations, and by each explorer's work.
    bounds: History,
    values: History,
}

/// Where a figure stood after so much effort.
#[derive(Default)]
struct History(Vec<(usize, f64)>);

impl History {
    fn effort(&self) -> usize {
        self.0.last().map_or(0, |&(effort, _)| effort)
    }

    /// The change in the latter half of the effort. Doubling the effort will bring no more than that.
    fn recent_change(&self) -> f64 {
        let halfway = self.0.iter().rev().find(|&&(then, _)| 2 * then < self.effort());
        halfway.zip(self.0.last()).map_or(f64::INFINITY, |((_, then), (_, now))| (then - now).abs())
    }
}

impl<'a> Contest<'a> {
    pub fn begin(field: &'a Field, rules: &'a Rules, start: &[u32], goal: &Goal) -> Self {
        let is_fine =
            field.cells.tiling.len() > FINE_CELLS.max(FINE_CELLS_PER_SEAT * rules.seats());
        let mut search = SwapSearch::new(field, rules, start);
        let relaxation = if is_fine && !goal.is_late() {
            let (sites, relaxation) = rehearse(field, rules, start, goal);
            let rehearsed = sites.map(|sites| SwapSearch::new(field, rules, &sites));
            search =
                rehearsed.filter(|rehearsed| rehearsed.value() > search.value()).unwrap_or(search);
            // The rehearsal has made the long moves.
            search.descend(&|_| goal.is_late());
            relaxation
        } else {
            search.converge(&|_| goal.is_late());
            Relaxation::between(field, rules, &search.network)
        };
        search.work = 0;
        let everyone_served =
            f64::from(field.range().1) * field.total(&vec![[1.0; _]; field.floor.len()]);
        Self {
            relaxation,
            explorers: (0..EXPLORERS)
                .map(|stream| Explorer::new(field, rules, search.clone(), goal.seed, stream))
                .collect(),
            ceiling: if !goal.is_late() && search.is_saturated() {
                search.value()
            } else {
                everyone_served
            },
            seats: rules.seats(),
            bounds: History::default(),
            values: History::default(),
        }
    }

    pub fn best(&self) -> &Solution {
        let plans = self.explorers.iter().map(|explorer| &explorer.best);
        plans.fold(
            &self.explorers[0].best,
            |best, other| if other.value > best.value { other } else { best },
        )
    }

    pub fn bound(&self) -> f64 {
        self.relaxation.bound.max(self.relaxation.ruled_out).min(self.ceiling)
    }

    /// Whether there is a gap to close, and time for it.
    pub fn is_open(&self, goal: &Goal) -> bool {
        self.bound() > goal.enough(self.best().value) && !goal.is_late()
    }

    /// Takes in a plan and a bound that were found elsewhere.
    pub fn take_in(&mut self, plan: &Solution, bound: f64) {
        self.ceiling = self.ceiling.min(bound);
        self.explorers[0].learn_from(plan, &|_| true);
    }

    pub fn run(&mut self, goal: &Goal, patience: Patience) {
        while self.is_open(goal) {
            let (iterations, work) = (self.bounds.effort(), self.values.effort());
            let (value, bound) = (self.best().value, self.bound());
            let (gap, wanting) = (bound - value, bound - goal.enough(value));
            let (fall, rise) = (self.bounds.recent_change(), self.values.recent_change());
            let own_wanting = self.relaxation.bound - goal.enough(value);
            let bound_moves = iterations < 60
                || (iterations < 4000 && fall > 0.1 * gap)
                || (iterations < patience.creeping_iterations && fall > own_wanting);
            let shakes: usize = self.explorers.iter().map(|explorer| explorer.shakes).sum();
            let plan_moves = shakes < patience.shakes_per_seat * self.seats || rise > 0.2 * wanting;

            let steps = if bound_moves { (iterations / 4).clamp(2, 40) } else { 0 };
            // Early shares are poor guides, so the explorers start slowly.
            let effort = EXPLORER_SHARE * (iterations as f64 / 100.0).min(1.0);
            let more_work = match (bound_moves, plan_moves) {
                (false, false) => return,
                (true, false) => 0,
                (true, true) => (effort * (steps * self.relaxation.latest_work) as f64) as usize,
                (false, true) => work / 4 + 1,
            };
            self.round(goal, steps, work + more_work);
            self.bounds.0.push((iterations + steps, self.relaxation.bound));
            self.values.0.push((work + more_work, self.best().value));
            (goal.report)(self.best().value, self.bound());
        }
    }

    /// The relaxation takes `steps` while each explorer brings its work up to `work`.
    fn round(&mut self, goal: &Goal, steps: usize, work: usize) {
        let (best, bound) = (self.best().clone(), self.bound());
        let (guide, enough) = (Guide::new(&self.relaxation), goal.enough(best.value));
        let stop = |value: f64| bound <= goal.enough(value) || goal.is_late();
        rayon::join(
            || {
                self.explorers
                    .par_iter_mut()
                    .filter(|explorer| explorer.search.work < work)
                    .for_each(|explorer| {
                        explorer.learn_from(&best, &stop);
                        explorer.explore(&guide, work, &stop);
                    });
            },
            || {
                for _ in 0..steps {
                    if self.relaxation.bound > enough && !goal.is_late() {
                        self.relaxation.iterate(enough, !goal.is_rough);
                    }
                }
            },
        );
    }

    pub fn polish(&mut self, goal: &Goal) {
        if self.relaxation.latest_work < POLISH_WORK / 5 {
            let (guide, bound) = (Guide::new(&self.relaxation), self.bound());
            let work = POLISH_WORK.min(self.seats * self.relaxation.latest_work * 20);
            let stop = |value: f64| value.max(goal.rival) >= bound || goal.is_late();
            self.explorers
                .par_iter_mut()
                .for_each(|explorer| explorer.explore(&guide, work, &stop));
        }
    }
}

/// Solves a coarser copy, for a plan and a relaxation to start from.
fn rehearse<'a>(
    field: &'a Field,
    rules: &'a Rules,
    start: &[u32],
    goal: &Goal,
) -> (Option<Vec<u32>>, Relaxation<'a>) {
    let coarse = Coarse::of(field, start, field.sites.len() > 40 * rules.seats());
    let fine_slots = &coarse.field.sites.origin;
    let (coarse_rules, slots) = (rules.among(fine_slots), coarse.field.slots_by_origin());
    let start: Vec<_> = start.iter().map(|&site| slots[site as usize]).collect();
    let goal = Goal { is_rough: true, ..Goal::within(REHEARSAL_GAP, goal.seed, goal.deadline) };
    let mut contest = Contest::begin(&coarse.field, &coarse_rules, &start, &goal);
    contest.run(&goal, Patience { shakes_per_seat: 2, creeping_iterations: 0 });

    let levels = coarse.refine_levels(field, &contest.relaxation.levels.values);
    let mut relaxation = Relaxation::new(field, rules, levels, Pace::at_age(50));
    // Some of the smooth shares stay, since a share that starts near nothing is slow to grow.
    let (rehearsed, smooth) = (
        coarse.refine_shares(field, &contest.relaxation.shares.totals()),
        relaxation.shares.totals(),
    );
    relaxation.shares =
        Shares::new(rules, field.sites.len(), |site| rehearsed[site] + 0.2 * smooth[site]);
    let sites: Vec<_> =
        contest.best().sites.iter().map(|&site| fine_slots[site as usize]).collect();
    (rules.cast(&sites).map(|_| sites), relaxation)
}
