use fearless_simd::Simd;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::random::*;
use crate::geodesy::{LonLat, SHORT_GEODESIC_ERROR_KM, short_geodesic_km};
use crate::solve::benefit::{
    AggregatedDemand, BenefitMatrix, Cells, LANES, Levels, SUM_ERROR, SiteSubset, SparseBenefits,
    Storage, Vectors, vectorised,
};
use crate::solve::p_median::{Assignment, CLOSED};
use crate::solve::*;

fn matrix_of(problem: &Problem) -> BenefitMatrix {
    let sites: Vec<_> = problem.sites.iter().map(|site| site.at).enumerate().collect();
    BenefitMatrix::new(
        &Cells::new(&problem.demand),
        &vec![0.0; problem.demand.len()],
        &sites,
        problem.decay,
    )
}

#[test]
fn fast_satisfaction_is_within_its_stated_error_of_the_geodesic() {
    for seed in 0..90 {
        let rng = &mut rng(seed);
        let mut problem = lattice(10, 4, rng);
        let (degrees, centre) = ([0.01, 0.3, 3.0, 15.0][seed as usize % 4], problem.demand[0].at);
        let mut scatter = || LonLat {
            lon: centre.lon + rng.random_range(-degrees..degrees),
            lat: centre.lat + rng.random_range(-degrees..degrees),
        };
        problem.demand.iter_mut().for_each(|cell| cell.at = scatter());
        problem.sites.iter_mut().for_each(|site| site.at = scatter());
        problem.decay.theta_km *= degrees * 20.0;
        if problem.decay.function == DecayFunction::Radius {
            // Exactly on the rim, and a hair beyond it.
            problem.decay.theta_km = problem.demand[0].at.distance_km(problem.sites[0].at)
                * (1.0 - 1e-13 * (seed % 2) as f64);
        }
        let mut matrix = matrix_of(&problem);
        matrix.vectors = *Vectors::available().choose(rng).unwrap();
        for site in 0..matrix.sites.len() {
            let mut fast = vec![0.0; matrix.baseline.len() * LANES];
            matrix.visit(site, &matrix.baseline_levels(), &mut |tile, benefit| {
                fast[tile * LANES..][..LANES].copy_from_slice(benefit)
            });
            for (cell, place) in matrix.cells.tiling.places.iter().enumerate() {
                let exact = problem.decay.at(place.at.distance_km(matrix.sites.places[site].at));
                let fast = f64::from(fast[cell].max(matrix.baseline.as_flattened()[cell]));
                assert!(
                    exact <= fast * (1.0 + matrix.relative_error()),
                    "seed {seed}: {fast} is below {exact}"
                );
                let slack = if degrees < 1.0 { 1e-5 } else { 1e-3 };
                assert!(fast <= exact + slack, "seed {seed}: {fast} is far above {exact}");
                assert!((matrix.precise(cell, site) - exact).abs() < slack / 10.0, "seed {seed}");
            }
        }
    }
}

/// The gains of some sites, from a sparse matrix that was made for all of them.
fn sparse_gains(
    matrix: &BenefitMatrix,
    some: &SiteSubset,
    levels: &Levels,
    storage: Storage,
) -> Vec<f32> {
    let all = SiteSubset::new(matrix, (0..matrix.sites.len() as u32).collect());
    let tiles = 0..levels.values.len();
    let mut sparse = SparseBenefits::new(matrix, tiles.clone(), &all, &levels.values, storage);
    sparse.keep_only(some);
    let (indices, mut gains) = (sparse.indices.clone(), vec![0.0; some.slots().len()]);
    for tile in tiles {
        let (columns, benefits) =
            vectorised!(matrix.vectors, simd => sparse.row(simd, matrix, tile));
        for (&column, benefit) in columns.iter().zip(benefits) {
            let rise = |k: usize| {
                matrix.cells.weights[tile][k] * (benefit.0[k] - levels.values[tile][k]).max(0.0)
            };
            gains[indices[column as usize] as usize] += (0..LANES).map(rise).sum::<f32>();
        }
    }
    gains
}

