//! Simulated annealing for maximal covering: move one facility, mostly to a site next to its own.
//!
//! Where every benefit is 0 or 1 and most people are covered, good plans are packings of discs, and
//! a whole row of them must shift to gain anything. Interchange cannot see that; annealing drifts
//! there. A move is priced from the incidence of sites and points, which is stored as a bit mask
//! for each tile that a site reaches.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, mask32x16, u32x16};
use rand::{Rng, RngExt};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::matroid::{IndependenceOracle, Matroid};
use super::{Solution, StopCriteria};
use crate::solve::benefit::{BenefitMatrix, Bounds, LANES, load, sum, vectorised};

/// Pairs of a site and a tile that are stored: 400 MB. A larger problem is left to the other trials.
const MAX_INCIDENCE: usize = 50_000_000;
/// A full chain's moves for each facility, where the sites are close and moves are small.
const MOVES: f64 = 5500.0;
/// Tiles visited by one chain: a fraction of a second.
const MAX_WORK: usize = 25_000_000;
/// A site's tiles are padded to a multiple of this, so that the processor can foresee their number.
const BUNDLE: usize = 3;

/// A facility's usual moves are to so many nearest sites, the nearer ones more often.
const NEARBY: usize = 16;
/// One move in so many is a jump, which lets a facility leave its district.
const JUMP_EVERY: u64 = 16;
/// The first and last temperatures, as parts of a facility's mean gain. A plan melts somewhere in
/// the first range, and each chain draws its own. Below the last it is frozen.
const HOT: std::ops::Range<f64> = 0.011..0.025;
const COLD: f64 = 0.004;
/// Sites that are far apart hold a plan in place. It melts higher by this many times the square of
/// their spacing over the radius, up to a limit on that.
const PINNING: f64 = 5.0;
const COARSEST: f64 = 0.3;
const TEMPERATURES: usize = 100;
/// A facility tries so many sites for each time that its own worth is worked out.
const TRIES: usize = 4;
/// Metropolis's rule accepts a loss up to the temperature times an exponential variate. They are
/// drawn from a table of so many.
const VARIATES: usize = 4096;

/// A point's state is the sum of this and the number of each facility that covers it. So it names
/// the facility where there is only one.
const COVERED: u32 = 1 << 20;

/// A tile, and a bit for each of its points that a site reaches and the baseline leaves open.
type Reach = (u32, u16);

pub struct Annealing<'a> {
    matrix: &'a BenefitMatrix,
    matroid: &'a Matroid,
    /// The sites' tiles, and where each site's start.
    incidence: Vec<[Reach; BUNDLE]>,
    starts: Vec<u32>,
    /// Per site, the nearest others in its component of the matroid, or else itself.
    nearby: Vec<[u32; NEARBY]>,
    /// How much hotter a chain must start for the spacing of the sites.
    pinning: f64,
    variates: Box<[f32; VARIATES]>,
}

