//! Diving: from the fractional solution to a plan, in all districts at once.
//!
//! The restricted master goes on with a bonus on each site's gain in proportion to its own share, as
//! reinforcement does in message passing. The bonus grows slowly, so that the clearest choices are
//! made first and the multipliers can show the others what follows from them.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::StopCriteria;
use super::relaxation::{Relaxation, RestrictedMaster, Strides};
use crate::solve::Kind;
use crate::solve::benefit::{Levels, SiteSubset};

/// A dive's iterations: the first one's, how many each earlier trial adds, and the most.
const ITERATIONS: (usize, usize, usize) = (150, 2, 400);
/// A whole instrument's bonus, as a part of its gain, at the start and at the end.
const BONUS: (f64, f64) = (0.003, 0.3);
/// The multipliers' step, likewise.
const STEP: (f64, f64) = (0.02, 0.04);
/// Each gain is scaled by up to this part at random, so that no two dives are alike. Later dives
/// draw up to so many times as much, to leave what the earlier ones found.
const NOISE: f32 = 0.003;
const MAX_NOISE_FACTOR: u64 = 20;
/// A multiplier may fall by this part of a stride.
const FALL: f32 = 0.1;
/// Every so many iterations, sites that lack this part of the gain for a share are dropped.
const DROP_EVERY: usize = 10;
const DROP_MARGIN: f32 = 0.03;
/// A share above this is as good as an instrument.
const DECIDED: f32 = 0.7;

/// The sites of a plan that keeps the `fixed` instruments, and may use the `free` sites as well as
/// those with a share. It is independent in the matroid. Also gives the work done.
pub fn dive(
    relaxation: &Relaxation,
    fixed: &[(u32, Kind)],
    free: &[u32],
    earlier_trials: u64,
    criteria: &StopCriteria,
    rng: &mut ChaCha8Rng,
) -> (Vec<u32>, usize) {
    let Relaxation { matrix, matroid, .. } = *relaxation;
    let mut master = master_for(relaxation, fixed, free);
    let more_noise = earlier_trials.min(MAX_NOISE_FACTOR - 1) as f32 * rng.random::<f32>().powi(2);
    let draw = |_| 1.0 + NOISE * (1.0 + more_noise) * rng.random::<f32>();
    let mut noise: Vec<_> = master.shares.iter().map(draw).collect();
    let iterations = (ITERATIONS.0 + ITERATIONS.1 * earlier_trials as usize).min(ITERATIONS.2);
    for iteration in (1..=iterations).take_while(|_| !criteria.is_late()) {
        let between = |(first, last): (f64, f64)| {
            (first * (last / first).powf(iteration as f64 / iterations as f64)) as f32
        };
        let bonus = between(BONUS);
        master.iterate(between(STEP), |shares, gains| {
            for ((gain, share), noise) in gains.iter_mut().zip(shares).zip(&noise) {
                *gain *= noise + bonus * share.min(1.0);
            }
        });
        if iteration % DROP_EVERY == 0 {
            let decided = master.shares.iter().filter(|&&share| share > DECIDED).count();
            if decided == master.fractional.instruments() {
                break;
            }
            let mut is_kept = master.drop_idle(matroid, DROP_MARGIN).into_iter();
            noise.retain(|_| is_kept.next() == Some(true));
        }
    }
    let RestrictedMaster { shares, gains, fractional, work, .. } = master;
    let mut order: Vec<_> = (0..shares.len()).collect();
    order.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]).then(gains[b].total_cmp(&gains[a])));
    let ranked = order.into_iter().map(|index| fractional.sites.slots()[index]);
    let sites = matroid.first_independent(fixed.iter().map(|one| one.0).chain(ranked));
    (sites, work + matrix.cells.tiling.len())
}

fn master_for<'a>(
    relaxation: &Relaxation<'a>,
    fixed: &[(u32, Kind)],
    free: &[u32],
) -> RestrictedMaster<'a> {
    let Relaxation { matrix, matroid, thresholds, .. } = *relaxation;
    let mut multipliers = relaxation.multipliers.clone();
    let strides = Strides::new(matrix, &multipliers);
    let mut floors = Levels::new(matrix, strides.floors(matrix, &multipliers, FALL));
    for &(site, _) in fixed {
        matrix.raise(&mut floors, site as usize);
    }
    let cells = multipliers.as_flattened_mut().iter_mut().zip(floors.values.as_flattened());
    cells.for_each(|(level, floor)| *level = level.max(*floor));

    let taken = SiteSubset::new(matrix, fixed.iter().map(|one| one.0).collect());
    let support = relaxation.fractional.support().into_iter().map(|(site, _)| site);
    let sites = support.chain(free.iter().copied()).filter(|&site| taken.index_of(site).is_none());
    let mut fractional = relaxation.fractional.clone();
    fractional.settle(matrix, matroid, fixed);
    fractional.change_sites(matroid, SiteSubset::new(matrix, sites.collect()));
    RestrictedMaster::new(
        matrix,
        fractional,
        [multipliers, floors.values],
        strides,
        &[],
        thresholds,
    )
}
