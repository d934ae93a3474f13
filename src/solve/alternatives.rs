//! For each new instrument, the best other sites if the rest stay: its most profitable swaps that
//! break no rule.

use std::collections::HashSet;

use rayon::prelude::*;

use super::benefit::{BenefitMatrix, Cells, LANES};
use super::constraints::Inventory;
use super::objective::{Objective, places};
use super::p_median::{Assignment, SwapProfits};
use super::zone_index::ZoneIndex;
use super::{Changes, Existing, Instrument, Kind, Problem, Role};
use crate::geodesy::LonLat;

const CHOICES: usize = 3;
const TILES_PER_TASK: usize = 64;
/// The swaps of so many tiles are kept before the best are picked out.
const TILES_AT_ONCE: usize = 16_384;

#[derive(Debug, Clone, Copy)]
pub struct Alternative {
    /// An index in `Problem::sites`.
    pub site: usize,
    /// In points of satisfaction, to about six figures. Below zero where the other site is better.
    pub loss: f64,
}

/// An instrument that could go elsewhere, and the zones that it must stay in.
struct Subject {
    instrument: Instrument,
    zones: Vec<u32>,
}

/// From the best, for each kept instrument and then each of `changes.arrivals()`.
pub fn alternatives(problem: &Problem, changes: &Changes) -> Vec<Vec<Alternative>> {
    let index = ZoneIndex::of(&problem.zones);
    let subjects = subjects(problem, changes, &index);
    let stays = |&(station, one): &(usize, &Existing)| {
        one.role != Role::Kept && !changes.moves_station(station)
    };
    let staying: Vec<_> = problem
        .existing
        .iter()
        .enumerate()
        .filter(stays)
        .map(|(_, one)| one.instrument())
        .collect();
    let mut found = vec![Vec::new(); subjects.len()];
    if subjects.is_empty() {
        return found;
    }
    // Each subject's own place follows the sites.
    let all = || {
        (problem.sites.iter().map(|site| site.at))
            .chain(subjects.iter().map(|one| one.instrument.at))
    };
    let objective = Objective::new(problem, &places(&staying), &all().collect::<Vec<_>>());
    let cells = Cells::new(&objective.points);
    for tier in &objective.tiers {
        let matrix = BenefitMatrix::new(
            &cells,
            &objective.levels(tier.kind, &staying),
            &all().enumerate().collect::<Vec<_>>(),
            problem.decay,
        );
        let own: Vec<_> =
            (0..subjects.len()).filter(|&one| tier.counts(subjects[one].instrument.kind)).collect();
        let slots = matrix.slots_by_origin();
        let open: Vec<_> = own.iter().map(|one| slots[problem.sites.len() + one]).collect();
        let bits = |at: LonLat| [at.lon, at.lat].map(f64::to_bits);
        let network = problem.network(changes).into_iter().filter(|one| tier.counts(one.kind));
        let taken: HashSet<_> = network.map(|one| bits(one.at)).collect();
        let is_free = |site: usize, kind: Kind| {
            problem
                .sites
                .get(site)
                .is_some_and(|site| site.allows(kind) && !taken.contains(&bits(site.at)))
        };
        let allows = |facility: usize, site: usize| {
            let Subject { instrument, zones } = &subjects[own[facility]];
            is_free(site, instrument.kind)
                && zones.iter().all(|zone| index.zones_of(site).contains(zone))
        };
        let swaps = Swaps::of(&Assignment::new(&matrix, &open, 0), &allows);
        // A far site wins back none of the loss, so its gain alone ranks it.
        let from_afar = |site: usize| (swaps.gains[slots[site] as usize], site);
        let anywhere = Kind::BOTH.map(|kind| {
            best_of((0..problem.sites.len()).map(from_afar), |site| is_free(site, kind))
        });
        for (facility, &subject) in own.iter().enumerate() {
            let far = match subjects[subject].zones.first() {
                Some(&zone) => {
                    let sites = problem.zones[zone as usize].sites.iter().copied();
                    best_of(sites.map(from_afar), |site| allows(facility, site))
                }
                None => anywhere[subjects[subject].instrument.kind as usize].clone(),
            };
            let best = best_of(swaps.near[facility].iter().copied().chain(far), |_| true);
            let loss = |profit: f32| tier.weight * (swaps.losses[facility] - f64::from(profit));
            found[subject] = best
                .into_iter()
                .map(|(profit, site)| Alternative { site, loss: loss(profit) })
                .collect();
        }
    }
    found
}

