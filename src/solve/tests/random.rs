//! Seeded random problems, and the model written out plainly to judge them by.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::geodesy::LonLat;
use crate::solve::*;

pub const FUNCTIONS: [DecayFunction; 3] =
    [DecayFunction::Exponential, DecayFunction::Inverse, DecayFunction::Radius];

pub fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// A lattice of cells about a kilometre apart, anywhere on Earth, with a site in each and no rules.
pub fn lattice(columns: usize, rows: usize, rng: &mut ChaCha8Rng) -> Problem {
    let (lon, lat): (f64, f64) = (rng.random_range(-180.0..180.0), rng.random_range(-70.0..70.0));
    let at = |cell: usize| LonLat {
        lon: lon + (cell % columns) as f64 * 0.009 / lat.to_radians().cos(),
        lat: lat - (cell / columns) as f64 * 0.009,
    };
    let mut weights: Vec<f64> =
        (0..columns * rows).map(|_| (rng.random::<f64>() - 0.2).max(0.0).powi(2)).collect();
    weights[0] += 0.01;
    let total: f64 = weights.iter().sum();
    Problem {
        demand: weights
            .iter()
            .enumerate()
            .map(|(cell, weight)| Demand { at: at(cell), weight: 100.0 * weight / total })
            .collect(),
        sites: (0..weights.len())
            .map(|cell| Site { at: at(cell), cell, allows_monitor: true })
            .collect(),
        cell_km: 1.0,
        is_areal: false,
        committed: 0.0,
        calibration_sensors: 0,
        max_moves: 0,
        target: None,
        known_covers: Default::default(),
        existing: Vec::new(),
        zones: Vec::new(),
        budget: 0.0,
        prices: Prices { sensor: 1.0, monitor: 3.0, moving: 0.0 },
        min_monitors: 0,
        decay: Decay {
            function: *FUNCTIONS.choose(rng).unwrap(),
            theta_km: *[0.3, 1.0, 1.7, 4.0, 50.0].choose(rng).unwrap(),
        },
        tiers: None,
    }
}

/// Adds any mix of rules, prices, stations and objectives, keeping up to `most_sites` sites.
pub fn complicate(problem: &mut Problem, most_sites: usize, rng: &mut ChaCha8Rng) {
    let nudged = |at: LonLat, rng: &mut ChaCha8Rng| LonLat {
        lon: at.lon + rng.random_range(-0.004..0.004),
        lat: at.lat + rng.random_range(-0.004..0.004),
    };
    while problem.sites.len() > most_sites {
        problem.sites.remove(rng.random_range(0..problem.sites.len()));
    }
    let (barred, off_centre) = (*[0.0, 0.0, 0.3, 0.8].choose(rng).unwrap(), rng.random_bool(0.3));
    for site in &mut problem.sites {
        site.allows_monitor = !rng.random_bool(barred);
        site.at = if off_centre { nudged(site.at, rng) } else { site.at };
    }
    for _ in 0..*[0, 0, 1, 3].choose(rng).unwrap() {
        let at = problem.demand.choose(rng).unwrap().at;
        let at = if rng.random() { nudged(at, rng) } else { at };
        problem.existing.push(Existing {
            at,
            kind: if rng.random() { Kind::Sensor } else { Kind::Monitor },
            role: Role::Fixed,
        });
    }
    for index in 0..*[0, 0, 1, 2, 3, 5].choose(rng).unwrap() {
        let mut sites: Vec<_> =
            (0..rng.random_range(1..4)).map(|_| rng.random_range(0..problem.sites.len())).collect();
        sites.sort_unstable();
        sites.dedup();
        problem.zones.push(RequiredZone {
            constraint: Constraint::SensorInEach,
            name: index.to_string(),
            sites,
            stations: Vec::new(),
        });
    }
    let (sensor, monitor) =
        *[(1.0, 3.0), (0.1, 0.3), (1.0, 1.0), (2.5, 1.0), (2.0, 3.0)].choose(rng).unwrap();
    problem.prices = Prices { sensor, monitor, moving: 0.0 };
    problem.min_monitors = rng.random_range(0..3);
    problem.budget = problem.prices.cost(Basket {
        sensors: rng.random_range(0..7),
        monitors: rng.random_range(0..4),
        moves: 0,
    });
    let sensor = *[0.0, 0.3, 0.5, 0.9, 1.0].choose(rng).unwrap();
    problem.tiers = rng.random_bool(0.35).then_some(Tiers { sensor, monitor: 1.0 - sensor });
}

pub fn settings(method: Method) -> SolverSettings {
    let genetic = GeneticSettings { population: 20, generations: 10, ..GeneticSettings::default() };
    SolverSettings { method, genetic, ..SolverSettings::default() }
}

