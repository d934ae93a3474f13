//! Whose turn it is, and when the search stops: at the gap that was asked for, or once more effort
//! would not close it.
//!
//! Both the bound and the incumbent improve by about as much with each doubling of effort as with
//! the one before, or less. So each side goes on only while its change over the latter half of its
//! effort is a fair part of what is still wanted. `primal_dual_loop` asks [`Effort::next_turn`]. The
//! figures were tuned on real cities; poor ones could leave a gap open, but not falsify it.

use std::time::Instant;

/// The bound is given this many rounds before it is judged, and as many again after its first cuts:
/// it often rises at first.
const MIN_ROUNDS: usize = 6;
const MAX_ROUNDS: usize = 200;
/// The bound goes on while its latest doubling took this part off the gap.
const MIN_FALL: f64 = 0.1;
/// With a target, it goes on while so many more such falls would rule that out.
const TARGET_FALLS: f64 = 2.0;
/// The search for plans goes on while its own gained this part of what the proof still lacks.
const MIN_RISE: f64 = 0.2;
/// The most that has been seen to come after so many trials, as a part of the value.
const TO_COME: [(u64, f64); 3] = [(3, 0.02), (7, 0.01), (11, 0.003)];

/// A dive is only as good as its fractional solution. That needs so many rounds, and an excess of
/// less than this part of the gap.
const SETTLING_ROUNDS: usize = 2;
const SETTLED: f64 = 0.5;
/// The plans' work as a part of the bound's, while the bound alone is heading for a proof.
const PLAN_SHARE: f64 = 0.25;

/// Cuts wait for so many trials, which mostly make them needless, and for this small an excess.
const TRIALS_BEFORE_CUTS: u64 = 5;
const SETTLED_FOR_CUTS: f64 = 0.3;
/// They close up to this part of a gap, so they are not worth finding for a gap wider than the next.
const CUTS_CLOSE: f64 = 0.2;
const WIDEST_CUT_GAP: f64 = 0.003;

#[derive(Clone, Copy)]
pub struct StopCriteria<'a> {
    /// The search is done once the bound is within this share, plus `absolute_gap`, of the better
    /// of its own incumbent and the external one.
    pub gap: f64,
    pub absolute_gap: f64,
    /// The value of a plan found elsewhere.
    pub external_incumbent: f64,
    /// If given, the search only decides whether this can be reached, and `gap` does not count.
    pub target: Option<Target>,
    /// Whether to settle for what comes quickly, and keep the multipliers fit for other uses.
    pub is_rough: bool,
    pub seed: u64,
    pub deadline: Option<Instant>,
    /// Is told the value and the bound as they change.
    pub report: &'a (dyn Fn(f64, f64) + Sync),
}

/// A value with the kernels' error to either side.
#[derive(Clone, Copy)]
pub struct Target {
    /// A plan that scores this surely reaches it.
    pub reached: f64,
    /// A bound this low surely rules it out.
    pub ruled_out: f64,
}

impl StopCriteria<'_> {
    /// With no other incumbent, and nobody to report to.
    pub fn within(gap: f64, seed: u64, deadline: Option<Instant>) -> Self {
        Self {
            gap,
            absolute_gap: 0.0,
            external_incumbent: f64::NEG_INFINITY,
            target: None,
            is_rough: false,
            seed,
            deadline,
            report: &|_, _| {},
        }
    }

    /// The bound that would end the search.
    pub fn cutoff(&self, incumbent: f64) -> f64 {
        let value = incumbent.max(self.external_incumbent);
        match self.target {
            Some(target) if value >= target.reached => f64::INFINITY,
            Some(target) => target.ruled_out,
            None => value + self.gap * value.abs() + self.absolute_gap,
        }
    }

    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

/// How long to go on when the gap is not closing fast.
#[derive(Clone, Copy)]
pub struct Patience {
    trials: u64,
    /// There are more trials, up to this many for each facility, while the plans have had less work than this.
    trials_per_facility: f64,
    work: usize,
    /// Whether there are more trials for as long as they gain enough.
    follows_gains: bool,
    /// How long the bound may creep toward a proof that is only just out of reach.
    creeping_rounds: usize,
}

impl Patience {
    /// For a coarse copy, whose answer is only a start.
    pub const COARSE: Self = Self { follows_gains: false, ..Self::of(1, 0) };
    /// For a first look at one of many mixes.
    pub const ROUGH: Self = Self::of(7, 15);
    /// Before branching, and after it.
    pub const SHORT: Self =
        Self { trials_per_facility: 0.5, work: 150_000_000, ..Self::of(12, 40) };
    pub const LONG: Self = Self { trials_per_facility: 2.0, work: 500_000_000, ..Self::of(32, 80) };
    /// For a covering problem, whose gap seldom closes, and whose trials take longer.
    pub const COVERING: Self =
        Self { trials_per_facility: 1.0, work: 50_000_000, ..Self::of(19, 30) };

