//! Prices, and what a budget pays for.

use super::Kind;

/// So many instruments bought, and so many stations moved.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Basket {
    pub sensors: usize,
    pub monitors: usize,
    pub moves: usize,
}

impl Basket {
    pub fn of(self, kind: Kind) -> usize {
        if kind == Kind::Sensor { self.sensors } else { self.monitors }
    }

    /// The same, but with this many of a type.
    pub fn with(mut self, kind: Kind, number: usize) -> Self {
        *(if kind == Kind::Sensor { &mut self.sensors } else { &mut self.monitors }) = number;
        self
    }
}

/// What the budget pays for each. Only a move can be free.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Prices {
    pub sensor: f64,
    pub monitor: f64,
    pub moving: f64,
}

impl Prices {
    pub fn of(self, kind: Kind) -> f64 {
        match kind {
            Kind::Sensor => self.sensor,
            Kind::Monitor => self.monitor,
        }
    }

    pub fn cost(self, basket: Basket) -> f64 {
        let bought = basket.sensors as f64 * self.sensor + basket.monitors as f64 * self.monitor;
        bought + basket.moves as f64 * self.moving
    }

    /// How many of a type `budget` buys once `spent` is paid; `None` if it cannot pay even that.
    pub fn most_within(self, kind: Kind, spent: f64, budget: f64) -> Option<usize> {
        let estimate = ((budget - spent) / self.of(kind)).clamp(0.0, 1e12) as usize;
        let fits = |&number: &usize| affordable(spent + number as f64 * self.of(kind), budget);
        (estimate.saturating_sub(1)..=estimate + 1).rev().find(fits)
    }
}

/// Whether `budget` pays for `cost`. Three sensors at 0.1 fit in 0.3, though not in binary.
pub fn affordable(cost: f64, budget: f64) -> bool {
    cost <= budget * (1.0 + 1e-14)
}

/// Whether each pays for the other.
pub fn same_amount(first: f64, second: f64) -> bool {
    affordable(first, second) && affordable(second, first)
}
