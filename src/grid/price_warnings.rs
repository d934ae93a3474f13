//! Warnings about amounts that can hardly be meant, as when one lacks its "lakh" or "crore".

use crate::config::CitySettings;
use crate::solve::{Kind, affordable};

/// A monitor costs some 40 to 200 sensors. Prices are doubted only far outside that.
const MONITORS_PER_SENSOR: f64 = 10.0;
const SENSORS_PER_MONITOR: f64 = 10_000.0;
/// A year's running costs 15 to 25% of a purchase.
const RUNNING_PER_PURCHASE: f64 = 3.0;
/// The default prices, which are the paper's, in US dollars.
pub const DOLLAR_PRICES: [f64; 2] = [3000.0, 122_000.0];

pub fn of(settings: &CitySettings) -> Vec<String> {
    let (money, budget) = (&settings.money, settings.budget);
    let amount = |value: f64| money.currency.amount(value);
    let [sensor, monitor] = money.costs.map(|cost| cost.purchase);
    let mut warnings = Vec::new();
    if budget > 0.0 && !settings.shares_a_total && !affordable(settings.prices.sensor, budget) {
        let (price, budget) = (amount(settings.prices.sensor), amount(budget));
        warnings.push(format!("a sensor costs {price}, which is more than the whole budget of {budget}. Check both amounts."));
    }
    if monitor * MONITORS_PER_SENSOR < sensor || sensor * SENSORS_PER_MONITOR < monitor {
        let (sensor, monitor) = (amount(sensor), amount(monitor));
        warnings.push(format!("sensor_cost is {sensor} and monitor_cost is {monitor}. Check that neither has lost its zeros, or its lakh or crore."));
    }
    if settings.prices.moving > 0.0 && settings.max_moves == 0 {
        warnings.push(
            "no station may move, so move_cost is not used. Add max_moves under [instruments]."
                .into(),
        );
    }
    for kind in Kind::BOTH {
        let (name, cost) = (kind.name(), money.of(kind));
        let is_dollars = money.currency.0.as_ref().map_or(!money.is_in_lakhs, |code| code == "USD");
        if !is_dollars && cost.purchase == DOLLAR_PRICES[kind as usize] {
            let price = amount(cost.purchase);
            warnings.push(format!("{name}_cost is {price}, which is the default, a price in US dollars. Give your own under [instruments]."));
        }
        if money.years == 0.0 && (cost.running > 0.0 || cost.life_years.is_some()) {
            warnings.push(format!("the budget pays only the first purchase of a {name}, since `years` is 0. Add years = 5, say, under [instruments]."));
        }
        if cost.running > RUNNING_PER_PURCHASE * cost.purchase {
            let (running, price) = (amount(cost.running), amount(cost.purchase));
            warnings.push(format!(
                "a {name} costs {price} to buy and {running} a year to run. Check both amounts."
            ));
        }
    }
    warnings
}
