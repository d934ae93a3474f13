//! A field with a quarter of the cells: a quick rehearsal whose answer starts the real search.
//! Nothing that is proved rests on it.

use super::levels::UNBEATABLE;
use super::{Cells, Field, Lanes, Tiling, in_lanes};

/// Four slots in a row are neighbours on the map.
const GROUP: usize = 4;

pub struct Coarse {
    /// Its sites were given with their slots in the fine field.
    pub field: Field,
    /// How many fine sites each coarse one stands for.
    site_group: usize,
}

impl Coarse {
    /// Keeps the `kept` sites, and one in four of the others if `thin_sites`.
    pub fn of(fine: &Field, kept: &[u32], thin_sites: bool) -> Self {
        let (count, floors) = (fine.cells.tiling.len(), fine.floor.as_flattened());
        let members = |group: usize| group * GROUP..count.min((group + 1) * GROUP);
        let groups: Vec<_> =
            (0..count.div_ceil(GROUP)).map(|group| fine.cells.centre_of(members(group))).collect();
        let centres = (0..).zip(groups.iter().map(|&(centre, _)| centre)).collect();
        let cells = Cells::weighted(fine.cells.frame, centres, |group| groups[group].1 as f32);
        let mean_floor =
            |group: usize| fine.cells.mean(members(group), |cell| f64::from(floors[cell])) as f32;
        let floor = in_lanes(&cells.tiling, UNBEATABLE, mean_floor);

        let site_group = if thin_sites { GROUP } else { 1 };
        let mut sites: Vec<_> =
            (0..fine.sites.len() as u32).step_by(site_group).chain(kept.iter().copied()).collect();
        sites.sort_unstable();
        sites.dedup();
        let sites = Tiling::new(
            sites.into_iter().map(|site| (site, fine.sites.places[site as usize])).collect(),
        );
        Self {
            field: Field {
                cells,
                sites: sites.into(),
                floor,
                curve: fine.curve.clone(),
                vectors: fine.vectors,
            },
            site_group,
        }
    }

    /// Each fine cell takes its group's level.
    pub fn refine_levels(&self, fine: &Field, levels: &[Lanes]) -> Vec<Lanes> {
        let mut refined = fine.floor.clone();
        for (&group, &level) in self.field.cells.tiling.origin.iter().zip(levels.as_flattened()) {
            let members = &mut refined.as_flattened_mut()[group as usize * GROUP..][..GROUP];
            members.iter_mut().for_each(|floor| *floor = floor.max(level));
        }
        refined
    }

    /// Each coarse site's share is spread over its group.
    pub fn refine_shares(&self, fine: &Field, shares: &[f32]) -> Vec<f32> {
        let mut refined = vec![0.0; fine.sites.len()];
        for (&site, share) in self.field.sites.origin.iter().zip(shares) {
            let first = site as usize / self.site_group * self.site_group;
            let members = refined[first..].iter_mut().take(self.site_group);
            members.for_each(|member| *member += share / self.site_group as f32);
        }
        refined
    }
}
