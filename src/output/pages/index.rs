//! `index.html`: all cities of a batch.

use std::collections::HashSet;

use minijinja::{Value, context};

use super::overview;
use crate::error::Result;
use crate::output::templates::render;
use crate::output::{Batch, BatchCity, CityDigest, Figures};

pub fn html(batch: &Batch) -> Result<String> {
    let mut seen = HashSet::new();
    let names = batch.cities.iter().map(|city| &city.name);
    let repeated: HashSet<_> = names.filter(|name| !seen.insert(*name)).collect();
    let (mut planned, mut failed) = (Vec::new(), Vec::new());
    for BatchCity { name, slug, outcome } in &batch.cities {
        let has_namesake = repeated.contains(name);
        match outcome {
            Ok(CityDigest { figures, warnings, .. }) => planned.push(
                context! { name, slug, has_namesake, plan => figures, warnings => *warnings },
            ),
            Err(error) => failed.push(context! { name, slug, has_namesake, error }),
        }
    }
    let split = batch.split.map(|split| {
        context! {
            total_budget => split.total_budget,
            served => split.people_served,
            served_equally => split.people_served_by_equal_split,
        }
    });
    let context = context! {
        totals => totals(batch),
        split,
        planned => Value::from_iter(planned),
        failed => Value::from_iter(failed),
        map => overview::context(batch),
    };
    render("pages/index.html", context)
}

fn totals(batch: &Batch) -> Value {
    let cities = || batch.planned().map(|(_, city)| &city.figures);
    let sum = |part: fn(&Figures) -> f64| cities().map(part).sum::<f64>();
    let population = sum(|city| city.population);
    let by_population = |score: fn(&Figures) -> f64| {
        let weighted: f64 = cities().map(|city| city.population * score(city)).sum();
        weighted / population.max(f64::MIN_POSITIVE)
    };
    let gaps: Option<Vec<_>> = cities().map(|city| city.gap_percent).collect();
    context! {
        population,
        budget => sum(|city| city.budget),
        cost => sum(|city| city.cost),
        sensors => cities().map(|city| city.sensors).sum::<usize>(),
        monitors => cities().map(|city| city.monitors).sum::<usize>(),
        satisfaction => by_population(|city| city.satisfaction),
        existing_satisfaction => by_population(|city| city.existing_satisfaction),
        widest_gap => gaps.and_then(|gaps| gaps.into_iter().reduce(f64::max)),
    }
}
