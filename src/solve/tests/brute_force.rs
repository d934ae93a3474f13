use std::collections::HashMap;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::random::*;
use crate::solve::*;

/// The cost and satisfaction of every plan that meets the rules, whatever the budget.
fn every_plan(problem: &Problem) -> Vec<(f64, f64)> {
    let uncapped = Problem { budget: f64::INFINITY, ..problem.clone() };
    let members = |set: usize| (0..8).filter(move |member| set >> member & 1 == 1);
    let sets = 0..1usize << problem.sites.len();
    let (mut plans, mut scores) = (Vec::new(), HashMap::new());
    for moved in (0..1usize << problem.existing.len())
        .filter(|set| set.count_ones() as usize <= problem.max_moves)
    {
        for (sensors, monitors) in
            sets.clone().flat_map(|one| sets.clone().map(move |other| (one, other)))
        {
            let mut sites = [sensors, monitors].map(members);
            let to_site = |station: usize| {
                Some(Move { station, site: sites[problem.existing[station].kind as usize].next()? })
            };
            let Some(moves) = members(moved).map(to_site).collect() else { continue };
            let bought = Kind::BOTH
                .into_iter()
                .zip(sites)
                .flat_map(|(kind, sites)| sites.map(move |site| Purchase { site, kind }));
            let changes = Changes { purchases: bought.collect(), moves };
            if !uncapped.violations(&changes).is_empty() {
                continue;
            }
            // Each tier's score depends on its own sites alone, so few are worked out.
            let mut of_tier = |kind: Option<Kind>, set: usize| {
                *scores.entry((kind, set, moved)).or_insert_with(|| {
                    let mut network = problem.network(&changes);
                    network.retain(|one| kind.is_none_or(|kind| kind == one.kind));
                    score(problem, &network)
                })
            };
            let value = match problem.tiers {
                None => of_tier(None, sensors | monitors),
                Some(_) => {
                    of_tier(Some(Kind::Sensor), sensors) + of_tier(Some(Kind::Monitor), monitors)
                }
            };
            plans.push((problem.cost(changes.basket()), value));
        }
    }
    plans
}

/// Odd seeds have the later rules too.
fn random_problem(seed: u64) -> Problem {
    let rng = &mut rng(seed);
    let mut problem = lattice(rng.random_range(1..6), rng.random_range(1..5), rng);
    complicate(&mut problem, rng.random_range(1..7).min(6 - seed as usize % 2), rng);
    if seed % 2 == 1 {
        add_later_rules(&mut problem, rng);
    }
    problem
}

/// Its moves and its score are real, whatever the method.
#[track_caller]
fn assert_sound(problem: &Problem, plan: &Plan, context: &str) {
    assert_eq!(problem.violations(&plan.changes), [], "{context}");
    assert!(
        (plan.satisfaction - score(problem, &problem.network(&plan.changes))).abs() < 1e-9,
        "{context}"
    );
    assert!(!plan.warnings.iter().any(|one| matches!(one, Warning::FalseBound(_))), "{context}");
}

