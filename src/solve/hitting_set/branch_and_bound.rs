//! The proof that no cover is smaller: depth-first branch and bound, with a Lagrangian bound
//! (Beasley, "A Lagrangian heuristic for set-covering problems", 1990).
//!
//! Give each row any multiplier u ≥ 0. A column's reduced cost is 1 less its rows' multipliers, and
//! no cover has fewer columns than Σ u plus the reduced costs that are negative.

use super::set_cover::SetCover;

/// Subgradient iterations at the root, and at a node, which starts from its parent's multipliers.
const ROOT_ITERATIONS: usize = 600;
const NODE_ITERATIONS: usize = 60;
/// The step is halved after this part of them has brought no better bound.
const IDLE_PART: usize = 12;
/// This much of each direction passes into the next, which damps zigzags.
const MOMENTUM: f64 = 0.7;
/// More than rounding can add to a bound.
const SLACK: f64 = 1e-6;
/// A deeper tree would not end in time, and might outgrow a thread's stack.
const MAX_DEPTH: usize = 200;

#[derive(Clone)]
pub struct Bound {
    value: f64,
    multipliers: Vec<f64>,
    reduced_costs: Vec<f64>,
}

impl Bound {
    /// For a problem that has a cover of `known` columns.
    pub fn at_root(problem: &SetCover, known: usize) -> Self {
        let widest = |columns: &Vec<usize>| {
            columns.iter().map(|&column| problem.rows_of[column].len()).max()
        };
        let multipliers =
            problem.columns_of.iter().map(|columns| 1.0 / widest(columns).unwrap_or(1) as f64);
        Self::raised(problem, multipliers.collect(), known, ROOT_ITERATIONS, &mut 0)
    }

    pub fn columns(&self) -> usize {
        (self.value - SLACK).ceil().max(0.0) as usize
    }

    /// The best of some subgradient steps. It stops once no cover can have fewer than `known` columns.
    fn raised(
        problem: &SetCover,
        mut multipliers: Vec<f64>,
        known: usize,
        iterations: usize,
        work: &mut usize,
    ) -> Self {
        let mut best =
            Self { value: f64::NEG_INFINITY, multipliers: Vec::new(), reduced_costs: Vec::new() };
        let (mut direction, mut reduced_costs) =
            (vec![0.0; multipliers.len()], vec![0.0; problem.names.len()]);
        let (mut step, mut idle, entries) = (0.5, 0, problem.entries());
        for _ in 0..iterations {
            *work += entries;
            let mut value: f64 = multipliers.iter().sum();
            direction.iter_mut().for_each(|part| *part = MOMENTUM * *part + 1.0);
            for (cost, rows) in reduced_costs.iter_mut().zip(&problem.rows_of) {
                *cost = 1.0 - rows.iter().map(|&row| multipliers[row]).sum::<f64>();
                if *cost < 0.0 {
                    value += *cost;
                    rows.iter().for_each(|&row| direction[row] -= 1.0);
                }
            }
            idle += 1;
            if value > best.value {
                (best.value, idle) = (value, 0);
                best.multipliers.clone_from(&multipliers);
                best.reduced_costs.clone_from(&reduced_costs);
            } else if idle == iterations / IDLE_PART {
                (step, idle) = (step / 2.0, 0);
            }
            let free =
                direction.iter().zip(&multipliers).filter(|&(&part, &own)| part > 0.0 || own > 0.0);
            let length: f64 = free.map(|(part, _)| part * part).sum();
            if best.columns() >= known || length == 0.0 {
                break;
            }
            let scale = step * (known as f64 - 0.5 - value) / length;
            multipliers
                .iter_mut()
                .zip(&direction)
                .for_each(|(own, part)| *own = (*own + scale * part).max(0.0));
        }
        best
    }
}

struct Tree<'a> {
    /// By their names.
    best: &'a mut Vec<usize>,
    chosen: Vec<usize>,
    work: usize,
    max_work: usize,
}

/// Makes `best` a smallest cover, or gives `false` after so much work.
pub fn prove(problem: &SetCover, root: &Bound, best: &mut Vec<usize>, max_work: usize) -> bool {
    Tree { best, chosen: Vec::new(), work: 0, max_work }.branch(problem, root)
}

impl Tree<'_> {
    /// Tries each column of the row that has fewest, without those tried before it.
    fn branch(&mut self, problem: &SetCover, bound: &Bound) -> bool {
        let (costs, depth) = (&bound.reduced_costs, self.chosen.len());
        let may_pay = |value: f64, best: usize| depth as f64 + value - SLACK <= best as f64 - 1.0;
        let mut is_open: Vec<_> = costs
            .iter()
            .map(|cost| may_pay(bound.value + cost.max(0.0), self.best.len()))
            .collect();
        let open = |columns: &Vec<usize>| {
            columns.iter().copied().filter(|&column| is_open[column]).collect::<Vec<_>>()
        };
        let Some(mut columns) = problem.columns_of.iter().map(open).min_by_key(Vec::len) else {
            self.best.clone_from(&self.chosen);
            return true;
        };
        columns.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        let mut value = bound.value;
        for column in columns {
            if !may_pay(value + costs[column].max(0.0), self.best.len()) {
                break;
            }
            if self.work > self.max_work || depth == MAX_DEPTH {
                return false;
            }
            is_open[column] = false;
            value -= costs[column].min(0.0);
            let left = |row: &usize| problem.rows_of[column].binary_search(row).is_err();
            let rows: Vec<_> = (0..problem.columns_of.len()).filter(left).collect();
            let child = problem.restricted(&rows, |column| is_open[column]);
            self.work += 20 * problem.entries();
            if child.columns_of.iter().any(Vec::is_empty) {
                continue;
            }
            let (multipliers, known) = (
                rows.iter().map(|&row| bound.multipliers[row]).collect(),
                self.best.len().saturating_sub(depth + 1),
            );
            let bound = Bound::raised(&child, multipliers, known, NODE_ITERATIONS, &mut self.work);
            self.chosen.push(problem.names[column]);
            let is_done = bound.columns() >= known || self.branch(&child, &bound);
            self.chosen.pop();
            if !is_done {
                return false;
            }
        }
        true
    }
}
