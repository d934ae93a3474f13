use rand::RngExt;

use super::random::*;
use crate::solve::*;

/// The paper's algorithm with every gain worked out at every step, by exact geodesics.
fn plain_greedy(problem: &Problem) -> Vec<Purchase> {
    let benefits_at = |at| {
        problem
            .demand
            .iter()
            .map(|cell| problem.decay.at(cell.at.distance_km(at)))
            .collect::<Vec<_>>()
    };
    let benefits: Vec<_> = problem.sites.iter().map(|site| benefits_at(site.at)).collect();
    let mut given: Vec<_> =
        problem.existing.iter().map(|station| benefits_at(station.at)).collect();
    let mut purchases = Vec::new();
    if let Some(zone) = problem.zones.first() {
        let site = first_of_greatest(
            zone.sites.iter().map(|&site| (site, problem.demand[problem.sites[site].cell].weight)),
        );
        purchases.push(Purchase { site: site.unwrap(), kind: Kind::Sensor });
        given.push(benefits[site.unwrap()].clone());
    }
    let kinds = std::iter::repeat_n(Kind::Monitor, problem.monitors_needed())
        .chain(std::iter::repeat(Kind::Sensor));
    for kind in kinds {
        let levels: Vec<_> = (0..problem.demand.len())
            .map(|cell| given.iter().map(|one| one[cell]).fold(0.0, f64::max))
            .collect();
        let gain = |site: usize| {
            (0..levels.len())
                .map(|cell| {
                    problem.demand[cell].weight * (benefits[site][cell] - levels[cell]).max(0.0)
                })
                .sum()
        };
        let gains = (0..problem.sites.len())
            .filter(|&site| problem.sites[site].allows(kind))
            .map(|site| (site, gain(site)));
        let site = first_of_greatest(gains.filter(|&(_, gain)| gain > 1e-7));
        let Some(site) = site.filter(|_| {
            problem.cost(Changes::from(purchases.clone()).basket()) + problem.prices.of(kind)
                <= problem.budget
        }) else {
            break;
        };
        purchases.push(Purchase { site, kind });
        given.push(benefits[site].clone());
    }
    purchases
}

fn first_of_greatest(values: impl Iterator<Item = (usize, f64)> + Clone) -> Option<usize> {
    let greatest = values.clone().map(|(_, value)| value).fold(0.0, f64::max);
    values.into_iter().find(|&(_, value)| value >= greatest * (1.0 - 1e-6)).map(|(site, _)| site)
}

#[test]
fn lazy_greedy_equals_plain_greedy() {
    let mut compared = 0;
    for seed in 0..80 {
        let rng = &mut rng(seed);
        let side = if seed % 10 == 0 { 18..20 } else { 4..11 };
        let mut problem = lattice(rng.random_range(side.clone()), rng.random_range(side), rng);
        let cells = problem.demand.len();
        if seed % 4 == 0 {
            // Equal weights make ties.
            problem.demand.iter_mut().for_each(|cell| cell.weight = 100.0 / cells as f64);
        } else {
            complicate(&mut problem, cells - 2, rng);
        }
        if seed % 10 == 0 {
            // Demand is aggregated only where a tile is small beside θ.
            problem.decay = Decay { function: DecayFunction::Exponential, theta_km: 9.0 };
        }
        problem.zones.truncate(1);
        (problem.tiers, problem.prices, problem.budget) =
            (None, Prices { sensor: 1.0, monitor: 3.0, moving: 0.0 }, 18.0);
        let expected = plain_greedy(&problem);
        if meets_the_rules(&problem, &expected) {
            for thresholds in [Thresholds::default(), AS_IF_LARGE] {
                let plan = solve_with(&problem, &settings(Method::Greedy), thresholds, &|_| {});
                assert_eq!(plan.unwrap().changes.purchases, expected, "seed {seed}");
            }
            compared += 1;
        }
    }
    assert!(compared >= 70, "{compared}");
}

#[test]
fn the_curve_is_the_greedy_plan_at_each_budget() {
    let mut compared = 0;
    for seed in 0..60 {
        let rng = &mut rng(seed);
        let mut problem = lattice(6, 6, rng);
        complicate(&mut problem, 30, rng);
        problem.prices = Prices { sensor: 1.0, monitor: 3.0, moving: 0.0 };
        let curve = greedy_curve(&problem, 15.0, &[]).unwrap_or_default();
        for &point in &curve {
            let plan = solve(
                &Problem { budget: point.cost, ..problem.clone() },
                &settings(Method::Greedy),
                &|_| {},
            )
            .unwrap();
            assert!(
                (plan.satisfaction - point.satisfaction).abs() < 1e-4,
                "seed {seed}: {point:?}, {plan:?}"
            );
            let resumed = greedy_curve(&problem, 15.0, &plan.greedy_purchases).unwrap();
            assert_eq!(resumed, curve, "seed {seed}: from {point:?}");
            compared += 1;
        }
    }
    assert!(compared > 300, "{compared}");
}