#[test]
fn every_method_is_feasible_and_the_bound_holds_the_optimum() {
    let [mut solved, mut refused, mut proved, mut short, mut missed, mut moved] = [0; 6];
    for seed in 0..1200 {
        let problem = random_problem(seed);
        let plans = every_plan(&problem);
        let within = plans.iter().filter(|plan| plan.0 <= problem.budget + 1e-9);
        let optimum = within.map(|plan| plan.1).reduce(f64::max);
        let cheapest = plans.iter().map(|plan| plan.0).reduce(f64::min);
        let smallest = smallest_budget(&problem).ok();
        assert_eq!(smallest.is_some(), cheapest.is_some(), "seed {seed}");
        if let Some((smallest, cheapest)) = smallest.zip(cheapest) {
            // Only a station that a zone needs, moved to where it meets another too, can be overlooked.
            assert!(
                smallest > cheapest - 1e-9 && (problem.max_moves > 0 || smallest < cheapest + 1e-9),
                "seed {seed}"
            );
        }
        for method in [Method::Best, Method::Greedy, Method::Genetic] {
            let plan = solve(&problem, &settings(method), &|_| {});
            let context = format!("seed {seed}, {method:?}, optimum {optimum:?}: {plan:?}");
            let (plan, optimum) = match (plan, optimum) {
                (Err(cause), _) if method != Method::Best && problem.max_moves > 0 => {
                    assert_eq!(cause, NoPlan::MethodCannotMove);
                    continue;
                }
                (Err(cause), None) => {
                    assert!(cause.is_proved(&problem) || problem.max_moves > 0, "{context}");
                    refused += 1;
                    continue;
                }
                (Err(cause @ NoPlan::BudgetTooSmall { .. }), Some(_)) if problem.max_moves > 0 => {
                    assert!(!cause.is_proved(&problem), "{context}");
                    missed += 1;
                    continue;
                }
                (plan, optimum) => (plan.expect(&context), optimum.expect(&context)),
            };
            assert_sound(&problem, &plan, &context);
            assert!(plan.satisfaction <= optimum + 1e-9, "{context}");
            assert_eq!(plan.upper_bound.is_some(), method == Method::Best);
            if let Some(bound) = plan.upper_bound {
                assert!(bound >= optimum - 1e-7, "{context}");
                let unmoved = Problem { max_moves: 0, ..problem.clone() };
                if let Ok(greedy) = solve(&unmoved, &settings(Method::Greedy), &|_| {}) {
                    assert!(plan.satisfaction >= greedy.satisfaction - 1e-9, "{context}");
                }
                let is_short = plan.satisfaction < optimum * 0.999 - 1e-6;
                assert!(!is_short || seed % 2 == 1, "{context}");
                solved += 1;
                short += usize::from(is_short);
                proved += usize::from(bound <= plan.satisfaction * 1.001 + 1e-6);
                moved += usize::from(!plan.changes.moves.is_empty());
            }
        }
    }
    let counts = format!(
        "{solved} solved, {refused} refused, {proved} proved, {short} short, {missed} missed, {moved} moved"
    );
    println!("{counts}");
    assert!(solved > 600 && refused > 600 && moved > 20, "{counts}");
    assert!(proved * 100 >= solved * 98 && (short + missed) * 200 <= solved, "{counts}");
}

/// Few of the problems above have several stations that zones depend on.
#[test]
fn the_bound_holds_where_zones_depend_on_stations_that_may_move() {
    let [mut solved, mut proved, mut refused] = [0; 3];
    for seed in 0..300 {
        let rng = &mut rng(seed);
        // The zones are for the dearer type.
        let (constraint, sensor, monitor) = match seed % 2 {
            0 => (Constraint::SensorInEach, 1.0, 0.5),
            _ => (Constraint::MonitorInEach, 0.5, 1.0),
        };
        let prices = Prices { sensor, monitor, moving: *[0.0, 0.3].choose(rng).unwrap() };
        let (budget, max_moves) = (rng.random_range(0.0..2.5), rng.random_range(1..4));
        let mut problem = Problem { prices, budget, max_moves, ..lattice(4, 3, rng) };
        problem.sites.truncate(4);
        problem.tiers = (seed % 3 == 0).then_some(Tiers { sensor: 0.3, monitor: 0.7 });
        let kind = constraint.required_kind();
        let station = |cell: &Demand| Existing { at: cell.at, kind, role: Role::Movable };
        problem.existing = problem.demand[9..].iter().map(station).collect();
        let mut some = |count: usize| (0..count).filter(|_| rng.random_bool(0.3)).collect();
        let zone =
            |_| RequiredZone { constraint, name: String::new(), sites: some(4), stations: some(3) };
        problem.zones = (0..5).map(zone).collect();
        let within = every_plan(&problem).into_iter().filter(|plan| plan.0 <= budget + 1e-9);
        let optimum = within.map(|plan| plan.1).reduce(f64::max);
        match solve(&problem, &settings(Method::Best), &|_| {}) {
            Ok(plan) => {
                let (bound, context) = (plan.upper_bound.unwrap(), format!("seed {seed}"));
                assert_sound(&problem, &plan, &context);
                assert!(bound >= optimum.unwrap() - 1e-7, "{context}");
                solved += 1;
                proved += usize::from(bound <= plan.satisfaction * 1.001 + 1e-6);
            }
            Err(cause) => {
                assert!(optimum.is_none() || !cause.is_proved(&problem), "seed {seed}");
                refused += usize::from(cause.is_proved(&problem));
            }
        }
    }
    let counts = format!("{solved} solved, {proved} proved, {refused} refused");
    println!("{counts}");
    assert!(solved > 100 && refused > 50 && proved * 100 >= solved * 93, "{counts}");
}

