//! Small covers, by row weighting local search (Gao, Yao, Weise and Li, "An efficient local search
//! heuristic with row weighting for the unicost set covering problem", 2015).
//!
//! It holds one column fewer than the best cover, and swaps one at a time. Each row that is left
//! uncovered grows heavier, until covering it pays.

use std::cmp::Reverse;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::set_cover::SetCover;

struct Search<'a> {
    problem: &'a SetCover,
    chosen: Vec<usize>,
    uncovered: Vec<usize>,
    /// Per row: its weight, how many chosen columns have it, and the sum of their numbers.
    weights: Vec<i64>,
    covers: Vec<(usize, usize)>,
    /// Per column: the weight that adding it would cover, or minus what removing it would uncover.
    scores: Vec<i64>,
    changed_at: Vec<usize>,
    work: usize,
}

/// The names of a cover's columns. It stops at `enough` of them, or after so much work.
pub fn cover(problem: &SetCover, enough: usize, max_work: usize) -> Vec<usize> {
    let rows = problem.columns_of.len();
    let mut search = Search {
        problem,
        chosen: Vec::new(),
        uncovered: (0..rows).rev().collect(),
        weights: vec![1; rows],
        covers: vec![(0, 0); rows],
        scores: problem.rows_of.iter().map(|rows| rows.len() as i64).collect(),
        changed_at: vec![0; problem.names.len()],
        work: 0,
    };
    while let Some(&row) = search.uncovered.last() {
        search.add_best(row, None, 0);
    }
    // The same zones must give the same cover, whatever the plan's seed.
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let (mut best, mut added) = (search.chosen.clone(), None);
    for step in 1.. {
        while search.uncovered.is_empty() && !search.chosen.is_empty() {
            best.clone_from(&search.chosen);
            search.remove_best(None, step);
        }
        if best.len() <= enough.max(1) || search.work > max_work {
            break;
        }
        let removed = search.remove_best(added, step);
        let row = search.uncovered[rng.random_range(0..search.uncovered.len())];
        added = Some(search.add_best(row, Some(removed), step));
        search.weigh_uncovered();
    }
    best.into_iter().map(|column| problem.names[column]).collect()
}

impl Search<'_> {
    /// Of equal ones, the one that has been left alone the longest. It is not `tabu` if that can be helped.
    fn best_of(&self, columns: &[usize], tabu: Option<usize>) -> usize {
        let merit = |&column: &usize| {
            (Some(column) != tabu, self.scores[column], Reverse((self.changed_at[column], column)))
        };
        columns
            .iter()
            .copied()
            .max_by_key(merit)
            .expect("every row has a column, and one is chosen")
    }

    fn add_best(&mut self, row: usize, tabu: Option<usize>, step: usize) -> usize {
        let column = self.best_of(&self.problem.columns_of[row], tabu);
        let gain = self.scores[column];
        for &row in &self.problem.rows_of[column] {
            match self.covers[row] {
                (0, _) => self.offer(row, -self.weights[row]),
                (1, only) => self.scores[only] += self.weights[row],
                _ => {}
            }
            self.covers[row] = (self.covers[row].0 + 1, self.covers[row].1 + column);
        }
        (self.scores[column], self.changed_at[column]) = (-gain, step);
        self.uncovered.retain(|&row| self.covers[row].0 == 0);
        self.chosen.push(column);
        column
    }

    fn remove_best(&mut self, tabu: Option<usize>, step: usize) -> usize {
        let column = self.best_of(&self.chosen, tabu);
        self.work += 2 * self.chosen.len();
        self.chosen.retain(|&other| other != column);
        (self.scores[column], self.changed_at[column]) = (0, step);
        for &row in &self.problem.rows_of[column] {
            self.covers[row] = (self.covers[row].0 - 1, self.covers[row].1 - column);
            match self.covers[row] {
                (0, _) => {
                    self.uncovered.push(row);
                    self.offer(row, self.weights[row]);
                }
                (1, only) => self.scores[only] -= self.weights[row],
                _ => {}
            }
        }
        column
    }

    fn weigh_uncovered(&mut self) {
        for index in 0..self.uncovered.len() {
            self.weights[self.uncovered[index]] += 1;
            self.offer(self.uncovered[index], 1);
        }
    }

    /// Adds to the score of each column of an uncovered row.
    fn offer(&mut self, row: usize, weight: i64) {
        self.problem.columns_of[row].iter().for_each(|&column| self.scores[column] += weight);
        self.work += self.problem.columns_of[row].len() + 10;
    }
}
