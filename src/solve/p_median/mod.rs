//! The weighted p-median problem with side constraints: a good set of sites, and a bound on the best.
//!
//! ```text
//! maximise    Σᵢ wᵢ max(baselineᵢ, max over j in S of gᵢⱼ)
//! subject to  S is independent in the matroid, and meets the zones outside it
//! ```
//!
//! [`search`] runs the `primal_dual_loop`, in which two sides feed each other:
//!
//! - The bound. `lagrangian_bound` gives one for any multipliers. `relaxation` looks for good
//!   multipliers, with a fractional solution, and `cuts` tighten it.
//! - The incumbent. `neighbourhood_search` makes rival plans by `diving` from that solution, or for
//!   a covering problem by `annealing`. `interchange`, which works on an `assignment` of cells to
//!   facilities, takes them to local optima and keeps the best of each.
//!
//! The `stopping_rule` says how long each side goes on. A fine grid begins with a `coarse_start`,
//! and a gap that is left goes to `branch_and_bound`, with its `branching_rule`.
//!
//! Work is counted in cell visits, never in seconds, so that a result does not depend on the machine.

mod annealing;
mod assignment;
mod branch_and_bound;
mod branching_rule;
mod coarse_start;
mod cuts;
mod diving;
mod interchange;
mod lagrangian_bound;
mod matroid;
mod nearest_facilities;
mod neighbourhood_search;
mod primal_dual_loop;
mod relaxation;
mod stopping_rule;

pub use assignment::{Assignment, CLOSED};
pub use interchange::SwapProfits;
pub use lagrangian_bound::LagrangianBound;
pub use matroid::{Access, Matroid, Quota, Zone};
pub use stopping_rule::{StopCriteria, Target};

use super::Thresholds;
use super::benefit::BenefitMatrix;
use interchange::Interchange;
use stopping_rule::Patience;

#[derive(Debug, Clone)]
pub struct Solution {
    /// In an order that [`Matroid::assign_types`] accepts.
    pub sites: Vec<u32>,
    pub value: f64,
}

pub struct SearchResult {
    pub best: Solution,
    /// In the matrix's own arithmetic: see [`BenefitMatrix::relative_error`]. It is as it was
    /// worked out, even if that is below `best`: the caller must check.
    pub bound: f64,
    /// At multipliers near to those of the bound, from which to bound other quotas.
    pub lagrangian: LagrangianBound,
}

/// `start` must be a set that the matroid admits. The result is never worse.
pub fn search(
    matrix: &BenefitMatrix,
    matroid: &Matroid,
    start: &[u32],
    criteria: &StopCriteria,
    thresholds: Thresholds,
) -> SearchResult {
    if matroid.p() == 0 {
        let value = matrix.total(&matrix.baseline);
        let best = Solution { sites: Vec::new(), value };
        let none_closed = vec![false; matrix.sites.len()];
        let (lagrangian, _) = LagrangianBound::of(matrix, &matrix.baseline, &[], &none_closed);
        return SearchResult { best, bound: value, lagrangian };
    }
    let mut search = coarse_start::begin(matrix, matroid, start, criteria, thresholds);
    let [before_branching, after_branching] = match matrix.is_covering() {
        true => [Patience::COVERING; 2],
        false => [Patience::SHORT, Patience::LONG],
    };
    search.run(criteria, if criteria.is_rough { Patience::ROUGH } else { before_branching });
    if search.is_open(criteria) && !criteria.is_rough {
        // Branching closes a small gap sooner than more of the same, and gives up early on a large one.
        let mut best = search.incumbent().clone();
        let bound = branch_and_bound::tighten(&search.relaxation, &mut best, criteria);
        search.take_in(&best.assignment.open_sites(), bound);
        search.run(criteria, after_branching);
    }
    search.polish(criteria);
    let (best, bound) = (search.incumbent().solution(), search.bound());
    debug_assert!(matroid.allows(&best.sites), "the plan could not be decoded");
    SearchResult { best, bound, lagrangian: search.relaxation.lagrangian }
}

/// A better set than `start`, for a small choice that needs no proof.
pub fn improve(
    matrix: &BenefitMatrix,
    matroid: &Matroid,
    start: &[u32],
    criteria: &StopCriteria,
) -> Vec<u32> {
    /// Some milliseconds.
    const MAX_WORK: usize = 2_000_000;
    const SHAKES_PER_SITE: usize = 4;
    let mut search = Interchange::new(matrix, matroid, start);
    search.converge(&|_| criteria.is_late());
    let mut rng = rand::SeedableRng::seed_from_u64(criteria.seed);
    for site in (0..matrix.sites.len() as u32).cycle().take(SHAKES_PER_SITE * matrix.sites.len()) {
        if search.work < MAX_WORK && !criteria.is_late() {
            search.shake(site, 0.0, &mut rng);
        }
    }
    search.solution().sites
}
