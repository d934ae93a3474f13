//! What to branch on: a set of sites, Σ y ≥ 1 or Σ y = 0.
//!
//! Forbidding one site of a grid does little, since its neighbour is nearly as good. So a branch
//! asks whether a whole neighbourhood, which the relaxation gives half an instrument, has one or none.

use super::relaxation::Relaxation;
use crate::solve::benefit::Bounds;

/// Shares between these are undecided.
const NONE: f32 = 0.01;
const WHOLE: f32 = 0.98;

/// The most fractional sites are tried as centres, up to this many.
const MAX_CENTRES: usize = 100;
/// The distance at which a disc holds this many instruments is the spacing between them.
const SPACING_SHARE: f32 = 2.5;

#[derive(Clone, Copy)]
struct Disc {
    centre: usize,
    radius: f32,
    merit: f32,
}

/// The sites around one place that hold about half an instrument, and lie well apart from the rest.
pub fn neighbourhood(branch: &Relaxation) -> Option<Vec<u32>> {
    let (matrix, mut shares) = (branch.matrix, vec![0.0; branch.fixed_closed.len()]);
    for (site, share) in branch.fractional.support() {
        shares[site as usize] = if branch.fixed_closed[site as usize] { 0.0 } else { share };
    }
    let distance = |from: usize, to: usize| {
        Bounds::point(matrix.sites.point(from)).distance_squared(matrix.sites.point(to)).sqrt()
    };
    let holders: Vec<_> = (0..shares.len()).filter(|&site| shares[site] > NONE).collect();
    let mut centres: Vec<_> =
        holders.iter().copied().filter(|&site| shares[site] < WHOLE).collect();
    centres.sort_by(|&a, &b| (shares[a] - 0.5).abs().total_cmp(&(shares[b] - 0.5).abs()));
    centres.truncate(MAX_CENTRES);
    let around = |centre: usize| {
        holders.iter().map(|&site| (distance(centre, site), shares[site])).collect()
    };
    let discs = centres.iter().flat_map(|&centre| discs(centre, around(centre)));
    let Some(disc) = discs.reduce(|best, disc| if disc.merit > best.merit { disc } else { best })
    else {
        return centres.first().map(|&site| vec![site as u32]);
    };
    let within =
        |&site: &usize| !branch.fixed_closed[site] && distance(disc.centre, site) <= disc.radius;
    Some((0..shares.len()).filter(within).map(|site| site as u32).collect())
}

/// Each disc around a site that holds less than one instrument, given the distances and shares of all holders.
fn discs(centre: usize, mut around: Vec<(f32, f32)>) -> Vec<Disc> {
    around.sort_by(|a, b| a.0.total_cmp(&b.0));
    for index in 1..around.len() {
        around[index].1 += around[index - 1].1;
    }
    let spacing = around
        .iter()
        .find(|&&(_, held)| held > SPACING_SHARE)
        .or(around.last())
        .map_or(1.0, |&(distance, _)| distance);
    let disc = |(&(inner, held), &(outer, _)): (&(f32, f32), &(f32, f32))| {
        // Best when it holds half an instrument, and is small with an empty ring around it.
        let merit = held * (1.0 - held) * (outer - 0.5 * inner) / spacing;
        (held < WHOLE && outer > inner).then_some(Disc {
            centre,
            radius: (inner + outer) / 2.0,
            merit,
        })
    };
    around.iter().zip(around.iter().skip(1)).filter_map(disc).collect()
}
