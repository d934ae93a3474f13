//! A city's headline numbers.

use serde::{Deserialize, Serialize};

use crate::config::CitySettings;
use crate::format::Currency;
use crate::grid::Layout;
use crate::solve::{Kind, Plan, Role};

/// Plan records store these, and an earlier release's lack the later fields.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Figures {
    /// The solver's name, or `given` for a network that the user brought.
    pub method: String,
    pub population: f64,
    /// For a target with no cap, what it costs.
    pub budget: f64,
    pub cost: f64,
    pub sensors: usize,
    pub monitors: usize,
    /// In the area, those that move too.
    pub existing: usize,
    pub satisfaction: f64,
    pub upper_bound: Option<f64>,
    pub gap_percent: Option<f64>,
    pub greedy_satisfaction: Option<f64>,
    pub existing_satisfaction: f64,
    pub currency: Currency,
    /// The first purchase, with any moves, and a year's running.
    pub purchase_cost: f64,
    pub running_cost: f64,
    pub moved: usize,
    pub neighbours: usize,
    /// The satisfaction that was to be reached, and the distance if that is a percentage of people.
    pub target: Option<f64>,
    pub within_km: Option<f64>,
    /// No plan that costs less reaches the target.
    pub least_cost: Option<f64>,
}

impl Figures {
    /// For a network, wherever it came from.
    pub fn of_network(
        settings: &CitySettings,
        layout: &Layout,
        satisfaction: f64,
        today: Today,
    ) -> Self {
        let (basket, prices) = (layout.basket(), settings.prices);
        let over_types = |each: &dyn Fn(Kind) -> f64| {
            Kind::BOTH.map(|kind| basket.of(kind) as f64 * each(kind)).iter().sum::<f64>()
        };
        let cost = layout.cost(prices);
        let neighbours = layout.staying.iter().filter(|one| one.role == Role::Neighbour).count();
        Self {
            method: "given".into(),
            population: today.population,
            budget: if settings.budget.is_finite() { settings.budget } else { cost },
            cost,
            sensors: basket.sensors,
            monitors: basket.monitors,
            existing: layout.staying.len() - neighbours + basket.moves,
            satisfaction,
            existing_satisfaction: today.satisfaction,
            currency: settings.money.currency.clone(),
            purchase_cost: cost - over_types(&|kind| settings.later_cost(kind)),
            running_cost: over_types(&|kind| settings.money.of(kind).running),
            moved: basket.moves,
            neighbours,
            target: settings.target.goal,
            within_km: settings.target.within_km,
            ..Self::default()
        }
    }

    pub fn of_plan(settings: &CitySettings, layout: &Layout, plan: &Plan, today: Today) -> Self {
        let gap = |bound: f64| {
            if bound > 0.0 { 100.0 * (bound - plan.satisfaction) / bound } else { 0.0 }
        };
        Self {
            method: settings.solver.method.name().into(),
            upper_bound: plan.upper_bound,
            gap_percent: plan.upper_bound.map(gap),
            greedy_satisfaction: plan.greedy_satisfaction,
            least_cost: plan.least_cost,
            ..Self::of_network(settings, layout, plan.satisfaction, today)
        }
    }

    /// Population × satisfaction: as if so many people were served in full.
    pub fn people_served(&self) -> f64 {
        self.population * self.satisfaction / 100.0
    }
}

/// The city before anything is bought.
#[derive(Debug, Clone, Copy)]
pub struct Today {
    pub population: f64,
    pub satisfaction: f64,
}

/// How a given network compares.
#[derive(Debug, Clone)]
pub struct Review {
    /// The constraints that it breaks, a sentence each.
    pub violations: Vec<String>,
    /// The best plan of the same cost.
    pub best: Result<Figures, NoRival>,
}

/// Why no plan of a given network's cost is there to compare it with.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum NoRival {
    /// It is proved that none at the problem's sites meets the constraints.
    RuledOut,
    NotFound,
}

impl Review {
    /// Only a network that breaks a rule, or stands off the sites that a plan may use, can.
    pub fn beats_the_bound(&self, given: &Figures) -> bool {
        const ROUNDING: f64 = 1e-6;
        let bound = self.best.as_ref().ok().and_then(|best| best.upper_bound);
        bound.is_some_and(|bound| given.satisfaction > bound + ROUNDING)
    }
}

#[derive(Debug, Clone, Copy, Default, Serialize)]
pub struct Seconds {
    pub read: f64,
    pub solve: f64,
    pub write: f64,
    pub total: f64,
}
