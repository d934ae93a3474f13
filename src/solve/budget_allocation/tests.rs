use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::knapsack::Item;
use super::*;
use crate::geodesy::LonLat;
use crate::solve::*;

/// Tries every combination of items.
fn brute_force(groups: &[Vec<Item>], total: f64) -> f64 {
    let Some((group, rest)) = groups.split_first() else { return 0.0 };
    let within = group.iter().filter(|item| item.cost <= total + 1e-9);
    within
        .map(|item| item.value + brute_force(rest, total - item.cost))
        .fold(f64::NEG_INFINITY, f64::max)
}

#[test]
fn the_knapsack_matches_brute_force_on_offers_of_any_shape() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for case in 0..400 {
        let item = |random: &mut ChaCha8Rng| {
            let cost: f64 = random.random_range(0.0..10.0);
            Item {
                cost: if case % 2 == 0 { cost.floor() } else { cost },
                value: random.random_range(0.0..100.0),
            }
        };
        let groups: Vec<Vec<_>> = (0..1 + case % 5)
            .map(|_| (0..1 + case % 7).map(|_| item(&mut random)).collect())
            .collect();
        let least: f64 = groups
            .iter()
            .map(|group| group.iter().map(|item| item.cost).fold(f64::MAX, f64::min))
            .sum();
        let total = least + f64::from(random.random_range(0..20));

        let costs = best_choice(&groups, total);
        let value_at = |(group, cost): (&Vec<Item>, &f64)| {
            group
                .iter()
                .filter(|item| item.cost == *cost)
                .map(|item| item.value)
                .fold(f64::MIN, f64::max)
        };
        assert!(affordable(costs.iter().sum(), total), "case {case}");
        let found: f64 = groups.iter().zip(&costs).map(value_at).sum();
        assert!(found >= brute_force(&groups, total) * (1.0 - 2e-6), "case {case}");
    }
}

/// Seven sites, with the prices, tiers and rules that make values far from concave.
fn town(random: &mut ChaCha8Rng) -> Problem {
    let mut place =
        || LonLat { lon: random.random_range(77.0..77.05), lat: random.random_range(20.0..20.05) };
    let places: Vec<_> = (0..12).map(|_| place()).collect();
    let weights: Vec<f64> =
        places.iter().map(|_| random.random_range(0.1..1.0_f64).powi(3)).collect();
    let sum: f64 = weights.iter().sum();
    let functions = [DecayFunction::Exponential, DecayFunction::Inverse, DecayFunction::Radius];
    let zone = RequiredZone {
        constraint: Constraint::SensorInAny,
        name: String::new(),
        sites: vec![5, 6],
        stations: Vec::new(),
    };
    let (sensor, monitor) =
        [(3.0, 7.0), (2.0, 11.0), (0.3, 0.7), (5.0, 2.0)][random.random_range(0..4)];
    Problem {
        demand: places
            .iter()
            .zip(weights)
            .map(|(&at, weight)| Demand { at, weight: 100.0 * weight / sum })
            .collect(),
        sites: (0..7)
            .map(|cell| Site {
                at: places[cell],
                cell,
                allows_monitor: cell < 2 || random.random_bool(0.7),
            })
            .collect(),
        cell_km: 1.0,
        is_areal: false,
        committed: 0.0,
        calibration_sensors: 0,
        max_moves: 0,
        target: None,
        known_covers: Default::default(),
        existing: random
            .random_bool(0.3)
            .then_some(Existing { at: places[11], kind: Kind::Monitor, role: Role::Fixed })
            .into_iter()
            .collect(),
        zones: random.random_bool(0.4).then_some(zone).into_iter().collect(),
        budget: 0.0,
        prices: Prices { sensor, monitor, moving: 0.0 },
        min_monitors: random.random_range(0..3),
        decay: Decay {
            function: functions[random.random_range(0..3)],
            theta_km: random.random_range(1.0..3.0),
        },
        tiers: random.random_bool(0.4).then_some(Tiers { sensor: 0.3, monitor: 0.7 }),
    }
}

/// The best value for each number of sensors and monitors, from every set of sites for each type.
fn every_plan(problem: &Problem, population: f64) -> Vec<Item> {
    let has = |set: usize, site: usize| set >> site & 1 == 1;
    let score = |set: usize, with_existing: bool| -> f64 {
        let new = (0..7).filter(|&site| has(set, site)).map(|site| problem.sites[site].at);
        let all: Vec<_> = new
            .chain(problem.existing.iter().filter(|_| with_existing).map(|station| station.at))
            .collect();
        let nearest = |cell: &Demand| {
            all.iter().map(|at| cell.at.distance_km(*at)).fold(f64::INFINITY, f64::min)
        };
        problem.demand.iter().map(|cell| cell.weight * problem.decay.at(nearest(cell))).sum()
    };
    let scores: Vec<_> = (0..128).map(|set| (score(set, false), score(set, true))).collect();
    let mut best = std::collections::BTreeMap::new();
    for (sensors, monitors) in
        (0..128_usize).flat_map(|sensors| (0..128_usize).map(move |monitors| (sensors, monitors)))
    {
        let allowed = (problem.tiers.is_some() || sensors & monitors == 0)
            && (0..7).all(|site| !has(monitors, site) || problem.sites[site].allows_monitor)
            && monitors.count_ones() as usize >= problem.monitors_needed()
            && problem.zones.iter().all(|zone| zone.sites.iter().any(|&site| has(sensors, site)));
        let satisfaction = match problem.tiers {
            Some(tiers) => tiers.sensor * scores[sensors].0 + tiers.monitor * scores[monitors].1,
            None => scores[sensors | monitors].1,
        };
        if allowed {
            let kept = best
                .entry((sensors.count_ones() as usize, monitors.count_ones() as usize))
                .or_insert(0.0);
            *kept = satisfaction.max(*kept);
        }
    }
    let item = |((sensors, monitors), best): (_, f64)| Item {
        cost: problem.prices.cost(Basket { sensors, monitors, moves: 0 }),
        value: population * best / 100.0,
    };
    best.into_iter().map(item).collect()
}

