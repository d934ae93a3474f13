//! Branch and bound, for the gap that the relaxation leaves.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::guide::Guide;
use super::pace::Pace;
use super::relaxation::Relaxation;
use super::rules::Rules;
use super::swap::SwapSearch;
use super::{Goal, Solution, undecided};
use crate::solve::field::Field;

/// In cell visits: a second or two.
const MOST_WORK: usize = 500_000_000;

/// Levels and shares kept in open branches: about 100 MB.
const MOST_STORED: usize = 12_000_000;

/// A branch starts from its parent's levels, so it takes small steps; with fewer of them it would
/// not get back down to its parent's bound.
const AGE: usize = 100;
const ITERATIONS: usize = 200;

/// Improves `best` where it can, and gives a bound that is no higher than the root's.
pub fn tighten(
    field: &Field,
    rules: &Rules,
    root: &Relaxation,
    best: &mut Solution,
    goal: &Goal,
) -> f64 {
    let mut closed = root.ruled_out;
    if 8 * ITERATIONS * root.latest_work > MOST_WORK {
        // A tree of a few branches proves nothing on a grid this large.
        return root.bound.max(closed);
    }
    let most_open = MOST_STORED / (field.cells.tiling.len() + field.sites.len());
    let mut outlook = Outlook { work: 0, earlier_bound: root.bound };
    let mut open = vec![root.clone()];
    for round in 1u64.. {
        let Some(top) = (0..open.len()).max_by(|&a, &b| open[a].bound.total_cmp(&open[b].bound))
        else {
            break;
        };
        let (bound, enough) = (open[top].bound, goal.enough(best.value));
        (goal.report)(best.value, bound.max(closed));
        let must_stop = open.len() > most_open || goal.is_late();
        if bound <= enough.max(closed) || must_stop || outlook.is_hopeless(round, bound, enough) {
            break;
        }
        let parent = open.swap_remove(top);
        let Some(neighbourhood) = undecided::neighbourhood(field, &parent) else {
            closed = closed.max(parent.bound);
            continue;
        };
        let (mut with, mut without) = (parent.clone(), parent);
        neighbourhood.iter().for_each(|&site| without.ban(site as usize));
        with.shares.require(neighbourhood);
        let explore = |branch, number| {
            explore(field, rules, branch, enough, &Goal { seed: goal.seed ^ number, ..*goal })
        };
        let children: [_; 2] =
            rayon::join(|| explore(with, 2 * round), || explore(without, 2 * round + 1)).into();
        for Explored { branch, plan, work } in children {
            if let Some(plan) = plan.filter(|plan| plan.value > best.value) {
                *best = plan;
            }
            outlook.work += work;
            closed = closed.max(branch.ruled_out);
            if branch.bound <= enough {
                closed = closed.max(branch.bound)
            } else {
                open.push(branch)
            }
        }
    }
    open.iter().map(|branch| branch.bound).fold(closed, f64::max)
}

struct Outlook {
    work: usize,
    /// When the tree was half its size.
    earlier_bound: f64,
}

impl Outlook {
    /// The bound falls by about as much with each doubling of the tree. It is hopeless if twice
    /// that would not do within the work allowed.
    fn is_hopeless(&mut self, round: u64, bound: f64, enough: f64) -> bool {
        if self.work > MOST_WORK || !round.is_power_of_two() {
            return self.work > MOST_WORK;
        }
        let fall = std::mem::replace(&mut self.earlier_bound, bound) - bound;
        let doublings_left = (MOST_WORK / self.work.max(1)).ilog2() + 1;
        round >= 16 && 2.0 * fall * f64::from(doublings_left) < bound - enough
    }
}

struct Explored<'a> {
    branch: Relaxation<'a>,
    plan: Option<Solution>,
    work: usize,
}

/// Bounds a new branch and, if it stays open, rounds it to a plan.
fn explore<'a>(
    field: &Field,
    rules: &Rules,
    mut branch: Relaxation<'a>,
    enough: f64,
    goal: &Goal,
) -> Explored<'a> {
    branch.pace = Pace::at_age(AGE);
    let mut work = 0;
    for _ in 0..ITERATIONS {
        if branch.bound <= enough || goal.is_late() {
            return Explored { branch, plan: None, work };
        }
        branch.iterate(enough, true);
        work += branch.latest_work;
    }
    let plan = Guide::new(&branch)
        .round(field, rules, &mut ChaCha8Rng::seed_from_u64(goal.seed))
        .map(|sites| {
            let mut search = SwapSearch::new(field, rules, &sites);
            search.converge(&|_| goal.is_late());
            work += search.work;
            search.solution()
        });
    Explored { branch, plan, work }
}
