//! The HTML pages. Each is one file that needs no network.

mod chart;
mod drawing;
mod image;
pub mod index;
mod map;
mod overview;
mod reach;
pub mod report;
pub mod sweep;

use minijinja::{Value, context};

use super::Figures;

impl From<&Figures> for Value {
    fn from(figures: &Figures) -> Self {
        context! {
            method => &figures.method,
            population => figures.population,
            budget => figures.budget,
            cost => figures.cost,
            sensors => figures.sensors,
            monitors => figures.monitors,
            existing => figures.existing,
            satisfaction => figures.satisfaction,
            upper_bound => figures.upper_bound,
            gap_percent => figures.gap_percent,
            greedy_satisfaction => figures.greedy_satisfaction,
            existing_satisfaction => figures.existing_satisfaction,
        }
    }
}
