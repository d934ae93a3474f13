//! A solution y of the linear relaxation: the share of an instrument at each site of a working set.
//!
//! The shares take a gradient step along the Lagrangian gains, and are projected back onto
//! 0 ≤ y ≤ 1, Σ y ≤ p for each type, and the cover constraints: Σ y ≥ 1 over a zone or a branch's
//! sites. Each constraint has a price, or multiplier, which the projection corrects.

use std::collections::HashMap;
use std::sync::Arc;

use crate::solve::Kind;
use crate::solve::benefit::{BenefitMatrix, LANES, SiteSubset};
use crate::solve::p_median::matroid::{Block, Matroid, Zone};

/// A share moves in proportion to itself and this. With less a new site is slow to grow, and with
/// more the many sites that overlap it must all take small steps.
pub const SHARE_OFFSET: f32 = 0.03;
/// Projecting onto the cover constraints upsets the totals, and the reverse. Twice is near enough.
const PROJECTIONS: usize = 2;
const MAX_NEWTON_STEPS: usize = 8;
/// One more Newton step is enough for a total within this many times the root of its target.
const NEAR_ENOUGH: f32 = 0.05;

/// A set of sites that must hold one instrument.
#[derive(Debug, Clone)]
pub struct CoverConstraint {
    pub sites: Arc<[u32]>,
    /// `None` where either type will do.
    pub kind: Option<Kind>,
    /// Whether the matroid sees to it, so that the bound needs no multiplier for it.
    pub in_matroid: bool,
    /// Its Lagrange multiplier: what each of its sites gains for being in it.
    pub multiplier: f32,
    /// The indices of those that are in the working set.
    members: Vec<u32>,
}

/// The shares of one of the matroid's blocks.
#[derive(Debug, Clone)]
struct TypeBlock {
    block: Block,
    /// What one more instrument would gain.
    price: f32,
    shares: Vec<f32>,
    /// The indices of the sites that cannot have it.
    barred: Vec<u32>,
    /// Per site, its next share before clipping, and how that answers to a unit of gain.
    unclipped: Vec<f32>,
    slopes: Vec<f32>,
}

#[derive(Debug, Clone)]
pub struct Fractional {
    pub sites: SiteSubset,
    blocks: Vec<TypeBlock>,
    pub covers: Vec<CoverConstraint>,
    /// No price need be higher: it is more than all that there is to gain.
    max_price: f32,
}

impl Fractional {
    /// A whole instrument at each of a plan's sites.
    pub fn of_plan(matrix: &BenefitMatrix, matroid: &Matroid, plan: &[u32], price: f32) -> Self {
        let block = |block: Block| {
            let (shares, barred, unclipped, slopes) = Default::default();
            let block = Block { count: block.count.min(matrix.sites.len()), ..block };
            TypeBlock { block, price, shares, barred, unclipped, slopes }
        };
        let cover = |(zone, in_matroid): (&Zone, bool)| CoverConstraint {
            in_matroid,
            ..CoverConstraint::new(&zone.sites, Some(zone.kind))
        };
        let (bottom, top) = matrix.range();
        let mut fractional = Self {
            sites: SiteSubset::new(matrix, Vec::new()),
            blocks: matroid.blocks().into_iter().map(block).collect(),
            covers: matroid.zones().map(cover).collect(),
            max_price: 2.0 * (top - bottom) * matrix.cells.total_weight,
        };
        fractional.change_sites(matroid, SiteSubset::new(matrix, plan.to_vec()));
        for (site, kind) in matroid.assign_types(plan).unwrap_or_default() {
            let (index, block) =
                (fractional.sites.index_of(site), fractional.block_of(matroid, site, kind));
            if let Some((index, block)) = index.zip(block) {
                block.shares[index] = 1.0;
            }
        }
        fractional
    }

