//! The weighted p-median problem with side rules: a good set of sites, and a bound on the best.
//!
//! A relaxation lowers the bound while two explorers, guided by it, raise the plan. They work in
//! rounds of a fixed amount of work and meet only between rounds, so the result does not depend on
//! the number of threads or on their speed.

mod branch;
mod explorer;
mod guide;
mod network;
mod relaxation;
mod rules;
mod shares;
mod swap;

use std::time::Instant;

use rayon::prelude::*;

pub use network::{CLOSED, Network};
pub use relaxation::Certificate;
pub use rules::{Quota, Rules};

use super::field::{Coarse, Field};
use explorer::Explorer;
use guide::Guide;
use relaxation::Relaxation;
use shares::Shares;
use swap::SwapSearch;

const EXPLORERS: u64 = 2;

/// A proved plan is still searched for this much work, some milliseconds, since on a small grid
/// that usually finds the very best.
const POLISH_WORK: usize = 500_000;

#[derive(Clone, Copy)]
pub struct Goal<'a> {
    /// The search is done once the bound is within this share, plus `margin`, of its plan or of `rival`.
    pub gap: f64,
    pub margin: f64,
    /// The value of a plan found elsewhere.
    pub rival: f64,
    pub seed: u64,
    pub deadline: Option<Instant>,
    /// Is told the value and the bound as they change.
    pub report: &'a (dyn Fn(f64, f64) + Sync),
}

impl Goal<'_> {
    /// The bound that would end the search.
    fn enough(&self, value: f64) -> f64 {
        let value = value.max(self.rival);
        value + self.gap * value.abs() + self.margin
    }

    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

#[derive(Debug, Clone)]
pub struct Solution {
    /// In an order that [`Rules::cast`] accepts.
    pub sites: Vec<u32>,
    pub value: f64,
}

pub struct Outcome {
    pub best: Solution,
    /// In the field's own arithmetic: see [`Field::relative_error`].
    pub bound: f64,
    pub certificate: Certificate,
}

/// `start` must be a set that the rules admit. The result is never worse.
pub fn search(field: &Field, rules: &Rules, start: &[u32], goal: &Goal) -> Outcome {
    if rules.seats() == 0 {
        let value = field.total(&field.floor);
        let certificate = Relaxation::between(field, rules, &Network::new(field, &[], 0))
            .certify(&vec![false; field.sites.len()])
            .0;
        return Outcome { best: Solution { sites: Vec::new(), value }, bound: value, certificate };
    }
    let mut contest = Contest::begin(field, rules, start, goal);
    contest.run(goal, false);
    contest.polish(goal);
    let (mut best, mut bound) = (contest.best().clone(), contest.bound());
    let certificate = contest.relaxation.certify(&vec![false; field.sites.len()]).0;
    if bound > goal.enough(best.value) && !goal.is_late() {
        bound = bound.min(branch::tighten(field, rules, contest.relaxation, &mut best, goal));
    }
    Outcome { bound: bound.max(best.value), best, certificate }
}

/// A better set than `start`, for a choice that needs no proof.
pub fn improve(field: &Field, rules: &Rules, start: &[u32], goal: &Goal) -> Vec<u32> {
    let mut search = SwapSearch::new(field, rules, start);
    search.converge(&|_| goal.is_late());
    let mut rng = rand::SeedableRng::seed_from_u64(goal.seed);
    for site in (0..field.sites.len() as u32).cycle().take(4 * field.sites.len()) {
        if search.work < 4 * POLISH_WORK && !goal.is_late() {
            search.shake(site, 0.0, &mut rng);
        }
    }
    search.solution().sites
}

/// The bound coming down and the plans coming up.
struct Contest<'a> {
    relaxation: Relaxation<'a>,
    explorers: Vec<Explorer<'a>>,
    /// A bound that needs no iteration.
    ceiling: f64,
    seats: usize,
}

/// Where things stood after so many iterations or shakes.
#[derive(Default)]
struct History(Vec<(usize, f64)>);

impl History {
    /// How much has changed in the latter half of the effort so far.
    fn recent_change(&mut self, effort: usize, figure: f64) -> f64 {
        self.0.push((effort, figure));
        let halfway = self.0.iter().rev().find(|&&(then, _)| then <= effort / 2);
        halfway.map_or(f64::INFINITY, |(_, then)| (then - figure).abs())
    }
}

