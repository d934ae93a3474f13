//! Finds cuts that the fractional solution breaks.
//!
//! A cut gains in proportion to its lightest cell, so the search starts from heavy ones. It draws a
//! second cell that shares about half of the first one's sites, and then tries every third.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Cut;
use crate::solve::benefit::{LANES, Lanes, Levels};
use crate::solve::p_median::relaxation::{Relaxation, Strides};

/// Smaller shares are left out.
const MIN_SHARE: f32 = 0.02;
/// A cell is of use if its shares add up to this much, and none is as large.
const WHOLE: f32 = 0.85;
/// The first cells tried for each facility, and the second cells drawn for each of them.
const STARTS_PER_FACILITY: usize = 8;
const DRAWS: usize = 6;
/// The shares that two cells of a broken cut have in common are mostly within these limits.
const COMMON: std::ops::Range<f32> = 0.2..0.75;
/// A cut that is broken by less is not worth its cells.
const MIN_VIOLATION: f32 = 0.05;

/// How much of each cell each site serves.
struct Service {
    /// Per site of the support: tiles, and the part of each of their cells.
    by_site: Vec<Vec<(usize, Lanes)>>,
    /// Per tile, places in `by_site`.
    by_tile: Vec<Vec<(usize, usize)>>,
    /// Per cell, about what a cut could take from it. It is 0 for those that are of no use.
    stakes: Vec<Lanes>,
    /// Scratch space, which is left at zero.
    sums: Vec<Lanes>,
    work: usize,
}

/// New cuts, on cells that are not in the `kept` ones. Also gives the work done.
pub fn violated(
    relaxation: &Relaxation,
    kept: &[Cut],
    strides: Strides,
    step: f32,
) -> (Vec<Cut>, usize) {
    let mut service = Service::of(relaxation, strides, step);
    kept.iter().for_each(|cut| service.take(cut));
    let mut rng = ChaCha8Rng::seed_from_u64(relaxation.rounds as u64);
    let cells = service.stakes.as_flattened().iter().enumerate().filter(|(_, stake)| **stake > 0.0);
    let mut starts: Vec<_> =
        cells.map(|(cell, stake)| (stake * rng.random::<f32>(), cell)).collect();
    starts.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    starts.truncate(STARTS_PER_FACILITY * relaxation.matroid.p());
    let found =
        starts.into_iter().filter_map(|(_, cell)| service.cut_from(cell, &mut rng)).collect();
    (found, service.work)
}

impl Service {
    fn of(relaxation: &Relaxation, strides: Strides, step: f32) -> Self {
        let Relaxation { matrix, multipliers, .. } = relaxation;
        let bands: Vec<_> = (multipliers.iter())
            .map(|levels| levels.map(|level| strides.band_of_one(level, step)))
            .collect();
        let lowest = (0..multipliers.len()).map(|tile| {
            std::array::from_fn(|k| {
                (multipliers[tile][k] - bands[tile][k] / 2.0).max(matrix.baseline[tile][k])
            })
        });
        let lowest = Levels::new(matrix, lowest.collect());
        let zeros = vec![[0.0; LANES]; multipliers.len()];
        let (mut totals, mut largest) = (zeros.clone(), zeros.clone());
        let (mut by_tile, mut stakes) = (vec![Vec::new(); multipliers.len()], zeros.clone());
        let support = relaxation.fractional.support().into_iter().filter(|one| one.1 > MIN_SHARE);
        let serve = |(number, (site, share)): (usize, (u32, f32))| {
            let mut tiles = Vec::new();
            matrix.visit(site as usize, &lowest, &mut |tile, benefit| {
                let rise: Lanes =
                    std::array::from_fn(|k| (benefit[k] - lowest.values[tile][k]).max(0.0));
                let parts: Lanes =
                    std::array::from_fn(|k| share * (rise[k] / bands[tile][k]).min(1.0));
                for k in 0..LANES {
                    totals[tile][k] += parts[k];
                    largest[tile][k] = parts[k].max(largest[tile][k]);
                    stakes[tile][k] += parts[k] * rise[k] * matrix.cells.weights[tile][k];
                }
                if parts != [0.0; LANES] {
                    by_tile[tile].push((number, tiles.len()));
                    tiles.push((tile, parts));
                }
            });
            tiles
        };
        let mut by_site: Vec<Vec<_>> = support.enumerate().map(serve).collect();
        for (tile, parts) in by_site.iter_mut().flatten() {
            (0..LANES).for_each(|k| parts[k] /= totals[*tile][k].max(1.0));
        }
        let cells = totals.as_flattened().iter().zip(largest.as_flattened());
        for (stake, (&total, &largest)) in stakes.as_flattened_mut().iter_mut().zip(cells) {
            *stake *= f32::from(total > WHOLE && largest < WHOLE);
        }
        let work = 10 * by_site.iter().map(Vec::len).sum::<usize>() + 5 * matrix.cells.tiling.len();
        Self { by_site, by_tile, stakes, sums: zeros, work }
    }