    /// The same shares and prices in a finer matrix, in which its sites have these slots.
    pub fn refined(&self, matrix: &BenefitMatrix, matroid: &Matroid, slots: &[u32]) -> Self {
        let mut fine = Self::of_plan(matrix, matroid, &[], 0.0);
        let sites: Vec<_> = self.sites.slots().iter().map(|&site| slots[site as usize]).collect();
        fine.change_sites(matroid, SiteSubset::new(matrix, sites.clone()));
        for coarse in &self.blocks {
            let is_same = |own: &&mut TypeBlock| {
                (own.block.kind, own.block.stays) == (coarse.block.kind, coarse.block.stays)
            };
            let Some(own) = fine.blocks.iter_mut().find(is_same) else { continue };
            own.price = coarse.price;
            for (&site, &share) in sites.iter().zip(&coarse.shares) {
                let index =
                    fine.sites.index_of(site).filter(|_| own.block.takes(matroid.access(site)));
                index.into_iter().for_each(|index| own.shares[index] = share);
            }
        }
        // The zones are in another order there, so each is known by a site and its type.
        let zone_at =
            |cover: &CoverConstraint| Some((slots[*cover.sites.first()? as usize], cover.kind));
        let prices: HashMap<_, _> = (self.covers.iter().filter(|cover| cover.in_matroid))
            .filter_map(|cover| Some((zone_at(cover)?, cover.multiplier)))
            .collect();
        for cover in fine.covers.iter_mut().filter(|cover| cover.in_matroid) {
            let price = cover.sites.iter().find_map(|&site| prices.get(&(site, cover.kind)));
            cover.multiplier = price.copied().unwrap_or(0.0);
        }
        fine
    }

    fn block_of(&mut self, matroid: &Matroid, site: u32, kind: Kind) -> Option<&mut TypeBlock> {
        let takers = self.blocks.iter_mut().filter(|one| one.block.takes(matroid.access(site)));
        takers.max_by_key(|one| one.block.kind == kind)
    }

    /// Sites that are new to it have no share.
    pub fn change_sites(&mut self, matroid: &Matroid, sites: SiteSubset) {
        let old: Vec<_> = sites.slots().iter().map(|&site| self.sites.index_of(site)).collect();
        for TypeBlock { block, shares, barred, .. } in &mut self.blocks {
            *shares = old.iter().map(|old| old.map_or(0.0, |index| shares[index])).collect();
            let refused =
                (0..).zip(sites.slots()).filter(|(_, site)| !block.takes(matroid.access(**site)));
            *barred = refused.map(|(index, _)| index).collect();
        }
        for cover in &mut self.covers {
            let members = cover.sites.iter().filter_map(|&site| sites.index_of(site));
            cover.members = members.map(|index| index as u32).collect();
        }
        self.sites = sites;
    }

    /// Takes these instruments as placed, and leaves the problem of the others.
    pub fn settle(&mut self, matrix: &BenefitMatrix, matroid: &Matroid, placed: &[(u32, Kind)]) {
        for &(site, kind) in placed {
            if let Some(TypeBlock { block, .. }) = self.block_of(matroid, site, kind) {
                block.count = block.count.saturating_sub(1);
            }
        }
        self.blocks.retain(|one| one.block.count > 0);
        let sites_of = |kind: Kind| {
            let own = placed.iter().filter(|one| one.1 == kind).map(|one| one.0);
            SiteSubset::new(matrix, own.collect())
        };
        let by_kind = Kind::BOTH.map(sites_of);
        self.covers.retain(|cover| {
            let has = |kind: Kind| {
                cover.sites.iter().any(|&site| by_kind[kind as usize].index_of(site).is_some())
            };
            !Kind::BOTH.into_iter().any(|kind| cover.takes(kind) && has(kind))
        });
    }

    pub fn require(&mut self, sites: &[u32]) {
        self.covers.push(CoverConstraint::new(sites, None));
    }

    pub fn instruments(&self) -> usize {
        self.blocks.iter().map(|one| one.block.count).sum()
    }

