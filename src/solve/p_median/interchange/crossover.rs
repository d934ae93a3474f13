//! Partition crossover: the best of two plans, district by district.
//!
//! Where two plans differ, the facilities that one has and the other lacks fall into groups that
//! share no cell, so each group's gain can be taken or left alone (Whitley, Hains and Howe,
//! "Tunneling between optima: partition crossover for the traveling salesman problem", 2009). A group
//! may have more facilities in one plan than in the other, and a knapsack balances those.

use std::collections::BTreeMap;

use super::Interchange;
use crate::solve::benefit::SiteSubset;
use crate::solve::p_median::CLOSED;

/// The knapsack lets the number of facilities stray this far on its way.
const MAX_IMBALANCE: usize = 16;

#[derive(Default)]
struct Group {
    gain: f64,
    leaving: Vec<usize>,
    coming: Vec<u32>,
}

impl Group {
    fn imbalance(&self) -> isize {
        self.coming.len() as isize - self.leaving.len() as isize
    }
}

impl<'a> Interchange<'a> {
    /// Ends at least as good as either plan. The rules must admit both. Their work is added up.
    pub fn cross(&mut self, mut rival: Self) {
        if rival.value() > self.value() {
            std::mem::swap(self, &mut rival);
        }
        self.work += rival.work + self.assignment.matrix.cells.tiling.len();
        let groups = self.groups(&rival);
        let spare = self.assignment.sites().iter().filter(|&&site| site == CLOSED).count();
        if !self.take(&best_choice(&groups, spare)) {
            // A zone was met by one group in this plan, and by another in that.
            for group in groups.iter().filter(|group| group.gain > 0.0 && group.imbalance() == 0) {
                self.take(&[group]);
            }
        }
    }

    /// The same search at other sites, which the rules admit. It will look again wherever they differ.
    pub fn moved_to(&self, sites: &[u32]) -> Self {
        let matrix = self.assignment.matrix;
        let coming: Vec<_> = sites.iter().copied().filter(|&site| !self.is_open(site)).collect();
        if 3 * coming.len() > sites.len() {
            return Self::new(matrix, self.matroid, sites);
        }
        let wanted = SiteSubset::new(matrix, sites.to_vec());
        let own = self.assignment.sites().iter().enumerate();
        let leaving = own.filter(|&(_, &site)| site == CLOSED || wanted.index_of(site).is_none());
        let leaving: Vec<_> = leaving.map(|(facility, _)| facility).collect();
        let mut moved = Self { work: matrix.cells.tiling.len(), ..self.clone() };
        moved.replace(&leaving, &coming);
        // With overlapping zones, whether types can be assigned may depend on the sites' order.
        match self.matroid.admits(moved.assignment.open_sites().into_iter()) {
            true => moved,
            false => Self::new(matrix, self.matroid, sites),
        }
    }

    fn replace(&mut self, leaving: &[usize], coming: &[u32]) {
        for (index, &facility) in leaving.iter().enumerate() {
            self.relocate(facility, coming.get(index).copied().unwrap_or(CLOSED));
        }
        self.look_around_touched();
    }

    /// Whether the rules allow these groups together.
    fn take(&mut self, groups: &[&Group]) -> bool {
        let mut leaving: Vec<_> = groups.iter().flat_map(|group| &group.leaving).copied().collect();
        let coming: Vec<_> = groups.iter().flat_map(|group| &group.coming).copied().collect();
        let mut sites = self.assignment.sites().to_vec();
        leaving.extend((0..sites.len()).filter(|&facility| sites[facility] == CLOSED));
        for (index, &facility) in leaving.iter().enumerate() {
            sites[facility] = coming.get(index).copied().unwrap_or(CLOSED);
        }
        sites.retain(|&site| site != CLOSED);
        let is_allowed =
            coming.iter().all(|&site| !self.is_open(site)) && self.matroid.allows(&sites);
        if is_allowed && !groups.is_empty() {
            self.attempt(0.0, |search| search.replace(&leaving, &coming));
        }
        is_allowed
    }

    /// Each group's gain is a lower bound, whichever others are taken with it.
    fn groups(&self, rival: &Self) -> Vec<Group> {
        let (own, other) = (&self.assignment, &rival.assignment);
        // The own facilities and baseline are numbered first, and then the rival's.
        let offset = own.sites().len() + 1;
        let lacking = |sites: &[u32], plan: &Self| {
            let differs = sites.iter().map(|&site| site != CLOSED && !plan.is_open(site));
            differs.chain([false]).collect::<Vec<_>>()
        };
        let differs = [lacking(own.sites(), rival), lacking(other.sites(), self)].concat();
        let (mut parents, mut gains) =
            ((0..differs.len()).collect::<Vec<_>>(), vec![0.0; differs.len()]);
        let (before, after) = (own.levels().0.as_flattened(), other.levels().0.as_flattened());
        for cell in (0..own.matrix.cells.tiling.len())
            .filter(|&cell| before[cell] != after[cell] || differs[own.owner(cell) as usize])
        {
            let (old, new) = (own.owner(cell) as usize, offset + other.owner(cell) as usize);
            if differs[old] && differs[new] {
                let old = root(&mut parents, old);
                parents[old] = root(&mut parents, new);
            }
            gains[if differs[old] { old } else { new }] +=
                own.matrix.cells.weight(cell) * f64::from(after[cell] - before[cell]);
        }
        let mut groups: BTreeMap<usize, Group> = BTreeMap::new();
        for facility in (0..differs.len()).filter(|&facility| differs[facility]) {
            let group = groups.entry(root(&mut parents, facility)).or_default();
            group.gain += gains[facility];
            match facility.checked_sub(offset) {
                Some(facility) => group.coming.push(other.sites()[facility]),
                None => group.leaving.push(facility),
            }
        }
        groups.into_values().collect()
    }
}