fn subjects(problem: &Problem, changes: &Changes, index: &ZoneIndex) -> Vec<Subject> {
    let (mut inventory, sited) = (Inventory::new(problem), problem.sited(changes, index));
    for one in &sited {
        match one.moved {
            Some(station) => inventory.relocate(station, &one.zones),
            None => inventory.add(one.kind, &one.zones),
        }
    }
    let subject = |instrument: Instrument, zones: &[u32]| Subject {
        instrument,
        zones: inventory.depending(instrument.kind, zones),
    };
    let kept = problem.existing.iter().enumerate().filter(|(_, one)| one.role == Role::Kept);
    let kept =
        kept.map(|(station, one)| subject(one.instrument(), &inventory.zones_of_station(station)));
    let arrivals = changes.arrivals(problem).zip(&sited).map(|(one, sited)| {
        subject(Instrument { at: problem.sites[one.site].at, kind: one.kind }, &sited.zones)
    });
    kept.chain(arrivals).collect()
}

/// What a facility would gain at a site, before its loss, and the site.
type Swap = (f32, usize);

/// The best few distinct sites. Of equal ones, the first.
fn best_of(swaps: impl Iterator<Item = Swap>, allows: impl Fn(usize) -> bool) -> Vec<Swap> {
    let mut best: Vec<Swap> = Vec::new();
    for swap in swaps {
        let is_before =
            |other: &Swap| swap.0.total_cmp(&other.0).then(other.1.cmp(&swap.1)).is_gt();
        if best.get(CHOICES - 1).is_none_or(is_before) && allows(swap.1) {
            best.retain(|other| other.1 != swap.1 || !is_before(other));
            if best.iter().all(|other| other.1 != swap.1) {
                best.insert(best.partition_point(|other| !is_before(other)), swap);
                best.truncate(CHOICES);
            }
        }
    }
    best
}

/// One look at every site.
struct Swaps {
    /// Per facility.
    losses: Vec<f64>,
    near: Vec<Vec<Swap>>,
    /// Per slot, what it would gain as one more.
    gains: Vec<f32>,
}

impl Swaps {
    fn of(assignment: &Assignment, allows: &(dyn Fn(usize, usize) -> bool + Sync)) -> Self {
        let (sites, facilities) = (&assignment.matrix.sites, assignment.sites().len());
        let look = |profits: &mut SwapProfits, tile: usize| {
            profits.look_at(assignment, tile);
            let best = profits.nearby().map(|facility| {
                let returns = profits.returns(facility);
                let swaps = sites
                    .slots_of(tile)
                    .map(|slot| (returns[slot % LANES], sites.origin[slot] as usize));
                (facility, best_of(swaps, |site| allows(facility, site)))
            });
            (profits.gains(), best.collect::<Vec<_>>())
        };
        let (mut near, mut gains) = (vec![Vec::new(); facilities], Vec::new());
        for first in (0..sites.tiles()).step_by(TILES_AT_ONCE) {
            let tiles = (first..sites.tiles().min(first + TILES_AT_ONCE))
                .into_par_iter()
                .with_min_len(TILES_PER_TASK);
            let looks: Vec<_> = tiles.map_init(|| SwapProfits::new(facilities), look).collect();
            for (tile, swaps) in looks {
                gains.extend(tile);
                for (facility, swaps) in swaps {
                    near[facility] = best_of(near[facility].iter().copied().chain(swaps), |_| true);
                }
            }
        }
        Self { losses: assignment.losses().to_vec(), near, gains }
    }
}
