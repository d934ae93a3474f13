//! Column generation: which sites the next restricted master has.
//!
//! On a fine grid hundreds of sites around each facility gain nearly alike, and a few of them span
//! the rest. So the sites that have a share stay, and each small group adds only its best.

use super::fractional::Fractional;
use crate::solve::benefit::{BenefitMatrix, SiteSubset};

/// The groups for each instrument's worth of shares.
const GROUPS_PER_INSTRUMENT: f32 = 20.0;
/// They are spread evenly over runs of slots that hold so many instruments.
const RUN_SHARES: f32 = 3.0;
/// A site that has had its chance and has no share stays only within this part of the margin.
const STAYING_MARGIN: f32 = 0.3;

/// `reduced` gains are minus infinity for closed sites. Those below `-margin` are not worth adding.
pub fn next(
    matrix: &BenefitMatrix,
    fractional: &Fractional,
    reduced: &[f32],
    margin: f32,
) -> SiteSubset {
    let is_promising = |site: u32| reduced[site as usize] >= -margin;
    let is_open = |site: u32| reduced[site as usize].is_finite();
    let best_of = |sites: &mut dyn Iterator<Item = u32>| {
        sites.max_by(|&a, &b| reduced[a as usize].total_cmp(&reduced[b as usize]))
    };
    let held: Vec<_> = fractional.sites.slots().iter().copied().zip(fractional.totals()).collect();
    let stays = |&(site, share): &(u32, f32)| {
        is_open(site) && (share > 0.0 || reduced[site as usize] >= -margin * STAYING_MARGIN)
    };
    let mut chosen: Vec<_> = held.iter().filter(|one| stays(one)).map(|one| one.0).collect();
    let (mut start, mut shares) = (0, 0.0);
    for &(site, share) in held.iter().chain([&(reduced.len() as u32, f32::INFINITY)]) {
        if shares + share > RUN_SHARES {
            let size = ((site - start) as f32 / (GROUPS_PER_INSTRUMENT * shares.max(1.0))).max(1.0);
            let edge = |group: u32| site.min(start + (group as f32 * size) as u32);
            for group in (0..).take_while(|&group| edge(group) < site) {
                let members = edge(group)..edge(group + 1);
                let new = &mut members.filter(|&site| {
                    is_promising(site) && fractional.sites.index_of(site).is_none()
                });
                chosen.extend(best_of(new));
            }
            (start, shares) = (site, 0.0);
        }
        shares += share;
    }
    // Without a site, a cover constraint could not find its multiplier.
    for cover in &fractional.covers {
        chosen.extend(best_of(&mut cover.sites.iter().copied()).filter(|&site| is_open(site)));
    }
    SiteSubset::new(matrix, chosen)
}
