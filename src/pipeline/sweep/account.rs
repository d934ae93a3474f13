//! A sweep's table for the terminal, with repeats averaged.

use std::path::Path;

use crate::numerals::money;
use crate::output::{Sweep, SweepPlan, SweepRow};
use crate::pipeline::account::{rounded_up, table};

pub fn of_sweep(sweep: &Sweep, repeats: usize, folder: &Path) -> String {
    let figures = ["satisfaction", "bound", "cost", "similarity", "seconds", ""].map(String::from);
    let mut rows = vec![[&sweep.keys[..], &figures].concat()];
    rows.extend(
        sweep
            .rows
            .chunks(repeats)
            .map(|repeats| [repeats[0].values.clone(), means(repeats)].concat()),
    );
    let averaged = if repeats > 1 { format!(" (means of {repeats} seeds)") } else { String::new() };
    format!(
        "{}{averaged}\n{}\n  Files: {} (sweep.csv, sweep.html)",
        sweep.city,
        table(&rows),
        folder.display()
    )
}

fn means(repeats: &[SweepRow]) -> Vec<String> {
    let plans: Vec<_> = repeats.iter().filter_map(|row| row.outcome.as_ref().ok()).collect();
    if plans.is_empty() {
        return ["-", "-", "-", "-", "-", "no plan"].map(String::from).to_vec();
    }
    let mean = |figure: fn(&SweepPlan) -> f64| {
        plans.iter().map(|plan| figure(plan)).sum::<f64>() / plans.len() as f64
    };
    let bound = plans.iter().filter_map(|plan| plan.figures.upper_bound).reduce(f64::min);
    let failed = repeats.len() - plans.len();
    vec![
        format!("{:.2}", mean(|plan| plan.figures.satisfaction)),
        bound.map_or("-".into(), |bound| format!("{:.2}", rounded_up(bound).min(100.0))),
        money((100.0 * mean(|plan| plan.figures.cost)).round() / 100.0),
        format!("{:.2}", mean(|plan| plan.similarity)),
        format!("{:.3}", repeats.iter().map(|row| row.seconds).sum::<f64>() / repeats.len() as f64),
        if failed > 0 { format!("{failed} of them without a plan") } else { String::new() },
    ]
}

/// A warning, if some rows have no plan.
pub fn failures(sweep: &Sweep) -> Option<String> {
    let mut reasons = sweep.rows.iter().filter_map(|row| row.outcome.as_ref().err());
    let first = reasons.next()?;
    Some(format!(
        "no plan in {} of {} rows; sweep.csv says why for each. The first: {first}",
        1 + reasons.count(),
        sweep.rows.len()
    ))
}
