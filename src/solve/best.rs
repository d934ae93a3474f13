//! The `best` method: a plan with a proof.
//!
//! Once the numbers of sensors and of monitors are fixed, each tier is a p-median problem. Mostly
//! one such *mix* is plainly the best. Otherwise the mix with the highest bound is searched next,
//! and its levels lower the bounds of the others, until none can beat the plan in hand.

use std::time::Instant;

use super::field::Levels;
use super::greedy::Sequence;
use super::median::{self, Certificate, Goal, Quota, Rules};
use super::stage::{Part, Stage};
use super::{Kind, Problem, Progress, Purchase, SolverSettings, monitors, tidy};

/// Mixes are first compared at this gap, and only the close ones are searched in full.
const ROUGH_GAP: f64 = 0.005;

/// Rounding blurs a gap smaller than this.
const LEAST_GAP: f64 = 2e-5;

struct Mix {
    sensors: usize,
    monitors: usize,
    /// Per part, in its field's arithmetic and before its weight.
    bounds: Vec<f64>,
    /// Per part, the best sites so far.
    sites: Vec<Option<Vec<u32>>>,
    /// The gap that it has been searched to.
    searched: Option<f64>,
}

struct Leader {
    value: f64,
    mix: usize,
    sites: Vec<Vec<u32>>,
}

/// The purchases, and an upper bound on the satisfaction of any plan.
pub fn plan(
    stage: &Stage,
    greedy: &[Purchase],
    settings: &SolverSettings,
    deadline: Option<Instant>,
    progress: &(dyn Fn(Progress) + Sync),
) -> (Vec<Purchase>, f64) {
    let error = stage.parts.iter().map(|part| part.field.relative_error()).fold(0.0, f64::max);
    // The plan's value and the bound can each be off by the kernels' error.
    let gap = (settings.gap_percent / 100.0 - 2.0 * error).max(LEAST_GAP);
    let mut mixes = mixes(stage);
    let bought = |kind: Kind| greedy.iter().filter(|purchase| purchase.kind == kind).count();
    let holds_greedy =
        |mix: &Mix| mix.sensors >= bought(Kind::Sensor) && mix.monitors >= bought(Kind::Monitor);
    let mut next = mixes.iter().position(holds_greedy);
    if let Some(first) = next {
        mixes[first].sites = stage.parts.iter().map(|part| Some(slots(part, greedy))).collect();
    }
    let mut leader: Option<Leader> = None;
    let ceiling = |mix: &Mix| {
        stage
            .parts
            .iter()
            .zip(&mix.bounds)
            .map(|(part, bound)| part.tier.weight * bound)
            .sum::<f64>()
    };
    loop {
        let index = next.unwrap_or(0);
        let is_alone = mixes.len() == 1;
        let aim =
            if is_alone || mixes[index].searched.is_some() { gap } else { gap.max(ROUGH_GAP) };
        let report = |value: f64, bound: f64| {
            let gap_percent = (is_alone && stage.parts.len() == 1)
                .then(|| 100.0 * ((bound - value) / bound + error));
            progress(Progress { stage: "search and proof", gap_percent });
        };
        let rival = leader
            .as_ref()
            .filter(|_| stage.parts.len() == 1)
            .map_or(f64::NEG_INFINITY, |leader| leader.value);
        let goal =
            Goal { gap: aim, margin: 0.0, rival, seed: settings.seed, deadline, report: &report };
        let (value, levels) = search_mix(stage, &mut mixes[index], &goal);
        if leader.as_ref().is_none_or(|leader| value > leader.value) {
            leader = Some(Leader {
                value,
                mix: index,
                sites: mixes[index].sites.iter().flatten().cloned().collect(),
            });
        }
        let enough = leader.as_ref().map_or(0.0, |leader| leader.value * (1.0 + gap));
        let is_open = |mix: &Mix| ceiling(mix) > enough && mix.searched != Some(gap);
        let mut others: Vec<_> = mixes.iter_mut().filter(|mix| is_open(mix)).collect();
        if !others.is_empty() {
            lower_bounds(stage, &mut others, &levels);
        }
        let open = (0..mixes.len()).filter(|&index| is_open(&mixes[index]));
        next = open.max_by(|&a, &b| ceiling(&mixes[a]).total_cmp(&ceiling(&mixes[b])));
        if next.is_none() || goal.is_late() {
            break;
        }
    }
    let bound = mixes.iter().map(ceiling).fold(0.0, f64::max) * (1.0 + error);
    let purchases = leader
        .and_then(|leader| purchases(stage, &mixes[leader.mix], &leader.sites, settings, deadline));
    (purchases.unwrap_or_else(|| greedy.to_vec()), bound)
}

/// Every number of sensors and monitors that the budget buys and that no other mix outdoes.
fn mixes(stage: &Stage) -> Vec<Mix> {
    let (problem, prices) = (stage.problem, stage.problem.prices);
    let (fewest_sensors, fewest_monitors) = (stage.minimum.cover.at_least, stage.minimum.monitors);
    let hosts = problem.sites.iter().filter(|site| site.allows_monitor).count();
    let monitors_can_gain =
        problem.tiers.map_or(prices.monitor < prices.sensor, |tiers| tiers.monitor > 0.0);
    let room = problem.most_affordable(Kind::Monitor, prices.cost(fewest_sensors, 0)).unwrap_or(0);
    let most_monitors =
        if monitors_can_gain { room.min(hosts).max(fewest_monitors) } else { fewest_monitors };
    let most_sensors = match problem.tiers.is_some_and(|tiers| tiers.sensor == 0.0) {
        true => stage.minimum.cover.sites.len(),
        false => problem.sites.len(),
    };
    let mut mixes: Vec<Mix> = Vec::new();
    for monitors in fewest_monitors..=most_monitors {
        let sensors = problem.most_affordable(Kind::Sensor, prices.cost(0, monitors)).unwrap_or(0);
        let sensors = sensors.max(fewest_sensors).min(most_sensors);
        mixes.pop_if(|previous| previous.sensors == sensors);
        let (bounds, sites) = (vec![100.0; stage.parts.len()], vec![None; stage.parts.len()]);
        // A mix whose zones have no known cover keeps its bound, but cannot be searched.
        mixes.push(Mix { sensors, monitors, bounds, sites, searched: None });
    }
    mixes
}

