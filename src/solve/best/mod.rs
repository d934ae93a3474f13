//! The `best` method: a plan with a proof.
//!
//! Once the numbers of sensors, monitors and moves are fixed, each tier is a `p_median` problem.
//! Mostly one such `mix`, of the `baskets` that the budget buys, is plainly the best. Otherwise the
//! mix with the highest bound is searched next, and its multipliers lower the bounds of the others,
//! until none can beat the incumbent. The bound on all plans is the highest of the mixes'. A mix that
//! moves stations starts from a `removal`. Last, `decode` and `monitor_assignment` turn the best
//! sites into purchases and moves.

pub mod baskets;
mod decode;
mod mix;
mod monitor_assignment;
mod removal;

use std::time::Instant;

use super::instance::Instance;
use super::p_median::{StopCriteria, Target};
use super::{Changes, FalseBound, Kind, Progress, SolverSettings};
use mix::{Effort, GreedyStarts, Mix};

/// Mixes are first compared at this gap, and only the close ones are searched in full.
const ROUGH_GAP: f64 = 0.005;

/// For a share of people to reach, it is the cost that is proved. A finer gap on the share seldom closes.
const SHARE_GAP: f64 = 0.01;

/// Rounding blurs a gap smaller than this.
const MIN_GAP: f64 = 2e-5;

pub struct Search<'a> {
    pub instance: &'a Instance<'a>,
    pub settings: &'a SolverSettings,
    pub deadline: Option<Instant>,
    pub progress: &'a (dyn Fn(Progress) + Sync),
}

pub struct Found {
    /// `None` where no way to meet the rules within the budget is known.
    pub changes: Option<Changes>,
    /// On the satisfaction of any plan within the budget.
    pub bound: Result<f64, FalseBound>,
}

impl Search<'_> {
    /// The best plan within `budget`, from a `start` that is within it. With a `target`, the search
    /// ends as soon as a plan reaches that or the bound rules it out.
    pub fn run(&self, budget: f64, start: Option<Changes>, target: Option<f64>) -> Found {
        let Self { instance, settings, .. } = self;
        let error =
            instance.tiers.iter().map(|part| part.matrix.relative_error()).fold(0.0, f64::max);
        let is_share = instance.problem.target.is_some()
            && instance.tiers.iter().all(|part| part.matrix.is_covering());
        // The plan's value and the bound can each be off by the kernels' error.
        let gap = (settings.gap_percent / 100.0 - 2.0 * error).max(if is_share {
            SHARE_GAP
        } else {
            MIN_GAP
        });
        let target = target.map(|value| Target {
            reached: value * (1.0 + 2.0 * error),
            ruled_out: value * (1.0 - 2.0 * error),
        });
        let mut mixes = Mix::all(instance, budget);
        let (is_only_mix, is_one_tier) = (mixes.len() == 1, instance.tiers.len() == 1);
        let report = |value: f64, bound: f64| {
            let is_overall = is_only_mix && is_one_tier && target.is_none();
            let gap_percent = is_overall.then(|| 100.0 * ((bound - value) / bound + error));
            (self.progress)(Progress { stage: "search and proof", gap_percent });
        };
        let within = StopCriteria::within(gap, settings.seed, self.deadline);
        let overall = StopCriteria { report: &report, target, ..within };
        let (mut criteria, mut greedy) = (overall, GreedyStarts::new(instance));

        let mut leader = self.first_mix(&mut mixes, start.as_ref());
        let mut next = (!mixes.is_empty()).then_some(leader);
        while let Some(index) = next {
            criteria.is_rough = !is_only_mix && mixes[index].effort == Effort::None;
            criteria.gap = if criteria.is_rough { gap.max(ROUGH_GAP) } else { gap };
            let lagrangians = mixes[index].search(&criteria, &mut greedy);
            if mixes[index].value() > mixes[leader].value() {
                leader = index;
            }
            criteria.external_incumbent = mixes[leader].value();
            let open = worth_searching(&mixes, leader, &overall);
            let others = mixes.iter_mut().zip(open).filter(|&(_, is_open)| is_open);
            Mix::lower_bounds(others.map(|(mix, _)| mix).collect(), &lagrangians);
            let is_open = worth_searching(&mixes, leader, &overall);
            let open = (0..mixes.len()).filter(|&index| is_open[index] && !criteria.is_late());
            next = open.max_by(|&a, &b| mixes[a].bound().total_cmp(&mixes[b].bound()));
        }
        // Each is checked, or another mix's higher bound would hide a false one.
        let bound = mixes.iter().try_fold(0.0, |most, mix| Ok(mix.checked_bound()?.max(most)));
        Found {
            changes: mixes.get(leader).and_then(|mix| decode::changes(mix, &within)).or(start),
            bound: bound.map(|bound| bound * (1.0 + error)),
        }
    }

    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// The one that holds `start`, or else the cheapest way that is known to meet the rules.
    fn first_mix(&self, mixes: &mut [Mix], start: Option<&Changes>) -> usize {
        let Instance { problem, minimum, .. } = self.instance;
        let Some(start) = start else {
            return mixes
                .iter()
                .position(|mix| mix.holds(minimum.cheapest, minimum.moved))
                .unwrap_or(0);
        };
        let moved = Kind::BOTH.map(|kind| {
            kind.count_among(start.moves.iter().map(|one| problem.existing[one.station].kind))
        });
        let holder = mixes.iter().position(|mix| mix.holds(start.basket(), moved));
        holder.inspect(|&index| mixes[index].start_from(start)).unwrap_or(0)
    }
}

/// Per mix. Where a gap will not close, a mix is left alone once it can neither lower the overall
/// bound nor add much to the plan.
fn worth_searching(mixes: &[Mix], leader: usize, criteria: &StopCriteria) -> Vec<bool> {
    let incumbent = mixes[leader].value().max(0.0);
    let cutoff = criteria.cutoff(incumbent);
    if criteria.target.is_some() {
        return mixes
            .iter()
            .map(|mix| mix.effort != Effort::Full && mix.bound() > cutoff)
            .collect();
    }
    // No search can take the overall bound below that of a mix which is finished.
    let finished = mixes.iter().filter(|mix| mix.effort == Effort::Full && !mix.sites.is_empty());
    let final_bound = finished.map(Mix::bound).fold(cutoff, f64::max);
    // A mix's best plan lies about as far below its bound as the leader's does, or half as far.
    let may_beat_the_leader = cutoff.max((incumbent + mixes[leader].bound()) / 2.0);
    let is_worth_it = |(index, mix): (usize, &Mix)| match mix.effort {
        Effort::None => mixes[leader].sites.is_empty() || mix.bound() > may_beat_the_leader,
        Effort::Rough => mix.bound() > if index == leader { cutoff } else { final_bound },
        Effort::Full => false,
    };
    mixes.iter().enumerate().map(is_worth_it).collect()
}
