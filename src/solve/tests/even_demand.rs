//! Demand that is nearly even, where the relaxation leaves its widest gap, on grids of many districts.

use super::random::*;
use crate::solve::*;

#[test]
fn storing_the_benefits_or_working_them_out_gives_the_same_plan_and_bound() {
    let mut problem = lattice(70, 62, &mut rng(3));
    problem.demand.iter_mut().for_each(|cell| cell.weight = (cell.weight + 100.0 / 4340.0) / 2.0);
    problem.decay = Decay { function: DecayFunction::Exponential, theta_km: 2.0 };
    problem.budget = 150.0;
    let settings = SolverSettings { gap_percent: 0.4, ..settings(Method::Best) };
    let [stored, worked_out] = [usize::MAX, 0].map(|stored_benefits| {
        let thresholds = Thresholds { stored_benefits, ..Thresholds::default() };
        let plan = solve_with(&problem, &settings, thresholds, &|_| {}).unwrap();
        (plan.changes, plan.upper_bound.unwrap(), plan.satisfaction)
    });
    assert_eq!(stored, worked_out);
    assert!(stored.1 <= 1.0041 * stored.2, "{} against {}", stored.1, stored.2);
}
