//! Branch and bound, for the gap that the relaxation leaves.
//!
//! Forbidding one site of a grid does little, since its neighbour is nearly as good. So a branch
//! asks whether a whole neighbourhood, which the relaxation gives half an instrument, has one or none.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::guide::Guide;
use super::relaxation::Relaxation;
use super::rules::Rules;
use super::swap::SwapSearch;
use super::{Goal, Solution};
use crate::solve::field::{Bounds, Field};

/// In cell visits: a second or two.
const MOST_WORK: usize = 500_000_000;

/// Levels and shares kept in open branches: about 100 MB.
const MOST_STORED: usize = 20_000_000;

/// A branch starts from its parent's levels, so it takes small steps; with fewer of them it would
/// not get back down to its parent's bound.
const AGE: usize = 100;
const ITERATIONS: usize = 200;

/// Improves `best` where it can, and gives a bound that is no higher than the root's.
pub fn tighten(
    field: &Field,
    rules: &Rules,
    root: Relaxation,
    best: &mut Solution,
    goal: &Goal,
) -> f64 {
    let mut closed = root.ruled_out;
    let most_open = MOST_STORED / (field.cells.tiling.len() + 2 * field.sites.len());
    let mut checkpoint = (0, root.bound);
    let mut open = vec![root];
    let mut work = 0;
    for round in 1u64.. {
        let Some(top) = (0..open.len()).max_by(|&a, &b| open[a].bound.total_cmp(&open[b].bound))
        else {
            break;
        };
        let (bound, enough) = (open[top].bound, goal.enough(best.value));
        (goal.report)(best.value, bound.max(closed));
        if bound <= enough.max(closed)
            || work > MOST_WORK
            || open.len() > most_open
            || goal.is_late()
        {
            break;
        }
        if round.is_power_of_two() {
            // The bound falls by about as much with each doubling of the tree.
            let doublings_left = (MOST_WORK / work.max(1)).max(1).ilog2() + 1;
            if round >= 16
                && (checkpoint.1 - bound) * 2.0 * f64::from(doublings_left) < bound - enough
            {
                break;
            }
            checkpoint = (round, bound);
        }
        let parent = open.swap_remove(top);
        let Some(neighbourhood) = undecided_neighbourhood(field, &parent) else {
            closed = closed.max(parent.bound);
            continue;
        };
        let (mut with, mut without) = (parent.clone(), parent);
        neighbourhood.iter().for_each(|&site| without.ban(site as usize));
        with.shares.require(neighbourhood);
        let (first, second) = rayon::join(
            || explore(field, rules, &mut with, enough, goal, 2 * round),
            || explore(field, rules, &mut without, enough, goal, 2 * round + 1),
        );
        for (child, found) in [(with, first), (without, second)] {
            if let Some(found) = found.filter(|found| found.value > best.value) {
                *best = found;
            }
            work += child.work;
            closed = closed.max(child.ruled_out);
            if child.bound <= enough { closed = closed.max(child.bound) } else { open.push(child) }
        }
    }
    open.iter().map(|branch| branch.bound).fold(closed, f64::max)
}

/// Bounds a new branch and, if it stays open, rounds it to a plan.
fn explore(
    field: &Field,
    rules: &Rules,
    branch: &mut Relaxation,
    enough: f64,
    goal: &Goal,
    number: u64,
) -> Option<Solution> {
    branch.restart(AGE);
    for _ in 0..ITERATIONS {
        if branch.bound <= enough || goal.is_late() {
            return None;
        }
        branch.iterate(enough);
    }
    let sites = Guide::new(branch).round(
        field,
        rules,
        &mut ChaCha8Rng::seed_from_u64(goal.seed ^ number),
    )?;
    let mut search = SwapSearch::new(field, rules, &sites);
    search.converge(&|_| goal.is_late());
    branch.work += search.work;
    Some(search.solution())
}

/// The sites around one place that hold about half an instrument, and lie well apart from the rest.
fn undecided_neighbourhood(field: &Field, branch: &Relaxation) -> Option<Vec<u32>> {
    let shares = branch.shares.totals();
    let point = |site: usize| field.sites.point(site);
    let holders: Vec<_> = (0..shares.len()).filter(|&site| shares[site] > 0.01).collect();
    let mut centres: Vec<_> = holders.iter().copied().filter(|&site| shares[site] < 0.98).collect();
    centres.sort_by(|&a, &b| (shares[a] - 0.5).abs().total_cmp(&(shares[b] - 0.5).abs()));
    centres.truncate(100);
    let mut best: Option<(f32, usize, f32)> = None;
    for &centre in &centres {
        let from = Bounds::point(point(centre));
        let mut around: Vec<_> = holders
            .iter()
            .map(|&site| (from.distance_squared(point(site)).sqrt(), shares[site]))
            .collect();
        around.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut held = 0.0;
        around.iter_mut().for_each(|(_, share)| {
            *share = {
                held += *share;
                held
            }
        });
        // How far it is to the next instruments sets the scale.
        let spacing = around
            .iter()
            .find(|&&(_, held)| held > 2.5)
            .or(around.last())
            .map_or(1.0, |&(distance, _)| distance);
        for pair in around.windows(2).filter(|pair| pair[0].1 < 0.98 && pair[1].0 > pair[0].0) {
            let ((inner, held), (outer, _)) = (pair[0], pair[1]);
            let score = held * (1.0 - held) * (outer - 0.5 * inner) / spacing;
            if best.is_none_or(|(top, ..)| score > top) {
                best = Some((score, centre, (inner + outer) / 2.0));
            }
        }
    }
    let Some((_, centre, radius)) = best else {
        return centres.first().map(|&site| vec![site as u32]);
    };
    let from = Bounds::point(point(centre));
    let within = |&site: &usize| {
        !branch.banned[site] && from.distance_squared(point(site)) <= radius * radius
    };
    Some((0..shares.len()).filter(within).map(|site| site as u32).collect())
}
