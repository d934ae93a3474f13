//! The checker on networks worked out by hand, and what `solve` does with an answer that fails it.

use super::random::*;
use crate::solve::*;

fn sensor(site: usize) -> Purchase {
    Purchase { site, kind: Kind::Sensor }
}

fn monitor(site: usize) -> Purchase {
    Purchase { site, kind: Kind::Monitor }
}

/// Two monitors with the one that exists, a sensor at site 1 or 2, no monitor at site 3, and 5 to spend.
fn town() -> Problem {
    let mut problem = Problem { budget: 5.0, min_monitors: 2, ..lattice(5, 1, &mut rng(0)) };
    problem.decay = Decay { function: DecayFunction::Exponential, theta_km: 1.0 };
    problem.sites[3].allows_monitor = false;
    problem.existing =
        vec![Existing { at: problem.sites[4].at, kind: Kind::Monitor, role: Role::Fixed }];
    let (constraint, name) = (Constraint::SensorInAny, String::new());
    problem.zones =
        vec![RequiredZone { constraint, name, sites: vec![1, 2], stations: Vec::new() }];
    problem
}

#[test]
fn each_rule_is_named_when_it_alone_is_broken() {
    use Violation::*;
    for (plan, broken) in [
        (vec![monitor(0), sensor(1), sensor(3)], vec![]),
        (vec![monitor(1), sensor(1)], vec![]),
        (vec![monitor(0), sensor(1), sensor(2), sensor(3)], vec![OverBudget { cost: 6.0 }]),
        (vec![sensor(1)], vec![TooFewMonitors { missing: 1 }]),
        (vec![monitor(1), sensor(0)], vec![EmptyZone { zone: 0 }]),
        (vec![sensor(1), monitor(3)], vec![MonitorForbidden { instrument: 1 }]),
        (vec![monitor(0), sensor(1), sensor(1)], vec![Repeated { instrument: 2 }]),
        (vec![], vec![TooFewMonitors { missing: 1 }, EmptyZone { zone: 0 }]),
    ] {
        assert_eq!(town().violations(&plan.clone().into()), broken, "{plan:?}");
    }
}

#[test]
fn moves_neighbours_and_calibration_are_judged_too() {
    use Violation::*;
    let moving = |site| Changes {
        purchases: vec![monitor(0), sensor(1)],
        moves: vec![Move { station: 0, site }],
    };
    let mut problem = town();
    assert_eq!(
        problem.violations(&moving(2)),
        [TooManyMoves { moves: 1 }, Immovable { instrument: 2 }]
    );
    (problem.max_moves, problem.existing[0].role) = (1, Role::Movable);
    assert_eq!(problem.violations(&moving(2)), []);
    assert_eq!(problem.violations(&moving(3)), [MonitorForbidden { instrument: 2 }]);

    // The station meets this zone where it stands, or at site 2, and a sensor does not.
    let (constraint, name) = (Constraint::MonitorInEach, String::new());
    problem.zones.push(RequiredZone { constraint, name, sites: vec![2], stations: vec![0] });
    assert_eq!(problem.violations(&moving(2)), []);
    let mut away = moving(1);
    away.purchases[1] = sensor(2);
    assert_eq!(problem.violations(&away), [EmptyZone { zone: 1 }]);

    (problem.prices.moving, problem.calibration_sensors) = (0.5, 1);
    assert_eq!(problem.violations(&moving(2)), [OverBudget { cost: 5.5 }]);
    problem.existing[0].role = Role::Neighbour;
    assert_eq!(
        problem.violations(&vec![monitor(0), sensor(1)].into()),
        [TooFewMonitors { missing: 1 }]
    );
}

fn verify(
    problem: &Problem,
    purchases: &[Purchase],
    bound: Result<f64, FalseBound>,
) -> Result<Plan, NoPlan> {
    let thresholds = Thresholds::default();
    let instance = Instance::new(problem, Minimum::of(problem, thresholds)?, thresholds)?;
    let changes = purchases.to_vec().into();
    verified(
        &instance,
        Answer { changes, cheapest: None, greedy: None, bound: Some(bound), least_cost: None },
    )
}

#[test]
fn a_plan_that_breaks_a_rule_is_withheld() {
    let cause = verify(&town(), &[monitor(0), sensor(3)], Ok(100.0)).unwrap_err();
    assert_eq!(cause, NoPlan::FailedCheck(vec![Violation::EmptyZone { zone: 0 }]));
}

#[test]
fn a_bound_below_its_plan_is_dropped_with_a_warning() {
    let (problem, purchases) = (town(), vec![monitor(0), sensor(1)]);
    let value = objective(&problem, &purchases);
    let with = |bound| verify(&problem, &purchases, bound).unwrap();

    let sound = with(Ok(value + 0.001));
    assert_eq!((sound.upper_bound, sound.warnings), (Some(value + 0.001), vec![]));
    for bound in [Ok(value - 1e-6), Ok(f64::NAN), Err(FalseBound { bound: 1.0, value: 2.0 })] {
        let plan = with(bound);
        assert_eq!((plan.upper_bound, &plan.changes.purchases), (None, &purchases));
        assert!(matches!(plan.warnings[..], [Warning::FalseBound(_)]), "{plan:?}");
    }
}

#[test]
fn a_hitting_set_that_gives_up_claims_no_proof() {
    // A zone for each pair of four sites needs three sensors, though four halves would do.
    let zone = |sites: [usize; 2]| RequiredZone {
        constraint: Constraint::SensorInEach,
        name: String::new(),
        sites: sites.into(),
        stations: Vec::new(),
    };
    let zones = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]].map(zone).into();
    let problem = Problem { zones, budget: 2.0, ..lattice(5, 1, &mut rng(0)) };
    let cause = |hitting_set_work| {
        let thresholds = Thresholds { hitting_set_work, ..Thresholds::default() };
        solve_with(&problem, &settings(Method::Best), thresholds, &|_| {}).unwrap_err()
    };
    assert!(cause(1000).is_proved(&problem));
    assert!(!cause(0).is_proved(&problem));
}
