use ndarray::Array2;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::Cut;
use crate::solve::Thresholds;
use crate::solve::benefit::{BenefitMatrix, Cells};
use crate::solve::p_median::relaxation::{Fixing, Relaxation};
use crate::solve::p_median::{Assignment, LagrangianBound, Matroid, StopCriteria};
use crate::solve::tests::random::{lattice, rng};

#[test]
fn any_cuts_with_any_multipliers_leave_a_true_bound() {
    let mut lowered = 0;
    for seed in 0..200 {
        let rng = &mut rng(seed);
        let problem = lattice(6, 4, rng);
        let sites: Vec<_> = problem.sites.iter().map(|site| site.at).enumerate().collect();
        let matrix =
            BenefitMatrix::new(&Cells::new(&problem.demand), &[0.0; 24], &sites, problem.decay);
        let pairs = (0..24).flat_map(|a| (0..a).map(move |b| [a, b]));
        let optimum =
            pairs.map(|pair| Assignment::new(&matrix, &pair, 2).value()).fold(0.0, f64::max);

        let mut levels = matrix.baseline.clone();
        let highest = rng.random::<f32>();
        levels
            .as_flattened_mut()
            .iter_mut()
            .for_each(|level| *level = level.max(highest * rng.random::<f32>()));
        let mut cells: Vec<_> = (0..matrix.cells.tiling.len()).collect();
        cells.shuffle(rng);
        let cut =
            |&cells: &[usize; 3]| Cut { cells, multiplier: 8.0 * rng.random::<f32>().powi(2) };
        let cuts: Vec<_> = cells.as_chunks().0.iter().map(cut).collect();
        let [plain, with_cuts] = [&[], &cuts[..]].map(|cuts| {
            let (lagrangian, _) = LagrangianBound::of(&matrix, &levels, cuts, &[false; 24]);
            lagrangian.apply(&Matroid::any(2, 24), &[false; 24]).1
        });
        assert!(with_cuts >= optimum - 1e-4, "seed {seed}: {with_cuts} is below {optimum}");
        lowered += usize::from(with_cuts < plain);
    }
    assert!(lowered > 30, "{lowered}");
}

/// Three cells, and three sites that each serve two of them at no distance. Two more cells have a
/// site each, 3 away, and all else is 4 away. Two facilities at best leave those two at 4. The
/// relaxation serves the triangle with three halves, and has a half left to gain 0.5.
#[test]
fn a_cut_closes_the_gap_of_a_triangle() {
    let distance = |(cell, site): (usize, usize)| match cell.max(site) < 3 {
        true if cell != site => 0.0,
        false if cell == site => 3.0,
        _ => 4.0,
    };
    let matrix =
        BenefitMatrix::from_distances(&[[0.0; 2]; 5], &Array2::from_shape_fn((5, 5), distance));
    let (matroid, criteria) = (Matroid::any(2, 5), StopCriteria::within(0.0, 0, None));
    let plan = Assignment::new(&matrix, &matrix.slots_by_origin()[..2], 2);
    assert_eq!(plan.value(), -8.0);
    let relaxation = Relaxation::around(&plan, &matroid, Thresholds::default());
    let bound_after = |with_cuts: bool| {
        let mut relaxation = relaxation.clone();
        for round in 0..30 {
            if with_cuts && round > 2 {
                relaxation.add_cuts();
            }
            relaxation.improve(-8.0, Fixing::Off, &criteria);
        }
        relaxation.bound
    };
    let (plain, with_cuts) = (bound_after(false), bound_after(true));
    assert!((-7.5..-7.45).contains(&plain), "{plain}");
    assert!((-8.0..-7.9).contains(&with_cuts), "{with_cuts}");
}
