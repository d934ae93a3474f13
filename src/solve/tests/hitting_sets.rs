//! The fewest sensors for overlapping zones, against trying every set of sites and against known covers.

use rand::RngExt;

use super::random::*;
use crate::solve::*;

/// The size of the cover found, which must meet every zone, and the lower bound.
fn smallest(sites: usize, zones: &[Vec<usize>], max_work: usize) -> (usize, usize) {
    let problem = lattice(sites, 1, &mut rng(0));
    let zone = |sites: &Vec<usize>| RequiredZone {
        constraint: Constraint::SensorInEach,
        name: "".into(),
        sites: sites.clone(),
        stations: Vec::new(),
    };
    let zones: Vec<_> = zones.iter().map(zone).collect();
    let found = hitting_set::smallest(&problem, &zones.iter().collect::<Vec<_>>(), max_work);
    assert!(zones.iter().all(|zone| zone.sites.iter().any(|site| found.sites.contains(site))));
    (found.sites.len(), found.at_least)
}

#[test]
fn the_cover_and_its_bound_hold_the_true_fewest_with_any_amount_of_work() {
    const SITES: usize = 14;
    let mut by_branching = 0;
    for seed in 0..150 {
        let rng = &mut rng(seed);
        let (count, size) = (rng.random_range(1..60), rng.random_range(1..5));
        let mask = |_| (0..size).fold(0u32, |mask, _| mask | 1 << rng.random_range(0..SITES));
        let masks: Vec<_> = (0..count).map(mask).collect();
        let covers = (0..1u32 << SITES).filter(|set| masks.iter().all(|zone| zone & set != 0));
        let fewest = covers.map(u32::count_ones).min().unwrap() as usize;
        let sites = |mask: &u32| (0..SITES).filter(|site| mask >> site & 1 == 1).collect();
        let zones: Vec<_> = masks.iter().map(sites).collect();
        assert_eq!(smallest(SITES, &zones, 10_000_000), (fewest, fewest), "seed {seed}");
        let (found, at_least) = smallest(SITES, &zones, 0);
        assert!((at_least..=found).contains(&fewest), "seed {seed}");
        by_branching += usize::from(at_least < fewest);
    }
    assert!(by_branching > 20, "{by_branching}");
}

/// The 117 lines of the affine space AG(3, 3) are a Steiner triple system. Its largest set with no
/// whole line has 9 of the 27 points, so 18 are needed, where the linear relaxation gives 9.
#[test]
fn steiner_triples_on_27_points_need_18() {
    let third =
        |a: usize, b: usize| [1, 3, 9].map(|unit| unit * ((6 - a / unit % 3 - b / unit % 3) % 3));
    let pairs = (0..27).flat_map(|a| (a + 1..27).map(move |b| (a, b)));
    let lines = pairs.map(|(a, b)| vec![a, b, third(a, b).iter().sum()]);
    let lines: Vec<_> = lines.filter(|line| line[2] > line[1]).collect();
    assert_eq!(lines.len(), 117);
    assert_eq!(smallest(27, &lines, Thresholds::default().hitting_set_work), (18, 18));
}