    fn stake(&self, cell: usize) -> f32 {
        self.stakes.as_flattened()[cell]
    }

    fn take(&mut self, cut: &Cut) {
        cut.cells.iter().for_each(|&cell| self.stakes.as_flattened_mut()[cell] = 0.0);
    }

    /// The sites that serve a cell, each with its part.
    fn servers(&self, cell: usize) -> impl Iterator<Item = (usize, f32)> {
        let part = move |&(site, place): &(usize, usize)| {
            (site, self.by_site[site][place].1[cell % LANES])
        };
        self.by_tile[cell / LANES].iter().map(part).filter(|&(_, part)| part > 0.0)
    }

    /// For each site that serves either cell, its lesser part and its greater.
    fn pair(&self, first: usize, second: usize) -> Vec<(usize, f32, f32)> {
        let mut sites: Vec<_> = self.servers(first).map(|(site, part)| (site, 0.0, part)).collect();
        for (site, part) in self.servers(second) {
            match sites.iter_mut().find(|other| other.0 == site) {
                Some(both) => *both = (site, part.min(both.2), part.max(both.2)),
                None => sites.push((site, 0.0, part)),
            }
        }
        sites
    }

    fn cut_from(&mut self, first: usize, rng: &mut ChaCha8Rng) -> Option<Cut> {
        if self.stake(first) == 0.0 {
            return None;
        }
        let servers: Vec<_> = self.servers(first).collect();
        let mut best = None;
        for _ in 0..DRAWS {
            let tiles = &self.by_site[servers[rng.random_range(0..servers.len())].0];
            let (tile, parts) = tiles[rng.random_range(0..tiles.len())];
            let from = rng.random_range(0..LANES);
            let cells = (0..LANES).map(|k| (from + k) % LANES).filter(|&lane| parts[lane] > 0.0);
            let mut cells = cells.map(|lane| tile * LANES + lane);
            let Some(second) = cells.find(|&cell| cell != first && self.stake(cell) > 0.0) else {
                continue;
            };
            let found = self.best_third(first, second);
            if found.map(|(worth, _)| worth) > best.map(|(worth, _)| worth) {
                best = found;
            }
        }
        let (_, third) = best?;
        let (_, second) = self.best_third(first, third)?;
        let cut = Cut { cells: [first, second, third], multiplier: 0.0 };
        self.take(&cut);
        Some(cut)
    }

    /// The cell that makes the best cut with two others, and about what that is worth.
    fn best_third(&mut self, first: usize, second: usize) -> Option<(f32, usize)> {
        let sites = self.pair(first, second);
        let common: f32 = sites.iter().map(|&(_, lesser, _)| lesser).sum();
        self.work += 30;
        if !COMMON.contains(&common) {
            return None;
        }
        // A site counts in the cut by the middle one of its three parts.
        let mut tiles = Vec::new();
        for (site, lesser, greater) in sites.into_iter().filter(|site| site.2 > site.1) {
            for (tile, parts) in &self.by_site[site] {
                let sums = &mut self.sums[*tile];
                (0..LANES).for_each(|k| sums[k] += (parts[k].min(greater) - lesser).max(0.0));
                tiles.push(*tile);
            }
        }
        self.work += 2 * tiles.len();
        let (stake, needed) =
            (self.stake(first).min(self.stake(second)), 1.0 + MIN_VIOLATION - common);
        let mut best = (0.0, 0);
        for tile in tiles {
            let sums = std::mem::take(&mut self.sums[tile]);
            if sums.iter().fold(false, |any, &sum| any | (sum > needed)) {
                for (cell, sum) in (tile * LANES..).zip(sums) {
                    let worth = (sum - needed) * self.stake(cell).min(stake);
                    if worth > best.0 && cell != first && cell != second {
                        best = (worth, cell);
                    }
                }
            }
        }
        (best.0 > 0.0).then_some(best)
    }
}
