//! Large neighbourhood search for a better incumbent.
//!
//! A *trial* makes a rival plan, from which `interchange`'s crossover takes the districts that are
//! better. Most trials fix the facilities along a random net of borders, and solve all the districts
//! between them again by `diving`, as POPMUSIC would one by one (Taillard and Voss, "POPMUSIC:
//! partial optimization metaheuristic under special intensification conditions", 2002). A covering
//! problem does better by `annealing` them. Some trials shake the plan instead, which needs no
//! relaxation and heeds every rule at each move.

use std::ops::Range;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::annealing;
use super::assignment::Assignment;
use super::diving::dive;
use super::interchange::Interchange;
use super::relaxation::Relaxation;
use super::{CLOSED, StopCriteria};

/// The facilities in a district: the fewest that a trial draws, and its own up to twice as many. A
/// larger district can change more, and a smaller one is solved better.
const DISTRICT: Range<usize> = 12..40;

/// A trial by annealing goes on with so many chains over districts. Short chains that keep what they
/// gain in each district do better than one long one. They grow to full length over so many trials.
const FURTHER_CHAINS: usize = 3;
const GROWING_TRIALS: u64 = 9;
/// After so many trials, a whole dive goes on with so many over districts. The incumbent may have the
/// wrong pattern over more than a district, and a single dive is then no match for it.
const EARLY_TRIALS: u64 = 12;
const FURTHER_DIVES: usize = 5;
/// A facility may jump to a site with this much of a share.
const LIKELY: f32 = 0.05;

/// The worst loss that a shake may keep, as a part of a facility's mean worth. Letting slightly
/// worse plans through is how it leaves a local optimum.
const TOLERANCE: f64 = 0.006;
/// The chance that a shake goes to any site at all, in case the relaxation overlooks it.
const UNIFORM_DRAWS: f64 = 0.1;

#[derive(Clone, Copy)]
enum Trial {
    Dive(Scope),
    Annealing(Scope),
    /// For so much work.
    Shakes(usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Whole,
    Districts,
}

pub struct NeighbourhoodSearch<'a> {
    pub incumbent: Interchange<'a>,
    pub trials: u64,
    /// Of all trials, and of the first of the latest.
    pub work: usize,
    trial_work: usize,
    /// Made when it is first wanted, if the problem allows.
    annealing: Option<Option<annealing::Annealing<'a>>>,
}

impl<'a> NeighbourhoodSearch<'a> {
    /// An incumbent that has come from a dive needs no first one.
    pub fn new(mut incumbent: Interchange<'a>, has_dived: bool) -> Self {
        incumbent.work = 0;
        Self { incumbent, trials: u64::from(has_dived), work: 0, trial_work: 0, annealing: None }
    }

    /// Makes the next trials. Their number and kind do not depend on the threads.
    pub fn improve(&mut self, relaxation: &Relaxation<'a>, criteria: &StopCriteria) {
        use {Scope::*, Trial::*};
        if self.trials == 0 {
            return self.make(&[Dive(Whole)], relaxation, criteria);
        }
        let Relaxation { matrix, matroid, .. } = *relaxation;
        let can_anneal = self
            .annealing
            .get_or_insert_with(|| annealing::Annealing::new(matrix, matroid, criteria))
            .is_some();
        let trials = match (can_anneal, self.trials / 2 % 4) {
            (true, 1) => [Annealing(Districts), Dive(Districts)],
            (true, _) => [Annealing(Whole), Annealing(Districts)],
            (false, 2) => [Dive(Districts), Shakes(self.trial_work)],
            (false, 1) if self.trials > EARLY_TRIALS => [Dive(Whole); 2],
            (false, 3) => [Dive(Districts), Dive(Whole)],
            (false, _) => [Dive(Districts); 2],
        };
        self.make(&trials, relaxation, criteria);
    }

    /// Shakes the incumbent for so much work.
    pub fn shake(&mut self, work: usize, relaxation: &Relaxation<'a>, criteria: &StopCriteria) {
        self.make(&[Trial::Shakes(work); 2], relaxation, criteria);
    }

    fn make(&mut self, trials: &[Trial], relaxation: &Relaxation<'a>, criteria: &StopCriteria) {
        let rival = |(number, &trial): (usize, &Trial)| {
            let mut rng = ChaCha8Rng::seed_from_u64(criteria.seed);
            rng.set_stream(self.trials + number as u64);
            self.rival(trial, relaxation, criteria, &mut rng)
        };
        let rivals: Vec<_> = trials.par_iter().enumerate().map(rival).collect();
        self.trials += trials.len() as u64;
        self.trial_work = rivals[0].1;
        for (rival, work) in rivals {
            self.work += work;
            rival.into_iter().for_each(|rival| self.take_in(rival));
        }
    }

    pub fn take_in(&mut self, rival: Interchange<'a>) {
        self.incumbent.cross(rival);
        self.work += std::mem::take(&mut self.incumbent.work);
    }