#[test]
fn no_pruning_loses_a_gain_and_every_kind_of_vector_agrees() {
    for seed in 0..12 {
        let rng = &mut rng(seed);
        let mut matrix = matrix_of(&lattice(23, 17, rng));
        let mut values = matrix.baseline.clone();
        values
            .as_flattened_mut()
            .iter_mut()
            .for_each(|level| *level = level.max(rng.random::<f32>().powi(seed as i32 % 5 + 1)));
        let levels = Levels::new(&matrix, values);
        let mut results = Vec::new();
        for vectors in Vectors::available() {
            matrix.vectors = vectors;
            let gains: Vec<_> =
                (0..matrix.sites.tiles()).map(|tile| matrix.tile_gains(tile, &levels).0).collect();
            let some =
                SiteSubset::new(&matrix, (0..matrix.sites.len() as u32).step_by(3).collect());
            let [stored, worked_out] = [Storage::Benefits, Storage::Pattern]
                .map(|storage| sparse_gains(&matrix, &some, &levels, storage));
            assert_eq!(stored, worked_out, "seed {seed}");
            for (&site, gain) in some.slots().iter().zip(&stored) {
                assert!((gain - gains.as_flattened()[site as usize]).abs() < 1e-4, "seed {seed}");
            }
            let network = Assignment::new(&matrix, &[5, 100, 200, 333], 4);
            results.push((gains, stored, network.value(), network.losses().to_vec()));
        }
        // Where the processor has several kinds of real vectors, they agree to the bit.
        for pair in results[1..].windows(2) {
            assert_eq!(pair[0], pair[1], "seed {seed}");
        }
        let portable = &results[0];
        for result in &results[1..] {
            assert!((result.2 - portable.2).abs() < 1e-4, "seed {seed}");
            assert!(
                result.1.iter().zip(&portable.1).all(|(a, b)| (a - b).abs() < 1e-3),
                "seed {seed}"
            );
            assert!(
                result.3.iter().zip(&portable.3).all(|(a, b)| (a - b).abs() < 1e-4),
                "seed {seed}"
            );
        }
        for site in 0..matrix.sites.len() {
            let (weights, levels) =
                (matrix.cells.weights.as_flattened(), levels.values.as_flattened());
            let rise = |cell: usize| {
                f64::from(weights[cell])
                    * (matrix.precise(cell, site) - f64::from(levels[cell])).max(0.0)
            };
            let plain: f64 = (0..matrix.cells.tiling.len()).map(rise).sum();
            for fast in results.iter().map(|result| f64::from(result.0.as_flattened()[site])) {
                assert!(
                    (fast - plain).abs() <= plain * SUM_ERROR + 1e-5,
                    "seed {seed}: {fast} against {plain}"
                );
            }
        }
        for node in 0..matrix.sites.nodes_at(0) {
            let most = results[0].0[node].into_iter().fold(0.0, f32::max);
            assert!(matrix.gain_bound(matrix.sites.bounds(0, node), &levels) >= f64::from(most));
        }
    }
}

#[test]
fn aggregated_demand_never_falls_below_a_gain() {
    for seed in 0..4 {
        let rng = &mut rng(seed);
        let decay = Decay {
            function: DecayFunction::Exponential,
            theta_km: [12.0, 30.0][seed as usize % 2],
        };
        let matrix = matrix_of(&Problem { decay, ..lattice(90, 80, rng) });
        let mut levels = matrix.baseline_levels();
        let mut aggregated = AggregatedDemand::of(&matrix, &levels).unwrap();
        for step in 0..40 {
            for tile in [0; 10].map(|_| rng.random_range(0..matrix.sites.tiles())) {
                let (gains, upper_bounds) =
                    (matrix.tile_gains(tile, &levels).0, aggregated.tile_bounds(tile));
                assert!(
                    gains.iter().zip(upper_bounds).all(|(&gain, upper_bound)| gain <= upper_bound),
                    "seed {seed}"
                );
                assert!(
                    step > 0 || upper_bounds[0] < gains[0] * 1.05,
                    "seed {seed}: too loose to be of use"
                );
            }
            let raised = matrix.raise(&mut levels, rng.random_range(0..matrix.sites.len()));
            raised.into_iter().for_each(|tile| aggregated.follow(&matrix, &levels, tile));
        }
    }
}

#[test]
fn an_assignment_stays_true_through_any_moves() {
    for seed in 0..20 {
        let rng = &mut rng(seed);
        let problem = lattice(20, 15, rng);
        let matrix = matrix_of(&problem);
        let facilities = [1, 3, 12, 60][seed as usize % 4];
        let mut network = Assignment::new(&matrix, &[], facilities);
        for _ in 0..150 {
            let site = if rng.random_bool(0.2) { CLOSED } else { rng.random_range(0..300) };
            network.relocate(rng.random_range(0..facilities), site);
        }
        assert!(network.is_consistent(), "seed {seed}");
        let purchase = |slot: u32| Purchase {
            site: matrix.sites.origin[slot as usize] as usize,
            kind: Kind::Sensor,
        };
        let purchases: Vec<_> = network.open_sites().into_iter().map(purchase).collect();
        assert!((network.value() - objective(&problem, &purchases)).abs() < 1e-4, "seed {seed}");
    }
}

#[test]
fn a_short_geodesic_is_karneys_within_its_stated_error() {
    let (rng, mut compared) = (&mut rng(0), 0);
    for _ in 0..20_000 {
        let from =
            LonLat { lon: rng.random_range(-180.0..180.0), lat: rng.random_range(-89.4..89.4) };
        let spread = *[0.0, 0.001, 0.05, 0.6].choose(rng).unwrap();
        let mut near = |degrees: f64| degrees + spread * rng.random_range(-1.0..1.0);
        let to = LonLat { lon: near(from.lon), lat: near(from.lat) };
        let exact = from.distance_km(to);
        match short_geodesic_km(from.earth_centred(), to.earth_centred()) {
            Some(km) => {
                assert!((km - exact).abs() < SHORT_GEODESIC_ERROR_KM, "{km} against {exact}");
                compared += 1;
            }
            None => assert!(exact > 50.0, "{exact}"),
        }
    }
    assert!(compared > 18_000, "{compared}");
}