    /// Per site of the working set, of both types.
    pub fn totals(&self) -> Vec<f32> {
        let mut totals = vec![0.0; self.sites.slots().len()];
        self.write_totals(&mut totals);
        totals
    }

    pub fn write_totals(&self, totals: &mut [f32]) {
        totals.fill(0.0);
        for block in &self.blocks {
            totals.iter_mut().zip(&block.shares).for_each(|(total, share)| *total += share);
        }
    }

    /// The sites that have any share, with it.
    pub fn support(&self) -> Vec<(u32, f32)> {
        let shares = self.sites.slots().iter().copied().zip(self.totals());
        shares.filter(|&(_, share)| share > 0.0).collect()
    }

    /// Per site of the matrix, by how much its gain exceeds its price, for the type that suits it best.
    pub fn reduced_gains(&self, matroid: &Matroid, gains: &[f32]) -> Vec<f32> {
        let mut best = vec![f32::NEG_INFINITY; gains.len()];
        for TypeBlock { block, price, .. } in &self.blocks {
            let mut paid = std::borrow::Cow::Borrowed(gains);
            for cover in self.covers.iter().filter(|cover| cover.takes(block.kind)) {
                let paid = paid.to_mut();
                cover.sites.iter().for_each(|&site| paid[site as usize] += cover.multiplier);
            }
            for ((site, best), gain) in (0..).zip(&mut best).zip(paid.iter()) {
                if block.takes(matroid.access(site)) {
                    *best = best.max(gain - price);
                }
            }
        }
        best
    }

    /// The same at the latest step, for those sites of the working set that have no share.
    pub fn latest_reduced_gains(&self) -> Vec<f32> {
        let mut best = vec![f32::NEG_INFINITY; self.sites.slots().len()];
        for TypeBlock { unclipped, slopes, .. } in &self.blocks {
            for ((best, next), slope) in best.iter_mut().zip(unclipped).zip(slopes) {
                *best = if *slope > 0.0 { best.max(next / slope) } else { *best };
            }
        }
        best
    }

    /// Moves each share by about itself × `rates` × its reduced gain.
    pub fn follow(&mut self, gains: &[f32], rates: &[f32]) {
        for block in &mut self.blocks {
            block.step(gains, rates);
            for cover in self.covers.iter().filter(|cover| cover.multiplier > 0.0) {
                cover.lift(block, cover.multiplier);
            }
        }
        for _ in 0..if self.covers.is_empty() { 1 } else { PROJECTIONS } {
            self.covers
                .iter_mut()
                .for_each(|cover| cover.project(&mut self.blocks, self.max_price));
            self.blocks.iter_mut().for_each(|block| block.project(self.max_price));
        }
        for TypeBlock { shares, unclipped, .. } in &mut self.blocks {
            shares.iter_mut().zip(unclipped).for_each(|(share, next)| *share = clipped(*next));
        }
    }
}

impl CoverConstraint {
    fn new(sites: &[u32], kind: Option<Kind>) -> Self {
        Self { sites: sites.into(), kind, in_matroid: false, multiplier: 0.0, members: Vec::new() }
    }

    pub fn takes(&self, kind: Kind) -> bool {
        self.kind.is_none_or(|own| own == kind)
    }

    fn lift(&self, block: &mut TypeBlock, gain: f32) {
        if self.takes(block.block.kind) {
            for &index in &self.members {
                block.unclipped[index as usize] += gain * block.slopes[index as usize];
            }
        }
    }

    fn project(&mut self, blocks: &mut [TypeBlock], max_price: f32) {
        let measure = |gain: f32| {
            let mut total = Total::default();
            for block in blocks.iter().filter(|block| self.takes(block.block.kind)) {
                for &index in &self.members {
                    total.add(block.unclipped[index as usize], block.slopes[index as usize], gain);
                }
            }
            total
        };
        let rise = gain_to_reach(1.0, (-self.multiplier, max_price - self.multiplier), measure);
        if rise != 0.0 {
            self.multiplier = (self.multiplier + rise).max(0.0);
            blocks.iter_mut().for_each(|block| self.lift(block, rise));
        }
    }
}