#[test]
fn the_least_cost_of_a_target_is_never_overstated() {
    let [mut reached, mut refused, mut cheapest, mut proved] = [0; 4];
    for seed in 2000..2700 {
        let (mut problem, rng) = (random_problem(seed), &mut rng(seed));
        let plans = every_plan(&problem);
        let Some(&(_, value)) = plans.choose(rng) else { continue };
        let target = (value * rng.random_range(0.7..1.1)).min(99.9);
        problem.target = Some(target);
        problem.budget = if rng.random_bool(0.7) { f64::INFINITY } else { problem.budget };
        let enough =
            plans.iter().filter(|plan| plan.1 >= target && plan.0 <= problem.budget + 1e-9);
        let least = enough.map(|plan| plan.0).reduce(f64::min);
        for method in [Method::Best, Method::Greedy] {
            let plan = solve(&problem, &settings(method), &|_| {});
            let context =
                format!("seed {seed}, {method:?}, target {target} for {least:?}: {plan:?}");
            let plan = match plan {
                Ok(plan) => plan,
                Err(cause) => {
                    assert!(least.is_none() || !cause.is_proved(&problem), "{context}");
                    assert!(
                        least.is_none() || method == Method::Greedy || problem.max_moves > 0,
                        "{context}"
                    );
                    refused += usize::from(method == Method::Best);
                    continue;
                }
            };
            assert_sound(&problem, &plan, &context);
            let (cost, least) = (problem.cost(plan.changes.basket()), least.expect(&context));
            assert!(plan.satisfaction >= target && cost >= least - 1e-9, "{context}");
            assert_eq!(plan.least_cost.is_some(), method == Method::Best, "{context}");
            if let Some(least_cost) = plan.least_cost {
                assert!(least_cost <= least + 1e-9, "{context}");
                let best = plans.iter().filter(|plan| plan.0 <= cost + 1e-9).map(|plan| plan.1);
                assert!(plan.upper_bound.unwrap() >= best.fold(0.0, f64::max) - 1e-7, "{context}");
                reached += 1;
                cheapest += usize::from(cost <= least + 1e-9);
                proved += usize::from(cost <= least_cost + 1e-9);
            }
        }
    }
    let counts =
        format!("{reached} reached, {refused} refused, {cheapest} cheapest, {proved} proved");
    println!("{counts}");
    assert!(reached > 300 && refused > 50, "{counts}");
    assert!(cheapest * 100 >= reached * 99 && proved * 100 >= reached * 97, "{counts}");
}

/// Large enough for several tiles, bans and branches, with few enough instruments to enumerate.
#[test]
fn a_tight_bound_holds_the_optimum_of_larger_grids() {
    for seed in 0..40 {
        let rng = &mut rng(seed);
        let mut problem = lattice(7, 6, rng);
        problem
            .demand
            .iter_mut()
            .for_each(|cell| cell.weight = (cell.weight + 10.0 * 100.0 / 42.0) / 11.0);
        problem.budget = 4.0;
        let benefit = |site: &Site| {
            problem
                .demand
                .iter()
                .map(|cell| cell.weight * problem.decay.at(cell.at.distance_km(site.at)))
                .collect()
        };
        let benefits: Vec<Vec<f64>> = problem.sites.iter().map(benefit).collect();
        let optimum = best_of(&benefits, &[0.0; 42], 4);
        let plan = solve(
            &problem,
            &SolverSettings { gap_percent: 0.0, ..settings(Method::Best) },
            &|_| {},
        )
        .unwrap();
        assert!(plan.upper_bound.unwrap() >= optimum - 1e-9, "seed {seed}: {optimum}, {plan:?}");
        assert!(plan.upper_bound.unwrap() <= optimum * 1.001, "seed {seed}: {optimum}, {plan:?}");
        assert!(plan.satisfaction >= optimum * (1.0 - 5e-5), "seed {seed}: {optimum}, {plan:?}");
    }
}

fn best_of(benefits: &[Vec<f64>], levels: &[f64; 42], more: usize) -> f64 {
    let with = |site: usize| {
        best_of(
            &benefits[site + 1..],
            &std::array::from_fn(|cell| levels[cell].max(benefits[site][cell])),
            more - 1,
        )
    };
    if more == 0 { levels.iter().sum() } else { (0..benefits.len()).map(with).fold(0.0, f64::max) }
}