    const fn of(trials: u64, creeping_rounds: usize) -> Self {
        Self { trials, trials_per_facility: 0.0, work: 0, follows_gains: true, creeping_rounds }
    }
}

/// Where the search stands.
pub struct Standing {
    pub incumbent: f64,
    /// The best from any source, and the relaxation's own.
    pub bound: f64,
    pub dual_bound: f64,
    /// Where the relaxation's is heading, and how far its latest was above that.
    pub estimate: f64,
    pub excess: f64,
    pub cutoff: f64,
    /// If so, a bound above the cutoff is worth nothing.
    pub has_target: bool,
    pub may_cut: bool,
    pub facilities: usize,
    pub rounds: usize,
    pub trials: u64,
    pub bound_work: usize,
    pub plan_work: usize,
}

impl Standing {
    fn gap(&self) -> f64 {
        self.bound - self.incumbent
    }

    fn plans_are_due(&self) -> bool {
        let is_settled = self.rounds >= MIN_ROUNDS
            || (self.rounds >= SETTLING_ROUNDS && self.excess < SETTLED * self.gap());
        let share = if self.estimate < self.cutoff { PLAN_SHARE } else { 1.0 };
        is_settled && (self.plan_work as f64) < share * self.bound_work as f64
    }

    /// Whether the relaxation is settling above the cutoff, and cuts could matter.
    fn needs_cuts(&self) -> bool {
        let could_matter = match self.has_target {
            true => self.estimate - self.cutoff < CUTS_CLOSE * self.gap(),
            false => self.gap() < WIDEST_CUT_GAP * self.bound.abs(),
        };
        (self.may_cut && could_matter && self.trials >= TRIALS_BEFORE_CUTS)
            && (self.estimate > self.cutoff && self.excess < SETTLED_FOR_CUTS * self.gap())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Turn {
    Bound,
    BoundWithCuts,
    Plan,
}

/// Where each side stood after each of its turns.
#[derive(Default)]
pub struct Effort {
    bounds: History,
    incumbents: History,
    /// The bound's turns before its first cuts.
    uncut_turns: Option<usize>,
}

impl Effort {
    /// `None` once neither side is worth more effort.
    pub fn next_turn(&self, now: &Standing, patience: Patience) -> Option<Turn> {
        let bound_turn = if now.needs_cuts() { Turn::BoundWithCuts } else { Turn::Bound };
        let cuts_are_new = match self.uncut_turns {
            Some(turns) => self.bounds.0.len() < turns + MIN_ROUNDS,
            None => bound_turn == Turn::BoundWithCuts,
        };
        let bound_is_falling = cuts_are_new || self.bound_is_falling(now, patience);
        match (bound_is_falling, self.incumbent_is_rising(now, patience)) {
            (true, true) if now.plans_are_due() => Some(Turn::Plan),
            (true, _) => Some(bound_turn),
            (false, true) => Some(Turn::Plan),
            (false, false) => None,
        }
    }

    pub fn record(&mut self, turn: Turn, dual_bound: f64, incumbent: f64) {
        if turn == Turn::BoundWithCuts {
            self.uncut_turns.get_or_insert(self.bounds.0.len());
        }
        match turn {
            Turn::Plan => self.incumbents.0.push(incumbent),
            _ => self.bounds.0.push(dual_bound),
        }
    }

    fn bound_is_falling(&self, now: &Standing, patience: Patience) -> bool {
        let fall = self.bounds.recent_change();
        let narrows_the_gap = !now.has_target && fall > MIN_FALL * now.gap();
        let to_come = if now.has_target { TARGET_FALLS } else { 1.0 } * fall;
        let may_reach_the_cutoff = to_come.max(now.excess) > now.dual_bound - now.cutoff;
        now.rounds < MIN_ROUNDS
            || (now.rounds < MAX_ROUNDS && narrows_the_gap)
            || (now.rounds < patience.creeping_rounds && may_reach_the_cutoff)
    }

    fn incumbent_is_rising(&self, now: &Standing, patience: Patience) -> bool {
        let excess_gap = now.bound - now.cutoff;
        let falls_short = |&(trials, to_come): &(u64, f64)| {
            now.trials >= trials && now.incumbent * (1.0 + to_come) < now.cutoff
        };
        if now.has_target && TO_COME.iter().any(falls_short) {
            return false;
        }
        let most_trials = (patience.trials_per_facility * now.facilities as f64) as u64;
        now.trials < patience.trials
            || (now.trials < most_trials && now.plan_work < patience.work)
            || (patience.follows_gains && self.incumbents.recent_change() > MIN_RISE * excess_gap)
    }
}

#[derive(Default)]
struct History(Vec<f64>);

impl History {
    /// The change in the latter half of the turns.
    fn recent_change(&self) -> f64 {
        let halfway = (self.0.len() / 2).checked_sub(1).map(|turn| self.0[turn]);
        halfway.zip(self.0.last()).map_or(f64::INFINITY, |(then, now)| (then - now).abs())
    }
}
