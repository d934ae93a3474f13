//! How near the hottest kernel runs to this processor's arithmetic limit: `cargo bench`.
//!
//! The kernels are not exported, so their source is compiled in.
#![allow(dead_code, unused_imports, reason = "only part of the included source is used")]

#[path = "../src/geodesy.rs"]
mod geodesy;

#[path = "../src/solve"]
mod solve {
    pub mod benefit;
    mod costs;
    mod hitting_set;
    mod problem;
    mod zone_index;
    pub use problem::*;
}

use std::hint::black_box;
use std::time::Instant;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use geodesy::LonLat;
use solve::benefit::{BenefitMatrix, Cells, LANES, Levels, Vectors, vectorised};
use solve::{Decay, DecayFunction, Demand};

/// Vector operations for one cell and 16 sites: 6 for the squared chord, 3 for the distance, 11 for
/// the exponential and 3 for the sum. The square root counts as one, though it takes longer.
const OPERATIONS: f64 = 23.0;

fn main() {
    // Like Delhi at 250 m with 100 instruments: each site reaches a few hundred cells.
    let at = |cell: usize| LonLat {
        lon: 77.0 + (cell % 156) as f64 * 0.00256,
        lat: 28.5 + (cell / 156) as f64 * 0.00226,
    };
    let demand: Vec<_> =
        (0..156 * 156).map(|cell| Demand { at: at(cell), weight: 0.004 }).collect();
    let sites: Vec<_> = demand.iter().map(|cell| cell.at).enumerate().collect();
    let decay = Decay { function: DecayFunction::Exponential, theta_km: 2.0 };
    let mut matrix =
        BenefitMatrix::new(&Cells::new(&demand), &vec![0.25; demand.len()], &sites, decay);
    println!("One core, billions a second");
    println!(
        "{:<10}{:>12}{:>20}{:>16}{:>8}",
        "vectors", "pairs", "vector operations", "at most", "share"
    );
    for vectors in Vectors::available() {
        matrix.vectors = vectors;
        let levels = matrix.baseline_levels();
        let visits = fastest_rate(|| sweep(&matrix, &levels));
        let (reached, limit) = (visits * OPERATIONS, fastest_rate(|| arithmetic_alone(vectors)));
        let name = format!("{vectors:?}");
        let name = name.split('(').next().unwrap_or_default();
        println!(
            "{name:<10}{:>12.2}{reached:>20.2}{limit:>16.2}{:>7.0}%",
            visits * LANES as f64,
            100.0 * reached / limit
        );
    }
}

/// Every site's gain, as each iteration of the bound needs. Gives the number of cell visits.
fn sweep(matrix: &BenefitMatrix, levels: &Levels) -> usize {
    (0..matrix.sites.tiles()).map(|tile| black_box(matrix.tile_gains(tile, levels)).1).sum()
}

/// Independent multiply-adds and additions in equal numbers, as in the kernel, on 16 lanes each.
fn arithmetic_alone(vectors: Vectors) -> usize {
    fn run<const CHAINS: usize>(vectors: Vectors) -> usize {
        const ROUNDS: usize = 1_000_000;
        vectorised!(vectors, simd => {
            let step = f32x16::load_array(simd, black_box([0.5; LANES]));
            let start = black_box([[1.0; LANES]; CHAINS]);
            let (mut products, mut sums) = ([step; CHAINS], [step; CHAINS]);
            for chain in 0..CHAINS {
                products[chain] = f32x16::load_array(simd, start[chain]);
                sums[chain] = products[chain];
            }
            for _ in 0..ROUNDS {
                for chain in 0..CHAINS {
                    products[chain] = products[chain].mul_add(step, step);
                    sums[chain] += step;
                }
            }
            black_box((products, sums));
        });
        2 * CHAINS * ROUNDS
    }
    // Only AVX-512 has the registers for more.
    if format!("{vectors:?}").starts_with("Avx512") {
        run::<12>(vectors)
    } else {
        run::<3>(vectors)
    }
}

/// Billions a second, in the quickest of many runs.
fn fastest_rate(work: impl Fn() -> usize) -> f64 {
    let rate = |_| {
        let start = Instant::now();
        work() as f64 / start.elapsed().as_secs_f64() / 1e9
    };
    (0..50).map(rate).fold(0.0, f64::max)
}
