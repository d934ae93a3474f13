use super::random::*;
use crate::solve::*;

fn zone(sites: &[usize]) -> RequiredZone {
    RequiredZone {
        constraint: Constraint::SensorInEach,
        name: "Ward".into(),
        sites: sites.to_vec(),
        stations: Vec::new(),
    }
}

fn row_of(cells: usize) -> Problem {
    let mut problem = lattice(cells, 1, &mut rng(0));
    problem.demand.iter_mut().for_each(|cell| cell.weight = 100.0 / cells as f64);
    Problem { decay: Decay { function: DecayFunction::Exponential, theta_km: 2.0 }, ..problem }
}

#[test]
fn money_that_buys_no_gain_stays_unspent() {
    let decay = Decay { function: DecayFunction::Radius, theta_km: 1.5 };
    let problem = Problem { decay, min_monitors: 1, budget: 1e9, ..row_of(9) };
    for method in [Method::Best, Method::Greedy, Method::Genetic] {
        let plan = solve(&problem, &settings(method), &|_| {}).unwrap();
        assert!((plan.satisfaction - 100.0).abs() < 1e-9);
        let found = assess(&problem, &network_with(&problem, &plan.changes.purchases), &[0.0; 9]);
        let is_needed = |(one, purchase): (&assess::Contribution, &Purchase)| {
            one.loss > 0.0 || purchase.kind == Kind::Monitor
        };
        assert!(found.instruments.iter().zip(&plan.changes.purchases).all(is_needed), "{plan:?}");
    }
}

#[test]
fn no_sensor_is_put_on_top_of_an_existing_station() {
    for seed in 0..30 {
        let mut problem = Problem { budget: 100.0, ..lattice(8, 8, &mut rng(seed)) };
        problem.sites.retain(|site| site.cell % 7 == 0);
        problem.existing = problem
            .sites
            .iter()
            .map(|site| Existing { at: site.at, kind: Kind::Monitor, role: Role::Fixed })
            .collect();
        for method in [Method::Best, Method::Greedy, Method::Genetic] {
            assert_eq!(
                solve(&problem, &settings(method), &|_| {}).unwrap().changes.purchases,
                [],
                "seed {seed}, {method:?}"
            );
        }
    }
}

#[test]
fn a_cheaper_monitor_is_bought_wherever_it_will_do() {
    for seed in 0..60 {
        let mut problem = lattice(5, 5, &mut rng(seed));
        complicate(&mut problem, 12, &mut rng(seed));
        let prices = Prices { sensor: 1.1, monitor: 1.0, moving: 0.0 };
        let problem = Problem {
            prices,
            tiers: None,
            zones: Vec::new(),
            min_monitors: 0,
            budget: 6.9,
            ..problem
        };
        let plan = solve(&problem, &settings(Method::Best), &|_| {}).unwrap();
        let is_cheapest =
            |one: &Purchase| problem.sites[one.site].allows_monitor == (one.kind == Kind::Monitor);
        assert!(plan.changes.purchases.iter().all(is_cheapest), "seed {seed}: {plan:?}");
    }
}