fn satisfaction(problem: &Problem, budget: f64) -> f64 {
    solve(&Problem { budget, ..problem.clone() }, &SolverSettings::default(), &|_| {})
        .unwrap()
        .satisfaction
}

fn solver(towns: &[Problem]) -> impl FnMut(&[Trial]) -> Vec<Vec<Option<f64>>> {
    move |trials| {
        let run = |trial: &Trial| {
            trial
                .budgets
                .iter()
                .map(|&budget| Some(satisfaction(&towns[trial.curve], budget)))
                .collect()
        };
        trials.iter().map(run).collect()
    }
}

#[test]
fn the_split_is_within_a_thousandth_of_brute_force() {
    for seed in 0..40 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let towns: Vec<_> = (0..3).map(|_| town(&mut random)).collect();
        let people: Vec<f64> = towns.iter().map(|_| random.random_range(1e4..2e5)).collect();
        let least: f64 = towns.iter().map(|town| smallest_budget(town).unwrap()).sum();
        let total = least + f64::from(random.random_range(0..40));
        let curves: Vec<_> = towns
            .iter()
            .zip(&people)
            .map(|(town, &people)| CityCurve::new(town, people, total).unwrap())
            .collect();

        let found = split(total, &curves, solver(&towns)).unwrap();

        let plans: Vec<_> =
            towns.iter().zip(&people).map(|(town, &people)| every_plan(town, people)).collect();
        let best = brute_force(&plans, total);
        let served: f64 = (0..3)
            .map(|town| people[town] * satisfaction(&towns[town], found.budgets[town]) / 100.0)
            .sum();
        assert!(affordable(found.budgets.iter().sum(), total), "seed {seed}");
        assert!((served - found.people_served).abs() <= 1e-9 * best, "seed {seed}");
        assert!(
            served >= 0.999 * best && served <= best * (1.0 + 1e-9),
            "seed {seed}: {served} of {best}"
        );
        assert!(found.people_served >= found.people_served_by_equal_split, "seed {seed}");
    }
}

/// A 7 × 7 grid with a few dense spots.
fn city(random: &mut ChaCha8Rng) -> Problem {
    let place = |cell: usize| LonLat {
        lon: 77.0 + 0.01 * (cell % 7) as f64,
        lat: 20.0 + 0.01 * (cell / 7) as f64,
    };
    let weights: Vec<f64> = (0..49).map(|_| random.random_range(0.3..1.0_f64).powi(4)).collect();
    let sum: f64 = weights.iter().sum();
    Problem {
        demand: (0..49)
            .map(|cell| Demand { at: place(cell), weight: 100.0 * weights[cell] / sum })
            .collect(),
        sites: (0..49).map(|cell| Site { at: place(cell), cell, allows_monitor: true }).collect(),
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
        prices: Prices { sensor: 1.0, monitor: 5.0, moving: 0.0 },
        min_monitors: 1,
        decay: Decay { function: DecayFunction::Exponential, theta_km: 2.0 },
        tiers: None,
    }
}

#[test]
fn the_narrow_search_of_a_large_batch_is_as_good_as_solving_every_budget() {
    let mut random = ChaCha8Rng::seed_from_u64(7);
    let cities: Vec<_> = (0..12).map(|_| city(&mut random)).collect();
    let people: Vec<f64> = cities.iter().map(|_| random.random_range(1e5..5e5)).collect();
    let items = |(city, people): (&Problem, &f64)| {
        (5..35)
            .map(f64::from)
            .map(|cost| Item { cost, value: people * satisfaction(city, cost) / 100.0 })
            .collect()
    };
    let every_budget: Vec<Vec<_>> = cities.iter().zip(&people).map(items).collect();
    for total in [70.0, 100.0, 160.0] {
        let curves: Vec<_> = cities
            .iter()
            .zip(&people)
            .map(|(city, &people)| CityCurve::new(city, people, total).unwrap())
            .collect();
        let found = split_within(1, total, &curves, solver(&cities)).unwrap();
        let costs = best_choice(&every_budget, total);
        let best: f64 = every_budget
            .iter()
            .zip(costs)
            .map(|(items, cost)| items[cost as usize - 5].value)
            .sum();
        assert!(found.people_served >= 0.999 * best, "{total}: {} of {best}", found.people_served);
    }
}

#[test]
fn too_small_a_total_names_the_smallest_that_works() {
    let error = spare(400_000.0, [244_000.0, 247_000.0].into_iter()).unwrap_err();
    assert_eq!(error.needed, 491_000.0);
}