fn quota(stage: &Stage, part: &Part, mix: &Mix) -> Quota {
    let counted = |kind: Kind, number: usize| if part.tier.counts(kind) { number } else { 0 };
    Quota {
        sensors: counted(Kind::Sensor, mix.sensors),
        monitors: counted(Kind::Monitor, mix.monitors),
        required_monitors: counted(Kind::Monitor, stage.minimum.monitors),
    }
}

fn rules(problem: &Problem, part: &Part, quota: Quota) -> Rules {
    let allows_monitor =
        (0..part.field.sites.len()).map(|slot| problem.sites[part.site(slot)].allows_monitor);
    let zones = problem.sensor_zones.iter().filter(|_| part.tier.counts(Kind::Sensor));
    let zones = zones.map(|zone| zone.sites.iter().map(|&site| part.slot(site) as u32).collect());
    Rules::new(quota, allows_monitor.collect(), zones.collect())
}

/// A part's distinct sites, with the monitors' first so that [`Rules::cast`] types them as they are.
fn slots(part: &Part, purchases: &[Purchase]) -> Vec<u32> {
    let of_kind = |kind: Kind| {
        purchases.iter().filter(move |purchase| purchase.kind == kind && part.tier.counts(kind))
    };
    let sensors: std::collections::HashSet<_> =
        of_kind(Kind::Sensor).map(|sensor| sensor.site).collect();
    let monitors = of_kind(Kind::Monitor).filter(|monitor| !sensors.contains(&monitor.site));
    monitors.chain(of_kind(Kind::Sensor)).map(|purchase| part.slot(purchase.site) as u32).collect()
}

/// Gives the mix's weighted value, and the levels that each part ended with.
fn search_mix(stage: &Stage, mix: &mut Mix, goal: &Goal) -> (f64, Vec<Levels>) {
    mix.searched = Some(goal.gap);
    let cover = &stage.minimum.cover.sites;
    if mix.sensors < cover.len() {
        return (f64::NEG_INFINITY, Vec::new());
    }
    let (mut value, mut levels) = (0.0, Vec::new());
    for (index, part) in stage.parts.iter().enumerate() {
        let quota = quota(stage, part, mix);
        let start = mix.sites[index].take().unwrap_or_else(|| {
            let mut sequence = Sequence::new(stage.problem, part, cover);
            sequence.extend(Kind::Monitor, quota.required_monitors, quota.monitors);
            sequence.extend(Kind::Sensor, 0, quota.sensors);
            slots(part, &sequence.purchases)
        });
        // The first of two parts leaves half of the time to the second.
        let halfway = |end: Instant| end - end.saturating_duration_since(Instant::now()) / 2;
        let deadline =
            if index + 1 < stage.parts.len() { goal.deadline.map(halfway) } else { goal.deadline };
        let outcome = median::search(
            &part.field,
            &rules(stage.problem, part, quota),
            &start,
            &Goal { deadline, ..*goal },
        );
        value += part.tier.weight * outcome.best.value;
        mix.bounds[index] = mix.bounds[index].min(outcome.bound);
        mix.sites[index] = Some(outcome.best.sites);
        levels.push(outcome.levels);
    }
    (value, levels)
}

/// Any levels bound every mix, so those of one search serve for all.
fn lower_bounds(stage: &Stage, mixes: &mut [&mut Mix], levels: &[Levels]) {
    for (index, (part, levels)) in stage.parts.iter().zip(levels).enumerate() {
        let mut rules = rules(stage.problem, part, Quota::sensors(0));
        let banned = vec![false; part.field.sites.len()];
        let (certificate, _) = Certificate::of(&part.field, levels, &banned, true);
        for mix in mixes.iter_mut() {
            rules.quota = quota(stage, part, mix);
            mix.bounds[index] = mix.bounds[index].min(certificate.apply(&rules, &banned).1);
        }
    }
}

/// The leading sites as typed purchases, less those that gain nothing.
fn purchases(
    stage: &Stage,
    mix: &Mix,
    sites: &[Vec<u32>],
    settings: &SolverSettings,
    deadline: Option<Instant>,
) -> Option<Vec<Purchase>> {
    let mut purchases = Vec::new();
    for (part, sites) in stage.parts.iter().zip(sites) {
        let rules = rules(stage.problem, part, quota(stage, part, mix));
        let cost = |cast: &[(u32, Kind)]| {
            cast.iter().map(|&(_, kind)| stage.problem.prices.of(kind)).sum::<f64>()
        };
        let (mut kept, mut cast) = (sites.clone(), rules.cast(sites)?);
        tidy::drop_idle(&part.field, sites, |index| {
            let without = [&kept[..index], &kept[index + 1..]].concat();
            let cheaper = rules
                .cast(&without)
                .filter(|other| other.len() < cast.len() && cost(other) < cost(&cast));
            cheaper.map(|cheaper| (kept, cast) = (without, cheaper)).is_some()
        });
        if part.tier.kind.is_none() {
            cast = monitors::recast(stage, part, &rules, cast, settings.seed, deadline);
        }
        purchases.extend(
            cast.into_iter().map(|(slot, kind)| Purchase { site: part.site(slot as usize), kind }),
        );
    }
    Some(purchases)
}
