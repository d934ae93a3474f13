//! The weighted p-median problem with side rules: a good set of sites, and a bound on the best.

mod branch;
mod certificate;
mod contest;
mod explorer;
mod guide;
mod neighbours;
mod network;
mod pace;
mod prospects;
mod relaxation;
mod rules;
mod shares;
mod swap;
mod undecided;

use std::time::Instant;

pub use certificate::Certificate;
pub use network::{CLOSED, Network};
pub use rules::{Quota, Rules};

use super::field::{Field, Levels};
use contest::{Contest, Patience};
use swap::SwapSearch;

#[derive(Clone, Copy)]
pub struct Goal<'a> {
    /// The search is done once the bound is within this share, plus `margin`, of its plan or of `rival`.
    pub gap: f64,
    pub margin: f64,
    /// The value of a plan found elsewhere.
    pub rival: f64,
    /// Whether to settle for what comes quickly, and keep the levels fit for other uses.
    pub is_rough: bool,
    pub seed: u64,
    pub deadline: Option<Instant>,
    /// Is told the value and the bound as they change.
    pub report: &'a (dyn Fn(f64, f64) + Sync),
}

impl Goal<'_> {
    /// With no margin, no rival and nobody to report to.
    pub fn within(gap: f64, seed: u64, deadline: Option<Instant>) -> Self {
        Self {
            gap,
            margin: 0.0,
            rival: f64::NEG_INFINITY,
            is_rough: false,
            seed,
            deadline,
            report: &|_, _| {},
        }
    }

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
    /// Levels near to those of the bound, from which to bound other quotas.
    pub levels: Levels,
}

/// `start` must be a set that the rules admit. The result is never worse.
pub fn search(field: &Field, rules: &Rules, start: &[u32], goal: &Goal) -> Outcome {
    if rules.seats() == 0 {
        let value = field.total(&field.floor);
        return Outcome {
            best: Solution { sites: Vec::new(), value },
            bound: value,
            levels: field.floor_levels(),
        };
    }
    let mut contest = Contest::begin(field, rules, start, goal);
    contest.run(goal, Patience::SHORT);
    if contest.is_open(goal) && !goal.is_rough {
        // Branching closes a small gap sooner than more of the same, and gives up early on a large one.
        let mut best = contest.best().clone();
        let bound = branch::tighten(field, rules, &contest.relaxation, &mut best, goal);
        contest.take_in(&best, bound);
        contest.run(goal, Patience::LONG);
    }
    contest.polish(goal);
    let best = contest.best().clone();
    debug_assert!(
        contest.bound() >= best.value - 1e-6 * best.value.abs(),
        "the bound is below a plan"
    );
    Outcome { bound: contest.bound().max(best.value), best, levels: contest.relaxation.levels }
}

/// A better set than `start`, for a small choice that needs no proof.
pub fn improve(field: &Field, rules: &Rules, start: &[u32], goal: &Goal) -> Vec<u32> {
    const MOST_WORK: usize = 2_000_000;
    let mut search = SwapSearch::new(field, rules, start);
    search.converge(&|_| goal.is_late());
    let mut rng = rand::SeedableRng::seed_from_u64(goal.seed);
    for site in (0..field.sites.len() as u32).cycle().take(4 * field.sites.len()) {
        if search.work < MOST_WORK && !goal.is_late() {
            search.shake(site, 0.0, &mut rng);
        }
    }
    search.solution().sites
}