impl<'a> Annealing<'a> {
    /// `None` unless the problem is one of covering, and small enough for the memory and the time.
    pub fn new(
        matrix: &'a BenefitMatrix,
        matroid: &'a Matroid,
        criteria: &StopCriteria,
    ) -> Option<Self> {
        const SITES_TRIED: usize = 100;
        const SITES_AT_ONCE: usize = 4096;
        let (sites, baseline) =
            (matrix.sites.len(), matrix.is_covering().then(|| matrix.baseline_levels())?);
        let reach = |site: usize| {
            let mut tiles = Vec::new();
            matrix.visit(site, &baseline, &mut |tile, benefit| {
                let gains =
                    |lane: usize| u16::from(benefit[lane] > baseline.values[tile][lane]) << lane;
                let mask = (0..LANES).map(gains).sum::<u16>();
                tiles.extend((mask != 0).then_some((tile as u32, mask)));
            });
            tiles.resize(tiles.len().next_multiple_of(BUNDLE), (0, 0));
            tiles
        };
        let stride = sites / SITES_TRIED + 1;
        let expected =
            stride * (0..sites).step_by(stride).map(|site| reach(site).len()).sum::<usize>();
        if expected > MAX_INCIDENCE {
            return None;
        }
        let (mut incidence, mut starts) = (Vec::with_capacity(expected / BUNDLE), vec![0]);
        for first in (0..sites).step_by(SITES_AT_ONCE) {
            if criteria.is_late() {
                return None;
            }
            let some = (first..sites.min(first + SITES_AT_ONCE)).into_par_iter();
            for tiles in some.map(reach).collect::<Vec<_>>() {
                incidence.extend(tiles.as_chunks().0);
                starts.push(incidence.len() as u32);
            }
        }
        let component = |site: u32| matroid.access(site).component();
        let components: [Vec<u32>; 3] = std::array::from_fn(|part| {
            (0..sites as u32).filter(|&site| component(site) == part).collect()
        });
        let point = |site: u32| GeomWithData::new(matrix.sites.point(site as usize), site);
        let trees = components
            .each_ref()
            .map(|sites| RTree::bulk_load(sites.iter().copied().map(point).collect()));
        let nearby = |site: u32| {
            let others = trees[component(site)].nearest_neighbor_iter(*point(site).geom());
            let mut others = others.map(|other| other.data).filter(|&other| other != site);
            std::array::from_fn(|_| others.next().unwrap_or(site))
        };
        let nearby: Vec<[u32; NEARBY]> = (0..sites as u32).into_par_iter().map(nearby).collect();
        let spacing = |site: usize| {
            let next = matrix.sites.point(nearby[site][0] as usize);
            f64::from(
                Bounds::point(next).distance_squared(matrix.sites.point(site))
                    / matrix.reach_km(0.0).powi(2),
            )
        };
        let grain = (0..sites).map(|site| spacing(site).min(COARSEST)).sum::<f64>() / sites as f64;
        let variate = |rank: usize| -((rank as f64 + 0.5) / VARIATES as f64).ln() as f32;
        Some(Self {
            matrix,
            matroid,
            incidence,
            starts,
            nearby,
            pinning: 1.0 + PINNING * grain,
            variates: Box::new(std::array::from_fn(variate)),
        })
    }

    /// The best sites that a chain from `start` sees once it has cooled. The `fixed` ones, which are
    /// ascending, stay, and the others may jump to the `likely` ones. `length` is a part of a full chain.
    /// Also gives the work done.
    pub fn run(
        &self,
        start: &Solution,
        fixed: &[u32],
        likely: &[u32],
        length: f64,
        criteria: &StopCriteria,
        rng: &mut ChaCha8Rng,
    ) -> (Vec<u32>, usize) {
        /// A move costs as much as so many tiles before it starts, and so many tiles as a cell visit.
        const OVERHEAD: usize = 10;
        const TILES_PER_VISIT: usize = 4;
        let is_free = |&facility: &usize| fixed.binary_search(&start.sites[facility]).is_err();
        let moving: Vec<_> = (0..start.sites.len()).filter(is_free).collect();
        let tiles =
            moving.iter().map(|&one| BUNDLE * self.tiles_of(start.sites[one]).len() + OVERHEAD);
        let tiles = tiles.sum::<usize>().max(1);
        let moves = length * (MOVES / self.pinning).min((MAX_WORK / tiles) as f64);
        let sweeps = (moves as usize / TEMPERATURES / TRIES).max(1);
        let mut chain = Chain::new(self, start, likely);
        let sites = vectorised!(self.matrix.vectors, simd => chain.cool(simd, &moving, sweeps, criteria, rng));
        (sites, tiles * sweeps * TEMPERATURES * TRIES / TILES_PER_VISIT)
    }

    #[inline(always)]
    fn tiles_of(&self, site: u32) -> &[[Reach; BUNDLE]] {
        &self.incidence
            [self.starts[site as usize] as usize..self.starts[site as usize + 1] as usize]
    }

    /// A site to move to, and a variate for its acceptance, from 64 random bits.
    #[inline(always)]
    fn propose(&self, from: u32, likely: &[u32], bits: u64) -> (u32, f32) {
        let (part, variate) = (bits >> 32, self.variates[(bits / JUMP_EVERY) as usize % VARIATES]);
        if bits.is_multiple_of(JUMP_EVERY) {
            return (
                likely
                    .get(((part * likely.len() as u64) >> 32) as usize)
                    .map_or(from, |&site| site),
                variate,
            );
        }
        let rank = (((part * part) >> 32) * NEARBY as u64) >> 32;
        (self.nearby[from as usize][rank as usize], variate)
    }
}

