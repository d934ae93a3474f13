//! The mixes worth searching: every basket that a budget buys and that no other outdoes.

use crate::solve::instance::Instance;
use crate::solve::{Basket, Kind};

/// Each with how many stations of each type it moves. Those that move none come first.
pub fn all(instance: &Instance, budget: f64) -> Vec<(Basket, [usize; 2])> {
    let with_purchases =
        |moved| purchases(instance, budget, moved).into_iter().map(move |basket| (basket, moved));
    moves(instance).flat_map(with_purchases).collect()
}

/// More moves do not outdo fewer: a station may stand better than any site could.
pub fn moves(instance: &Instance) -> impl Iterator<Item = [usize; 2]> {
    let problem = instance.problem;
    let [sensors, monitors] =
        Kind::BOTH.map(|kind| problem.count_stations(kind, &instance.movable));
    (0..=sensors.min(problem.max_moves)).flat_map(move |moved| {
        (0..=monitors.min(problem.max_moves - moved)).map(move |others| [moved, others])
    })
}

/// No plan with these moves buys fewer of either type.
pub fn fewest(instance: &Instance, moved: [usize; 2]) -> Basket {
    let minimum = &instance.minimum;
    let [sensors, monitors] = Kind::BOTH.map(|kind| {
        let unfilled = minimum.hitting_set(kind).at_least.saturating_sub(moved[kind as usize]);
        unfilled.max(minimum.must_buy[kind as usize])
    });
    Basket { sensors, monitors, moves: moved[0] + moved[1] }
}

fn purchases(instance: &Instance, budget: f64, moved: [usize; 2]) -> Vec<Basket> {
    let (problem, fewest) = (instance.problem, fewest(instance, moved));
    let Some(more) = problem.most_affordable(Kind::Monitor, fewest, budget) else {
        return Vec::new();
    };
    let [sensor_zones, monitor_zones] =
        Kind::BOTH.map(|kind| kind.count_among(problem.zones.iter().map(|zone| zone.kind())));
    let hosts = problem.sites.iter().filter(|site| site.allows_monitor).count();
    // Even a dear monitor may pay, by meeting a zone at a better site than one that meets two.
    let useful = if problem.extra_monitors_can_pay() { hosts } else { monitor_zones };
    let most_sensors = match problem.tiers {
        Some(tiers) if tiers.sensor == 0.0 => {
            instance.minimum.hitting_set(Kind::Sensor).sites.len()
        }
        // A cheaper monitor can then stand in for any sensor that no zone asks for.
        None if problem.extra_monitors_can_pay() && hosts == problem.sites.len() => sensor_zones,
        _ => problem.sites.len(),
    };
    let mut baskets: Vec<Basket> = Vec::new();
    for monitors in fewest.monitors..=(fewest.monitors + more).min(useful).max(fewest.monitors) {
        let basket = Basket { sensors: 0, monitors, ..fewest };
        let sensors = problem.most_affordable(Kind::Sensor, basket, budget).unwrap_or(0);
        let sensors = sensors.max(fewest.sensors).min(most_sensors);
        // In one tier, a sensor can stand in for any monitor that no rule asks for.
        let outdoes = |other: &Basket| other.sensors + other.monitors >= sensors + monitors;
        if problem.tiers.is_none()
            && monitors > monitor_zones
            && baskets.last().is_some_and(outdoes)
        {
            continue;
        }
        baskets.pop_if(|previous| previous.sensors == sensors);
        baskets.push(Basket { sensors, ..basket });
    }
    baskets
}