#[test]
fn monitors_go_where_they_alone_satisfy_most() {
    for seed in 0..20 {
        let decay = Decay { function: DecayFunction::Exponential, theta_km: 3.0 };
        let problem =
            Problem { decay, min_monitors: 2, budget: 12.0, ..lattice(9, 9, &mut rng(seed)) };
        let plan = solve(&problem, &settings(Method::Best), &|_| {}).unwrap();
        let monitors: Vec<_> = plan
            .changes
            .purchases
            .iter()
            .copied()
            .filter(|one| one.kind == Kind::Monitor)
            .collect();
        assert_eq!((plan.changes.purchases.len(), monitors.len()), (8, 2));
        for pair in plan
            .changes
            .purchases
            .iter()
            .flat_map(|&a| plan.changes.purchases.iter().map(move |&b| [a, b]))
        {
            assert!(
                objective(&problem, &pair) <= objective(&problem, &monitors) + 1e-3,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_monitor_in_an_overlapping_zone_does_not_loosen_the_bound() {
    // The one sensor must go to site 1, far from the people, though a monitor could serve zone two.
    let mut problem = Problem { min_monitors: 1, budget: 4.0, ..row_of(9) };
    problem
        .demand
        .iter_mut()
        .enumerate()
        .for_each(|(cell, demand)| demand.weight = if cell < 5 { 0.0 } else { 25.0 });
    problem.zones = vec![zone(&[1, 5]), zone(&[0, 1, 7, 8])];
    let plan = solve(&problem, &settings(Method::Best), &|_| {}).unwrap();
    assert!(plan.changes.purchases.contains(&Purchase { site: 1, kind: Kind::Sensor }), "{plan:?}");
    assert!(plan.upper_bound.unwrap() <= plan.satisfaction * 1.001, "{plan:?}");
}

#[test]
fn the_printed_genetic_algorithm_says_when_it_finds_nothing() {
    let problem = Problem { min_monitors: 2, budget: 10.0, ..lattice(10, 10, &mut rng(0)) };
    let mut settings = settings(Method::Genetic);
    (settings.genetic.repair, settings.genetic.mutation) = (false, Some(0.1));
    let cause = solve(&problem, &settings, &|_| {}).unwrap_err();
    assert!(matches!(cause, NoPlan::NoFeasibleIndividual { .. }), "{cause:?}");

    // On a grid as small as the paper's example, it does work.
    let problem = Problem { min_monitors: 2, budget: 9.0, ..lattice(3, 3, &mut rng(0)) };
    (settings.genetic.population, settings.genetic.generations) = (200, 100);
    assert_eq!(problem.violations(&solve(&problem, &settings, &|_| {}).unwrap().changes), []);
}

#[test]
fn similarity_counts_the_same_type_at_the_same_site() {
    let plan = |kinds: [Kind; 4], first: usize| {
        (first..).zip(kinds).map(|(site, kind)| Purchase { site, kind }).collect::<Vec<_>>()
    };
    let (sensor, monitor) = (Kind::Sensor, Kind::Monitor);
    assert_eq!(
        similarity(
            &plan([monitor, sensor, sensor, sensor], 0),
            &plan([monitor, sensor, sensor, sensor], 1)
        ),
        0.5
    );
}

#[test]
fn of_two_stations_side_by_side_one_moves_and_one_stays() {
    // Neither is missed while the other stands, but the people at their end need one of them.
    let mut problem = Problem { max_moves: 2, ..row_of(12) };
    let at = problem.sites[2].at;
    problem.existing = vec![Existing { at, kind: Kind::Monitor, role: Role::Movable }; 2];
    let plan = solve(&problem, &settings(Method::Best), &|_| {}).unwrap();
    assert!(matches!(plan.changes.moves[..], [Move { site: 8 | 9, .. }]), "{plan:?}");
}

#[test]
fn a_station_that_its_zone_needs_is_not_counted_on_for_another() {
    // Two zones far from the people need two sensors, so one is bought whatever moves. Moving the
    // station instead would leave money for two monitors among the people.
    let prices = Prices { sensor: 1.0, monitor: 0.4, moving: 0.1 };
    let mut problem = Problem { prices, budget: 1.0, max_moves: 1, ..row_of(12) };
    let at = problem.sites[0].at;
    problem.existing = vec![Existing { at, kind: Kind::Sensor, role: Role::Movable }];
    problem.zones = vec![RequiredZone { stations: vec![0], ..zone(&[0]) }, zone(&[1])];
    let plan = solve(&problem, &settings(Method::Best), &|_| {}).unwrap();
    assert_eq!(plan.changes, vec![Purchase { site: 1, kind: Kind::Sensor }].into());
    assert!(plan.upper_bound.unwrap() <= plan.satisfaction * 1.001, "{plan:?}");

    problem.budget = 0.9;
    let cause = solve(&problem, &settings(Method::Best), &|_| {}).unwrap_err();
    assert!(cause.is_proved(&problem), "{cause:?}");
}

#[test]
fn the_station_that_moves_is_one_that_can_take_its_zone_along() {
    // From site 2 the second station meets its own zone and the empty one, so the money can go to
    // two monitors. The first station could not do that.
    let prices = Prices { sensor: 1.0, monitor: 0.5, moving: 0.0 };
    let mut problem = Problem { prices, budget: 1.0, max_moves: 1, ..row_of(12) };
    let station = |site: usize| Existing {
        at: problem.sites[site].at,
        kind: Kind::Sensor,
        role: Role::Movable,
    };
    problem.existing = vec![station(0), station(1)];
    let held = |station, sites| RequiredZone { stations: vec![station], ..zone(sites) };
    problem.zones = vec![held(0, &[0]), held(1, &[1, 2]), zone(&[2, 3])];
    let plan = solve(&problem, &settings(Method::Best), &|_| {}).unwrap();
    assert_eq!(plan.changes.moves, [Move { station: 1, site: 2 }], "{plan:?}");
    assert_eq!(plan.changes.basket(), Basket { sensors: 0, monitors: 2, moves: 1 });
}