/// Adds any mix of neighbours, kept sites, moves, zones for monitors, calibration and areal demand
/// to a problem that `complicate` has been at.
pub fn add_later_rules(problem: &mut Problem, rng: &mut ChaCha8Rng) {
    for index in 0..*[0, 1, 2].choose(rng).unwrap() {
        let sites = (0..problem.sites.len()).filter(|&site| problem.sites[site].allows_monitor);
        let sites = sites.filter(|_| rng.random_bool(0.5)).collect();
        let (constraint, name) = (Constraint::MonitorInEach, index.to_string());
        problem.zones.push(RequiredZone { constraint, name, sites, stations: Vec::new() });
    }
    while problem.existing.len() < 2 && rng.random_bool(0.7) {
        let LonLat { lon, lat } = problem.demand.choose(rng).unwrap().at;
        let (at, kind) = (LonLat { lon, lat: lat + 0.003 }, *Kind::BOTH.choose(rng).unwrap());
        problem.existing.push(Existing { at, kind, role: Role::Fixed });
    }
    problem.max_moves = *[0, 1, 1, 2].choose(rng).unwrap();
    problem.prices.moving = problem.prices.sensor * [0.0, 0.0, 0.5, 2.0].choose(rng).unwrap();
    for (index, station) in problem.existing.iter_mut().enumerate() {
        let roles =
            [Role::Movable, Role::Movable, Role::Movable, Role::Fixed, Role::Neighbour, Role::Kept];
        station.role = *roles.choose(rng).unwrap();
        if station.role == Role::Kept {
            problem.committed += problem.prices.of(station.kind);
        }
        for zone in problem.zones.iter_mut().filter(|zone| zone.kind() == station.kind) {
            zone.stations
                .extend((station.role != Role::Neighbour && rng.random_bool(0.3)).then_some(index));
        }
    }
    problem.calibration_sensors = *[0, 0, 0, 2].choose(rng).unwrap();
    if problem.max_moves > 0 && rng.random_bool(0.5) {
        // Moves matter most where little can be bought.
        (problem.min_monitors, problem.budget) =
            (0, problem.prices.sensor * rng.random_range(0.0..3.0));
        problem.zones.truncate(2);
    }
    problem.budget += problem.cost(Basket::default());
    if rng.random_bool(0.25) {
        problem.decay =
            Decay { function: DecayFunction::Radius, theta_km: rng.random_range(2.0..3.0) };
        (problem.is_areal, problem.tiers) = (true, None);
    }
}

pub fn objective(problem: &Problem, purchases: &[Purchase]) -> f64 {
    score(problem, &problem.network(&purchases.to_vec().into()))
}

/// The paper's equation 2, or B1. Areal demand is counted as the report counts it.
pub fn score(problem: &Problem, instruments: &[Instrument]) -> f64 {
    if problem.is_areal {
        let places: Vec<_> = instruments.iter().map(|one| one.at).collect();
        let nearest = |cell: &Demand| {
            places.iter().map(|&at| cell.at.distance_km(at)).fold(f64::INFINITY, f64::min)
        };
        let nearest: Vec<_> = problem.demand.iter().map(nearest).collect();
        let shares = reached_shares(problem, &places, &nearest, problem.decay.theta_km);
        return problem.demand.iter().zip(shares).map(|(cell, share)| cell.weight * share).sum();
    }
    let level = |cell: &Demand, kinds: &[Kind]| {
        let counted = instruments.iter().filter(|instrument| kinds.contains(&instrument.kind));
        counted
            .map(|instrument| problem.decay.at(cell.at.distance_km(instrument.at)))
            .fold(0.0, f64::max)
    };
    let satisfaction = |cell: &Demand| match problem.tiers {
        None => level(cell, &[Kind::Sensor, Kind::Monitor]),
        Some(tiers) => {
            tiers.sensor * level(cell, &[Kind::Sensor])
                + tiers.monitor * level(cell, &[Kind::Monitor])
        }
    };
    problem.demand.iter().map(|cell| cell.weight * satisfaction(cell)).sum()
}

/// Every rule but the budget.
pub fn meets_the_rules(problem: &Problem, purchases: &[Purchase]) -> bool {
    problem
        .violations(&purchases.to_vec().into())
        .iter()
        .all(|one| matches!(one, Violation::OverBudget { .. }))
}

/// Sends a problem of a few dozen cells down every path of a large one.
pub const AS_IF_LARGE: Thresholds = Thresholds {
    coarse_start_cells: 8,
    coarse_start_cells_per_facility: 1,
    coarse_start_tile_width: f32::INFINITY,
    thinned_sites_per_facility: 4,
    stored_benefits: 0,
    aggregation_cells: 0,
    parallel_work: 0,
    monitor_search_pairs: 0,
    hitting_set_work: 1_000_000,
};

/// For a plan that moves nothing, with all of it in one phase.
pub fn network_with(problem: &Problem, purchases: &[Purchase]) -> Network {
    let all = problem.network(&purchases.to_vec().into());
    let (today, new) = all.split_at(problem.existing.len());
    Network {
        today: today.into(),
        staying: today.into(),
        new: new.iter().map(|&one| (one, 0)).collect(),
    }
}