impl<'a> Contest<'a> {
    fn begin(field: &'a Field, rules: &'a Rules, start: &[u32], goal: &Goal) -> Self {
        let cells = field.cells.tiling.len();
        let is_fine = cells > 8000 && cells > 100 * rules.seats();
        let (rehearsed, relaxation) = is_fine.then(|| rehearse(field, rules, start, goal)).unzip();
        let mut search = SwapSearch::new(field, rules, start);
        if let Some(rehearsed) = rehearsed.map(|sites| SwapSearch::new(field, rules, &sites))
            && rehearsed.value() > search.value()
        {
            search = rehearsed;
        }
        search.converge(&|_| goal.is_late());
        search.work = 0;
        let relaxation =
            relaxation.unwrap_or_else(|| Relaxation::between(field, rules, &search.network));
        let explorer = |stream| Explorer::new(field, rules, search.clone(), goal.seed, stream);
        let ceiling = f64::from(field.range().1) * field.total(&vec![[1.0; _]; field.floor.len()]);
        // A plan that no site can add to is the best there is.
        let ceiling = if search.is_saturated() { search.value() } else { ceiling };
        Self {
            relaxation,
            explorers: (0..EXPLORERS).map(explorer).collect(),
            ceiling,
            seats: rules.seats(),
        }
    }

    fn best(&self) -> &Solution {
        let plans = self.explorers.iter().map(|explorer| &explorer.best);
        plans
            .reduce(|best, other| if other.value > best.value { other } else { best })
            .expect("there are explorers")
    }

    fn bound(&self) -> f64 {
        self.relaxation.bound.max(self.relaxation.ruled_out).min(self.ceiling)
    }

    /// Goes on until the gap is proved, or neither side is closing it.
    fn run(&mut self, goal: &Goal, is_rehearsal: bool) {
        let (mut bounds, mut values) = (History::default(), History::default());
        let (mut iterations, mut work) = (0, 0);
        let (mut bound_moves, mut plan_moves) = (true, true);
        while self.bound() > goal.enough(self.best().value)
            && (bound_moves || plan_moves)
            && !goal.is_late()
        {
            let steps = if bound_moves { (iterations / 4).max(4) } else { 0 };
            // Early shares are poor guides, so the explorers start slowly.
            let effort = 0.5 * (self.relaxation.age as f64 / 100.0).min(1.0);
            work += match (bound_moves, plan_moves) {
                (true, true) => (effort * (steps * self.relaxation.latest_work) as f64) as usize,
                (true, false) => 0,
                (false, _) => work / 4 + 1,
            };
            self.round(goal, steps, work);
            iterations += steps;
            let (value, bound) = (self.best().value, self.bound());
            (goal.report)(value, bound);

            // Either side's next doubling of effort gains about as much as its last did, or less.
            let (gap, wanting) = (bound - value, bound - goal.enough(value));
            let fall = bounds.recent_change(iterations, bound);
            bound_moves = iterations < 60 || (iterations < 4000 && fall > (0.1 * gap).min(wanting));
            let shakes: usize = self.explorers.iter().map(|explorer| explorer.shakes).sum();
            let least_shakes = if is_rehearsal { 5.0 } else { 40.0 } as usize * self.seats;
            plan_moves = shakes < least_shakes || values.recent_change(work, value) > 0.2 * wanting;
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
                        self.relaxation.iterate(enough);
                    }
                }
            },
        );
    }

    fn polish(&mut self, goal: &Goal) {
        let (guide, bound) = (Guide::new(&self.relaxation), self.bound());
        let work = POLISH_WORK.min(self.seats * self.relaxation.latest_work * 20);
        let stop = |value: f64| value >= bound || goal.rival >= bound || goal.is_late();
        if self.relaxation.latest_work < POLISH_WORK / 5 {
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
) -> (Vec<u32>, Relaxation<'a>) {
    let coarse = Coarse::of(field, start, field.sites.len() > 40 * rules.seats());
    let fine_slots = &coarse.field.sites.origin;
    let (coarse_rules, slots) = (rules.among(fine_slots), coarse.field.slots_by_origin());
    let start: Vec<_> = start.iter().map(|&site| slots[site as usize]).collect();
    let goal = Goal {
        gap: goal.gap.max(1e-3) * 1.0,
        rival: f64::NEG_INFINITY,
        report: &|_, _| {},
        ..*goal
    };
    let mut contest = Contest::begin(&coarse.field, &coarse_rules, &start, &goal);
    contest.run(&goal, true);

    let sites = contest.best().sites.iter().map(|&site| fine_slots[site as usize]);
    let shares = coarse.refine_shares(field, &contest.relaxation.shares.totals());
    let even_share = rules.seats() as f32 / field.sites.len() as f32;
    let shares = Shares::new(rules, field.sites.len(), |site| shares[site] + 0.1 * even_share);
    let mut relaxation = Relaxation::new(
        field,
        rules,
        coarse.refine_levels(field, &contest.relaxation.levels.values),
        shares,
    );
    relaxation.age = contest.relaxation.age.min(40);
    let sites: Vec<_> = sites.collect();
    let is_admitted = rules.cast(&sites).is_some();
    (
        if is_admitted {
            sites
        } else {
            start.iter().map(|&site| fine_slots[site as usize]).collect()
        },
        relaxation,
    )
}
