//! A unicost set-covering problem, and the reductions that keep its optimum.

/// The fewest columns that between them have every row. Each row is in some column.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct SetCover {
    /// Per column: the caller's name for it, and its ascending rows.
    pub names: Vec<usize>,
    pub rows_of: Vec<Vec<usize>>,
    /// Per row, its ascending columns.
    pub columns_of: Vec<Vec<usize>>,
}

impl SetCover {
    /// Columns with no row are left out.
    pub fn new(rows: usize, columns: impl Iterator<Item = (usize, Vec<usize>)>) -> Self {
        let (names, rows_of): (_, Vec<Vec<_>>) =
            columns.filter(|(_, rows)| !rows.is_empty()).unzip();
        let mut columns_of = vec![Vec::new(); rows];
        for (column, rows) in rows_of.iter().enumerate() {
            rows.iter().for_each(|&row| columns_of[row].push(column));
        }
        Self { names, rows_of, columns_of }
    }

    pub fn entries(&self) -> usize {
        self.rows_of.iter().map(Vec::len).sum()
    }

    /// With only these ascending rows, and those of their columns that are wanted.
    pub fn restricted(&self, rows: &[usize], is_wanted: impl Fn(usize) -> bool) -> Self {
        let mut columns: Vec<_> =
            rows.iter().flat_map(|&row| &self.columns_of[row]).copied().collect();
        columns.sort_unstable();
        columns.dedup();
        let renumbered = |column: usize| {
            let own = self.rows_of[column].iter().filter_map(|row| rows.binary_search(row).ok());
            (self.names[column], own.collect())
        };
        Self::new(
            rows.len(),
            columns.into_iter().filter(|&column| is_wanted(column)).map(renumbered),
        )
    }

    /// The parts that share no column.
    pub fn components(&self) -> Vec<Self> {
        let (mut is_seen, mut is_used) =
            (vec![false; self.columns_of.len()], vec![false; self.names.len()]);
        let mut parts = Vec::new();
        for first in 0..self.columns_of.len() {
            let (mut rows, mut waiting) = (Vec::new(), vec![first]);
            while let Some(row) = waiting.pop() {
                if !std::mem::replace(&mut is_seen[row], true) {
                    rows.push(row);
                    for &column in &self.columns_of[row] {
                        if !std::mem::replace(&mut is_used[column], true) {
                            waiting.extend(&self.rows_of[column]);
                        }
                    }
                }
            }
            rows.sort_unstable();
            parts.extend((!rows.is_empty()).then(|| self.restricted(&rows, |_| true)));
        }
        parts
    }

    /// Without any column whose rows another has too, or any row that is covered along with another.
    pub fn undominated(mut self) -> Self {
        loop {
            let (mut is_outdone, mut is_implied) =
                (vec![false; self.names.len()], vec![false; self.columns_of.len()]);
            for_each_subset(&self.rows_of, &self.columns_of, |inner, outer| {
                // Of two that are alike, the first stays.
                let is_alike = self.rows_of[inner].len() == self.rows_of[outer].len();
                is_outdone[inner] = !is_alike || outer < inner;
                !is_outdone[inner]
            });
            for_each_subset(&self.columns_of, &self.rows_of, |inner, outer| {
                is_implied[outer] |=
                    self.columns_of[inner].len() < self.columns_of[outer].len() || inner < outer;
                true
            });
            if !is_outdone.contains(&true) && !is_implied.contains(&true) {
                return self;
            }
            let rows: Vec<_> = (0..is_implied.len()).filter(|&row| !is_implied[row]).collect();
            self = self.restricted(&rows, |column| !is_outdone[column]);
        }
    }
}

/// Calls `found` with each set and another that holds it, for as long as it wants more for that set.
/// `sets_with` lists the sets that have each member.
fn for_each_subset(
    sets: &[Vec<usize>],
    sets_with: &[Vec<usize>],
    mut found: impl FnMut(usize, usize) -> bool,
) {
    for (inner, members) in sets.iter().enumerate() {
        let rarest = members.iter().map(|&member| &sets_with[member]).min_by_key(|sets| sets.len());
        let holds_it = |&&outer: &&usize| {
            outer != inner
                && sets[outer].len() >= members.len()
                && members.iter().all(|member| sets[outer].binary_search(member).is_ok())
        };
        rarest.into_iter().flatten().filter(holds_it).all(|&outer| found(inner, outer));
    }
}