/// Union–find, with path halving.
fn root(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}

/// The groups of greatest gain that together add at most `spare` facilities.
fn best_choice(groups: &[Group], spare: usize) -> Vec<&Group> {
    const STATES: usize = 2 * MAX_IMBALANCE + 1;
    let before = |state: usize, group: &Group| {
        state.checked_add_signed(-group.imbalance()).filter(|&state| state < STATES)
    };
    let mut gains = [f64::NEG_INFINITY; STATES];
    gains[MAX_IMBALANCE] = 0.0;
    let mut is_taken = Vec::with_capacity(groups.len());
    for group in groups {
        let with: [_; STATES] = std::array::from_fn(|state| {
            before(state, group).map_or(f64::NEG_INFINITY, |state| gains[state] + group.gain)
        });
        is_taken.push(std::array::from_fn::<_, STATES, _>(|state| with[state] > gains[state]));
        gains = std::array::from_fn(|state| gains[state].max(with[state]));
    }
    let allowed = 0..STATES.min(MAX_IMBALANCE + spare + 1);
    let mut state = allowed.max_by(|&a, &b| gains[a].total_cmp(&gains[b])).unwrap_or(MAX_IMBALANCE);
    let mut chosen = Vec::new();
    for (group, is_taken) in groups.iter().zip(is_taken).rev() {
        if let Some(earlier) = before(state, group).filter(|_| is_taken[state]) {
            chosen.push(group);
            state = earlier;
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::solve::Kind;
    use crate::solve::benefit::BenefitMatrix;
    use crate::solve::p_median::{Access, Matroid, Quota, Zone};

    /// Three villages far apart, each of five houses in a row, 1 apart.
    fn villages() -> BenefitMatrix {
        let points: Vec<_> =
            (0..15).map(|house| [f64::from(house / 5 * 100 + house % 5), 0.0]).collect();
        let distance = |(a, b): (usize, usize)| (points[a][0] - points[b][0]).abs() as f32;
        BenefitMatrix::from_distances(&points, &Array2::from_shape_fn((15, 15), distance))
    }

    /// The one sensor must be at site 0, which is in both zones. In the old plan's order, that site
    /// would be offered a monitor first.
    #[test]
    fn a_plan_moved_to_other_sites_can_still_be_given_its_types() {
        let zones = [[0, 1], [0, 2]].map(|sites| Zone { kind: Kind::Sensor, sites: sites.into() });
        let quota = Quota { sensors: 1, monitors: 2, ..Quota::default() };
        let (matrix, matroid) =
            (villages(), Matroid::new(quota, vec![Access::Any; 15], zones.into()));
        let moved = Interchange::new(&matrix, &matroid, &[0, 1, 9]).moved_to(&[1, 2, 0]);
        let mut typed = matroid.assign_types(&moved.solution().sites).unwrap();
        typed.sort_unstable();
        assert_eq!(typed, [(0, Kind::Sensor), (1, Kind::Monitor), (2, Kind::Monitor)]);
    }

    /// Sites are given by their houses.
    #[test]
    fn the_child_has_each_villages_better_sites_and_no_more_facilities() {
        let matrix = villages();
        let (matroid, slots) = (Matroid::any(4, 15), matrix.slots_by_origin());
        let plan = |houses: [usize; 4]| {
            Interchange::new(&matrix, &matroid, &houses.map(|house| slots[house]))
        };
        // By village, their distances add up to 3, 10 and 6, and to 6, 6 and 4.
        let (first, second) = (plan([1, 3, 5, 12]), plan([2, 7, 10, 14]));
        assert_eq!((first.value(), second.value()), (-19.0, -16.0));
        let groups = second.groups(&first);
        let mut gains: Vec<_> =
            groups.iter().map(|group| (group.imbalance(), group.gain)).collect();
        gains.sort_by_key(|one| one.0);
        assert_eq!(gains, [(-1, -2.0), (0, -4.0), (1, 3.0)]);
        assert_eq!(best_choice(&groups, 0).iter().map(|group| group.gain).sum::<f64>(), 1.0);
        let mut child = first;
        child.cross(second);
        assert_eq!((child.value(), child.solution().sites.len()), (-15.0, 4));
    }
}