    /// `None` where it misses an overlapping zone. Also gives the work done.
    fn rival(
        &self,
        trial: Trial,
        relaxation: &Relaxation<'a>,
        criteria: &StopCriteria,
        rng: &mut ChaCha8Rng,
    ) -> (Option<Interchange<'a>>, usize) {
        let (scope, further) = match trial {
            Trial::Shakes(work) => {
                return (Some(self.shaken(work, relaxation, criteria, rng)), work);
            }
            Trial::Annealing(scope) => (scope, FURTHER_CHAINS),
            Trial::Dive(Scope::Whole) if self.trials > EARLY_TRIALS => {
                (Scope::Whole, FURTHER_DIVES)
            }
            Trial::Dive(scope) => (scope, 0),
        };
        let (mut rival, mut work) = (None::<Interchange>, 0);
        for scope in std::iter::once(scope).chain(vec![Scope::Districts; further]) {
            let from = rival.as_ref().unwrap_or(&self.incumbent);
            if criteria.cutoff(from.value()).is_infinite() || criteria.is_late() {
                break;
            }
            let fixed = borders(&from.assignment, scope, rng);
            let (sites, own) = self.solve_again(trial, from, &fixed, relaxation, criteria, rng);
            work += own;
            if relaxation.matroid.admits(sites.iter().copied()) {
                let mut plan = from.moved_to(&sites);
                plan.descend(&|_| criteria.is_late());
                rival.take().into_iter().for_each(|earlier| plan.cross(earlier));
                work += std::mem::take(&mut plan.work);
                rival = Some(plan);
            }
        }
        (rival, work)
    }

    /// New sites for all of a plan's facilities but the `fixed` ones, and the work done.
    fn solve_again(
        &self,
        trial: Trial,
        plan: &Interchange,
        fixed: &[u32],
        relaxation: &Relaxation<'a>,
        criteria: &StopCriteria,
        rng: &mut ChaCha8Rng,
    ) -> (Vec<u32>, usize) {
        let start = plan.solution();
        if let Trial::Annealing(_) = trial
            && let Some(Some(annealing)) = &self.annealing
        {
            let support = relaxation.fractional.support().into_iter();
            let likely: Vec<_> = support.filter(|one| one.1 > LIKELY).map(|one| one.0).collect();
            let length = self.trials.min(GROWING_TRIALS) as f64 / GROWING_TRIALS as f64;
            return annealing.run(&start, fixed, &likely, length, criteria, rng);
        }
        let mut typed = relaxation.matroid.assign_types(&start.sites).unwrap_or_default();
        typed.retain(|(site, _)| fixed.binary_search(site).is_ok());
        dive(relaxation, &typed, &start.sites, self.trials, criteria, rng)
    }

    fn shaken(
        &self,
        work: usize,
        relaxation: &Relaxation,
        criteria: &StopCriteria,
        rng: &mut ChaCha8Rng,
    ) -> Interchange<'a> {
        let mut search = self.incumbent.clone();
        let (support, sites) =
            (relaxation.fractional.support(), relaxation.matrix.sites.len() as u32);
        let worth = search.value().abs() / relaxation.matroid.p() as f64;
        let mut best = search.solution();
        while search.work < work && !criteria.is_late() {
            let site = match support.is_empty() || rng.random_bool(UNIFORM_DRAWS) {
                true => rng.random_range(0..sites),
                false => support[rng.random_range(0..support.len())].0,
            };
            search.shake(site, TOLERANCE * worth * rng.random::<f64>().powi(2), rng);
            if search.value() > best.value + 1e-12 * best.value.abs() {
                best = search.solution();
            }
        }
        let best = search.moved_to(&best.sites);
        search.cross(best);
        search.work = 0;
        search
    }
}

/// The ascending sites of the facilities that part a plan into districts of random shapes.
fn borders(plan: &Assignment, scope: Scope, rng: &mut ChaCha8Rng) -> Vec<u32> {
    if scope == Scope::Whole {
        return Vec::new();
    }
    let neighbours = plan.neighbours();
    let mut seeds: Vec<_> = (0..neighbours.len()).collect();
    seeds.shuffle(rng);
    let (mut is_seen, mut borders) = (vec![false; neighbours.len()], Vec::new());
    let fewest = rng.random_range(DISTRICT);
    for seed in seeds {
        if std::mem::replace(&mut is_seen[seed], true) {
            continue;
        }
        let (mut found, mut inside) = (vec![seed], 0);
        let size = rng.random_range(fewest..2 * fewest);
        while inside < found.len().min(size) {
            let unseen = neighbours[found[inside]]
                .iter()
                .filter(|&&other| !std::mem::replace(&mut is_seen[other], true));
            found.extend(unseen);
            inside += 1;
        }
        borders.extend(found[inside..].iter().map(|&facility| plan.sites()[facility]));
    }
    borders.retain(|&site| site != CLOSED);
    borders.sort_unstable();
    borders
}