struct Chain<'a> {
    problem: &'a Annealing<'a>,
    likely: &'a [u32],
    sites: Vec<u32>,
    value: f64,
    oracle: IndependenceOracle<'a>,
    is_open: Vec<bool>,
    states: Vec<[u32; LANES]>,
}

impl<'a> Chain<'a> {
    fn new(problem: &'a Annealing<'a>, start: &Solution, likely: &'a [u32]) -> Self {
        Self {
            problem,
            likely,
            sites: start.sites.clone(),
            value: start.value,
            oracle: IndependenceOracle::new(problem.matroid),
            is_open: vec![false; problem.nearby.len()],
            states: vec![[0; LANES]; problem.matrix.baseline.len()],
        }
    }

    /// `change` is 1 to open a facility at its site and −1 to close it.
    #[inline(always)]
    fn count<S: Simd>(&mut self, simd: S, facility: usize, change: i32) {
        let (site, key) =
            (self.sites[facility], (COVERED + facility as u32).wrapping_mul(change as u32));
        self.oracle.count(site, change);
        self.is_open[site as usize] = change > 0;
        for &(tile, mask) in self.problem.tiles_of(site).as_flattened() {
            let states = &mut self.states[tile as usize];
            let old = u32x16::load_array_ref(simd, states);
            *states = mask32x16::from_bitmask(simd, mask.into()).select(old + key, old).to_array();
        }
    }

    /// The weight that a facility alone would cover from a site.
    #[inline(always)]
    fn worth<S: Simd>(&self, simd: S, facility: usize, site: u32) -> f64 {
        let (weights, nothing) = (&self.problem.matrix.cells.weights, f32x16::splat(simd, 0.0));
        let (states, mut totals) = (&self.states[..weights.len()], [nothing; BUNDLE]);
        for bundle in self.problem.tiles_of(site) {
            for (total, &(tile, mask)) in totals.iter_mut().zip(bundle) {
                let states = u32x16::load_array_ref(simd, &states[tile as usize]);
                let alone = states.simd_eq(0) | states.simd_eq(COVERED + facility as u32);
                let counted = alone & mask32x16::from_bitmask(simd, mask.into());
                *total += counted.select(load(simd, &weights[tile as usize]), nothing);
            }
        }
        sum(totals[0] + totals[1] + totals[2])
    }

    /// Makes so many sweeps at each temperature, and gives the best sites of the colder half.
    #[inline(always)]
    fn cool<S: Simd>(
        &mut self,
        simd: S,
        moving: &[usize],
        sweeps: usize,
        criteria: &StopCriteria,
        rng: &mut ChaCha8Rng,
    ) -> Vec<u32> {
        for facility in 0..self.sites.len() {
            self.count(simd, facility, 1);
        }
        let (matrix, hot) = (self.problem.matrix, self.problem.pinning * rng.random_range(HOT));
        let mean_gain = (self.value - matrix.total(&matrix.baseline)) / self.sites.len() as f64;
        let mut best = (f64::NEG_INFINITY, self.sites.clone());
        for stage in (0..TEMPERATURES).take_while(|_| !criteria.is_late()) {
            let temperature =
                mean_gain * hot * (COLD / hot).powf(stage as f64 / TEMPERATURES as f64);
            for _ in 0..sweeps {
                for &facility in moving {
                    self.try_moves(simd, facility, temperature as f32, rng);
                }
            }
            if criteria.cutoff(self.value).is_infinite() {
                return self.sites.clone();
            }
            if self.value > best.0 && 2 * stage > TEMPERATURES {
                best = (self.value, self.sites.clone());
            }
        }
        best.1
    }

    #[inline(always)]
    fn try_moves<S: Simd>(
        &mut self,
        simd: S,
        facility: usize,
        temperature: f32,
        rng: &mut ChaCha8Rng,
    ) {
        let mut worth = self.worth(simd, facility, self.sites[facility]);
        for _ in 0..TRIES {
            let (site, variate) =
                self.problem.propose(self.sites[facility], self.likely, rng.next_u64());
            let profit = self.worth(simd, facility, site) - worth;
            if -profit <= f64::from(temperature * variate)
                && !self.is_open[site as usize]
                && self.oracle.allows_swap(&self.sites, facility, site)
            {
                self.count(simd, facility, -1);
                self.sites[facility] = site;
                self.count(simd, facility, 1);
                (worth, self.value) = (worth + profit, self.value + profit);
            }
        }
    }
}
