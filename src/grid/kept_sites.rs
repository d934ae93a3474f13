//! Doubts about the sites that are kept: their costs, and places that were rejected.

use super::layout::{Planned, Rejected};
use super::region::GridProjector;
use super::stations::is_same_site;
use crate::config::CitySettings;
use crate::error::{Error, Result};
use crate::format::listed;
use crate::solve::{affordable, same_amount};

/// The warnings. It fails where a cost cannot hold what the budget pays after the purchase.
pub fn doubts(
    kept: &[Planned],
    rejected: &[Rejected],
    settings: &CitySettings,
    map: &GridProjector,
) -> Result<Vec<String>> {
    let (mut warnings, mut repriced) = (Vec::new(), Vec::new());
    let amount = |value: f64| settings.money.currency.amount(value);
    let barred: Vec<_> = (rejected.iter())
        .map(|site| (site.at(), map.locate(site.at()).map(|spot| map.grid.cells[spot.cell].number)))
        .collect();
    for site in kept {
        let (station, cost) = (&site.station, site.cost);
        let name = match site.id {
            Some(id) => format!("{} {id}", station.kind.name()),
            None => format!("the {} in cell {}", station.kind.name(), station.cell),
        };
        // A rejection bars one candidate, or else its whole cell.
        let is_barred = barred.iter().any(|&(at, cell)| match settings.constraints.candidates {
            Some(_) => is_same_site(at, station.at),
            None => cell == Some(station.cell),
        });
        if is_barred && !site.is_calibration {
            warnings.push(format!(
                "{name} is kept, though a site there was rejected. If it is the one meant, reject it by its number."
            ));
        }
        if site.from.is_some() {
            continue;
        }
        let price = settings.prices.of(station.kind);
        let later = settings.later_cost(station.kind);
        if !affordable(later, cost) {
            return Err(Error::new(
                format!(
                    "{name} is kept at {}, and running it over the years costs {}",
                    amount(cost),
                    amount(later)
                ),
                "Empty its `cost` to have today's price, or give `years` and the running costs that it was planned with.",
            ));
        }
        if !same_amount(price, cost) {
            repriced.push(format!("{name} at {} for {}", amount(cost), amount(price)));
        }
    }
    if !repriced.is_empty() {
        warnings.push(format!(
            "these sites are kept at another cost than today's price, and the budget pays that, with any running taken to be in it: {}.",
            listed(repriced)
        ));
    }
    Ok(warnings)
}
