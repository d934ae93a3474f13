//! The first incumbent and multipliers. A fine grid takes them from a coarser copy of itself,
//! which may do the same in turn: a multilevel start.

use super::assignment::CLOSED;
use super::interchange::Interchange;
use super::matroid::Matroid;
use super::neighbourhood_search::NeighbourhoodSearch;
use super::primal_dual_loop::PrimalDualLoop;
use super::relaxation::Relaxation;
use super::stopping_rule::{Patience, StopCriteria};
use crate::solve::Thresholds;
use crate::solve::benefit::BenefitMatrix;

/// A coarse copy's own errors are about this large, so it is not worth solving further.
const COARSE_GAP: f64 = 0.003;
/// They are larger for a covering problem, and so is the gap that its relaxation leaves.
const COARSE_COVERING_GAP: f64 = 0.01;

/// A coarse copy with sites to spare keeps one in so many.
const THINNING: usize = 4;

pub fn begin<'a>(
    matrix: &'a BenefitMatrix,
    matroid: &'a Matroid,
    start: &[u32],
    criteria: &StopCriteria,
    thresholds: Thresholds,
) -> PrimalDualLoop<'a> {
    let per_facility = thresholds.coarse_start_cells_per_facility * matroid.p();
    let is_fine = matrix.cells.tiling.len() > thresholds.coarse_start_cells.max(per_facility)
        && matrix.tile_width() < thresholds.coarse_start_tile_width;
    let given = || Interchange::new(matrix, matroid, start);
    if !is_fine || criteria.is_late() {
        let mut plan = given();
        if plan.assignment.sites().contains(&CLOSED) {
            plan.converge(&|_| criteria.is_late());
        }
        let relaxation = Relaxation::around(&plan.assignment, matroid, thresholds);
        return PrimalDualLoop::new(NeighbourhoodSearch::new(plan, false), relaxation, criteria);
    }
    let (given, (refined, relaxation)) =
        rayon::join(given, || solve_coarse(matrix, matroid, start, criteria, thresholds));
    let refined = refined.filter(|refined| refined.value() > given.value());
    let has_dived = refined.is_some();
    let plan = refined.unwrap_or(given);
    PrimalDualLoop::new(NeighbourhoodSearch::new(plan, has_dived), relaxation, criteria)
}

/// The plan is `None` where the coarse copy's breaks a rule, which can have fewer ways to be met there.
fn solve_coarse<'a>(
    matrix: &'a BenefitMatrix,
    matroid: &'a Matroid,
    start: &[u32],
    criteria: &StopCriteria,
    thresholds: Thresholds,
) -> (Option<Interchange<'a>>, Relaxation<'a>) {
    let is_thinned = criteria.is_rough
        && matrix.sites.len() > thresholds.thinned_sites_per_facility * matroid.p();
    let (coarse, fine_slots) = matrix.coarsened(start, if is_thinned { THINNING } else { 1 });
    let coarse_matroid = matroid.among(&fine_slots);
    let start: Vec<_> = {
        let mut slots = vec![0; matrix.sites.len()];
        (0..).zip(&fine_slots).for_each(|(slot, &fine)| slots[fine as usize] = slot);
        start.iter().map(|&site| slots[site as usize]).collect()
    };
    let gap = if matrix.is_covering() { COARSE_COVERING_GAP } else { COARSE_GAP };
    let criteria = StopCriteria {
        is_rough: true,
        ..StopCriteria::within(gap.max(criteria.gap / 2.0), criteria.seed, criteria.deadline)
    };
    let mut solved = begin(&coarse, &coarse_matroid, &start, &criteria, thresholds);
    solved.run(&criteria, Patience::COARSE);
    let sites = solved.incumbent().assignment.open_sites().into_iter();
    let sites: Vec<_> = sites.map(|site| fine_slots[site as usize]).collect();
    rayon::join(
        || {
            let mut plan =
                matroid.allows(&sites).then(|| Interchange::new(matrix, matroid, &sites))?;
            plan.descend(&|_| criteria.is_late());
            Some(plan)
        },
        || Relaxation::refined(matrix, matroid, &solved.relaxation, &fine_slots),
    )
}
