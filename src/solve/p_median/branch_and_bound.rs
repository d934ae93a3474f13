//! Best-first branch and bound, for the gap that the relaxation leaves.
//!
//! A node is a `relaxation` with some sites closed and some cover constraints added by the
//! `branching_rule`. [`tighten`] gives up early where the tree would not close the gap.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::diving::dive;
use super::interchange::Interchange;
use super::relaxation::{Fixing, Relaxation};
use super::{StopCriteria, branching_rule};

/// In cell visits: a second or two.
const MAX_WORK: usize = 500_000_000;

/// Branching takes little off the bound of a covering problem, so one with a gap wider than this part
/// of a facility's mean worth gets a small tree only. So does a target, whose search has many trees.
const WIDE_GAP: f64 = 0.15;
const SMALL_TREE_WORK: usize = MAX_WORK / 60;

/// Multipliers and shares kept in open branches: about 100 MB.
const MAX_STORED: usize = 12_000_000;

/// A branch starts from its parent's multipliers. With fewer rounds it would not get back down to
/// its parent's bound.
const ROUNDS: usize = 4;

/// A smaller tree proves nothing, so a grid on which the work would not pay for it gets none.
const MIN_NODES: usize = 8;
/// Before this many branchings, the bound's fall says little of what is to come.
const MIN_ROUNDS: u64 = 16;

/// Improves `best` where it can, and gives a bound that is no higher than the root's.
pub fn tighten<'a>(
    root: &Relaxation<'a>,
    best: &mut Interchange<'a>,
    criteria: &StopCriteria,
) -> f64 {
    let (matrix, mut closed) = (root.matrix, f64::NEG_INFINITY);
    let is_wide = matrix.is_covering()
        && (root.bound / best.value() - 1.0) * root.matroid.p() as f64 > WIDE_GAP;
    let max_work = if is_wide || criteria.target.is_some() { SMALL_TREE_WORK } else { MAX_WORK };
    if MIN_NODES * ROUNDS * root.work / root.rounds.max(1) > max_work {
        return root.bound;
    }
    let most_open = MAX_STORED / (matrix.cells.tiling.len() + matrix.sites.len());
    let mut outlook = Outlook { work: 0, max_work, earlier_bound: root.bound };
    let mut open = vec![root.clone()];
    for round in 1u64.. {
        let Some(top) = (0..open.len()).max_by(|&a, &b| open[a].bound.total_cmp(&open[b].bound))
        else {
            break;
        };
        let (bound, cutoff) = (open[top].bound, criteria.cutoff(best.value()));
        (criteria.report)(best.value(), bound.max(closed));
        let must_stop = open.len() > most_open || criteria.is_late();
        if bound <= cutoff.max(closed) || must_stop || outlook.is_hopeless(round, bound, cutoff) {
            break;
        }
        let parent = open.swap_remove(top);
        let Some(neighbourhood) = branching_rule::neighbourhood(&parent) else {
            closed = closed.max(parent.bound);
            continue;
        };
        let (mut with, mut without) = (parent.clone(), parent);
        neighbourhood.iter().for_each(|&site| without.fixed_closed[site as usize] = true);
        with.fractional.require(&neighbourhood);
        let explore = |branch, number| {
            explore(
                branch,
                best,
                cutoff,
                &StopCriteria { seed: criteria.seed ^ number, ..*criteria },
            )
        };
        let children: [_; 2] =
            rayon::join(|| explore(with, 2 * round), || explore(without, 2 * round + 1)).into();
        for Explored { branch, plan, work } in children {
            plan.into_iter().for_each(|plan| best.cross(plan));
            outlook.work += work;
            closed = closed.max(branch.fixed_out_bound);
            if branch.bound <= cutoff {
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
    max_work: usize,
    /// When the tree was half its size.
    earlier_bound: f64,
}

impl Outlook {
    /// The bound falls by about as much with each doubling of the tree. It is hopeless if twice
    /// that would not do within the work allowed.
    fn is_hopeless(&mut self, round: u64, bound: f64, cutoff: f64) -> bool {
        if self.work > self.max_work || !round.is_power_of_two() {
            return self.work > self.max_work;
        }
        let fall = std::mem::replace(&mut self.earlier_bound, bound) - bound;
        let doublings_left = (self.max_work / self.work.max(1)).ilog2() + 1;
        round >= MIN_ROUNDS && 2.0 * fall * f64::from(doublings_left) < bound - cutoff
    }
}

struct Explored<'a> {
    branch: Relaxation<'a>,
    plan: Option<Interchange<'a>>,
    work: usize,
}

/// Bounds a new branch and, if it stays open, dives from it to a plan.
fn explore<'a>(
    mut branch: Relaxation<'a>,
    incumbent: &Interchange<'a>,
    cutoff: f64,
    criteria: &StopCriteria,
) -> Explored<'a> {
    branch.loosen();
    branch.work = 0;
    for _ in 0..ROUNDS {
        branch.improve(cutoff, Fixing::On, criteria);
        if branch.bound <= cutoff || criteria.is_late() {
            return Explored { work: branch.work, branch, plan: None };
        }
    }
    let (sites, work) =
        dive(&branch, &[], &[], 0, criteria, &mut ChaCha8Rng::seed_from_u64(criteria.seed));
    let mut plan = branch.matroid.admits(sites.iter().copied()).then(|| incumbent.moved_to(&sites));
    plan.iter_mut().for_each(|plan| plan.converge(&|_| criteria.is_late()));
    Explored { work: branch.work + work + plan.as_ref().map_or(0, |plan| plan.work), branch, plan }
}