impl TypeBlock {
    fn step(&mut self, gains: &[f32], rates: &[f32]) {
        let (shares, price) = (&self.shares, self.price);
        self.slopes.clear();
        self.slopes
            .extend(shares.iter().zip(rates).map(|(share, rate)| (share + SHARE_OFFSET) * rate));
        self.barred.iter().for_each(|&index| self.slopes[index as usize] = 0.0);
        self.unclipped.clear();
        let moves = self.slopes.iter().zip(gains).map(|(slope, gain)| slope * (gain - price));
        self.unclipped.extend(shares.iter().zip(moves).map(|(share, change)| share + change));
    }

    fn project(&mut self, max_price: f32) {
        let ((unclipped, unclipped_rest), (slopes, slopes_rest)) =
            (self.unclipped.as_chunks::<LANES>(), self.slopes.as_chunks::<LANES>());
        let measure = |gain: f32| {
            // Running sums side by side, which the compiler can keep in vectors.
            let mut sums = [[0.0f32; LANES]; 3];
            for (unclipped, slopes) in unclipped.iter().zip(slopes) {
                for lane in 0..LANES {
                    let mut one = Total::default();
                    one.add(unclipped[lane], slopes[lane], gain);
                    sums[0][lane] += one.shares;
                    sums[1][lane] += one.slope;
                    sums[2][lane] += one.steepest;
                }
            }
            let [shares, slope, steepest] = sums.map(|lanes| lanes.iter().sum());
            let mut total = Total { shares, slope, steepest };
            unclipped_rest
                .iter()
                .zip(slopes_rest)
                .for_each(|(&next, &slope)| total.add(next, slope, gain));
            total
        };
        let limits = (self.price - max_price, self.price);
        let fall = gain_to_reach(self.block.count as f32, limits, measure);
        self.price = (self.price - fall).max(0.0);
        self.unclipped.iter_mut().zip(&self.slopes).for_each(|(next, slope)| *next += fall * slope);
    }
}

#[inline(always)]
fn clipped(share: f32) -> f32 {
    let positive = if share > 0.0 { share } else { 0.0 };
    if positive < 1.0 { positive } else { 1.0 }
}

/// The sum of some clipped shares, its slope with their gain, and the most that the slope can be.
#[derive(Default)]
struct Total {
    shares: f32,
    slope: f32,
    steepest: f32,
}

impl Total {
    #[inline(always)]
    fn add(&mut self, unclipped: f32, slope: f32, gain: f32) {
        let share = unclipped + gain * slope;
        self.shares += clipped(share);
        self.slope += if (share > 0.0) & (share < 1.0) { slope } else { 0.0 };
        self.steepest += slope;
    }
}

/// The extra gain, within `limits`, at which some shares add up to `target`: Newton's method, with
/// bisection where that overshoots.
fn gain_to_reach(target: f32, limits: (f32, f32), measure: impl Fn(f32) -> Total) -> f32 {
    let (mut gain, mut too_low, mut too_high) = (0.0, f32::NEG_INFINITY, f32::INFINITY);
    let mut boldness = 1.0;
    for _ in 0..MAX_NEWTON_STEPS {
        let total = measure(gain);
        let lack = target - total.shares;
        if lack == 0.0 || total.steepest == 0.0 {
            break;
        }
        *(if lack > 0.0 { &mut too_low } else { &mut too_high }) = gain;
        // Where every share is at 0 or 1, nothing tells how far the next is from moving.
        boldness *= 4.0;
        let slope = if total.slope > 0.0 { total.slope } else { total.steepest / boldness };
        let next = (gain + lack / slope).max(limits.0).min(limits.1);
        if next == gain {
            break;
        }
        gain = if too_low < next && next < too_high { next } else { (too_low + too_high) / 2.0 };
        if lack.abs() < NEAR_ENOUGH * target.sqrt() {
            break;
        }
    }
    gain
}
