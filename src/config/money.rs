//! `[instruments]`' amounts: one currency, prices over the years, and phases.

use super::amounts::{self, Amount, Unreadable};
use super::tree::{Node, Value};
use super::values;
use crate::error::Result;
use crate::format::{Currency, money};
use crate::solve::{Kind, Prices, same_amount};

const AMOUNTS: [&str; 7] = [
    "budget",
    "phases",
    "sensor_cost",
    "monitor_cost",
    "sensor_running_cost",
    "monitor_running_cost",
    "move_cost",
];

#[derive(Debug, Clone, PartialEq)]
pub struct Money {
    pub currency: Currency,
    /// The budget also runs the new instruments for this long.
    pub years: f64,
    /// By type.
    pub costs: [LifeCycle; 2],
    /// What comes in each phase; empty where it all comes at once.
    pub phases: Vec<f64>,
    /// An amount is written so, and can hardly be in dollars.
    pub is_in_lakhs: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LifeCycle {
    pub purchase: f64,
    /// A year.
    pub running: f64,
    pub life_years: Option<f64>,
}

impl Money {
    /// `root` is a city's merged tree.
    pub fn read(root: &Node) -> Result<Self> {
        let section = root.required("instruments")?;
        let life_cycle = |kind: Kind| -> Result<LifeCycle> {
            let key = |what: &str| format!("{}_{what}", kind.name());
            Ok(LifeCycle {
                purchase: price(section.required(&key("cost"))?)?,
                running: section.optional(&key("running_cost"), amount)?.unwrap_or(0.0),
                life_years: section.optional(&key("life_years"), values::life_years)?,
            })
        };
        let phases = section.optional("phases", phases)?.unwrap_or_default();
        let currency = currency(root, section)?;
        let (sum, budget) = (phases.iter().sum(), section.optional("budget", amount)?);
        let differs = |all: f64| !same_amount(sum, all);
        if let Some(budget) = budget.filter(|&all| !phases.is_empty() && differs(all)) {
            return Err(section.required("phases")?.fault(
                format!(
                    "the phases add up to {}, and the budget is {}",
                    currency.amount(sum),
                    currency.amount(budget)
                ),
                "Make them agree, or leave out `budget`: the phases' sum is then the budget.",
            ));
        }
        Ok(Self {
            currency,
            years: section.optional("years", values::years)?.unwrap_or(0.0),
            costs: [life_cycle(Kind::Sensor)?, life_cycle(Kind::Monitor)?],
            phases,
            is_in_lakhs: texts(root, section).any(|(_, text)| amounts::is_in_lakhs(text)),
        })
    }

    pub fn of(&self, kind: Kind) -> LifeCycle {
        self.costs[kind as usize]
    }

    /// What the budget pays for one: each purchase over the years, and its running.
    pub fn prices(&self, moving: f64) -> Prices {
        let [sensor, monitor] = self.costs.map(|LifeCycle { purchase, running, life_years }| {
            // 2.1 / 0.7 is a little over 3 in binary.
            let lives =
                life_years.map_or(1.0, |life| (self.years / life * (1.0 - 1e-12)).ceil().max(1.0));
            purchase * lives + self.years * running
        });
        Prices { sensor, monitor, moving }
    }
}

fn typed(node: &Node, text: &str) -> Result<Amount> {
    // A number in quotes may have an exponent.
    let plain = text.trim().parse::<f64>().ok().filter(|_| text.contains(['e', 'E']));
    plain.map_or_else(|| amounts::parse(text), |value| Ok(Amount { value, currencies: Vec::new() })).map_err(|why| {
        let (key, shown) = (&node.key, node.shown());
        match why {
            Unreadable::NotAnAmount => node.fault(
                format!("`{key}` cannot be {shown}"),
                "Make it an amount, such as 295000, \"5,00,00,000\", \"1.2 crore\" or \"300k\".",
            ),
            Unreadable::Ambiguous(one, other) => node.fault(
                format!("`{key}` is {shown}, which could be {} or {}", money(one), money(other)),
                format!("Write the one that you mean in plain digits: {one} or {other}."),
            ),
            Unreadable::TwoCurrencies => {
                node.fault(format!("`{key}` is {shown}, which names two currencies"), "Keep one of them.")
            }
        }
    })
}

/// Checks text as the number that it stands for.
fn checked(node: &Node, check: fn(&Node) -> Result<f64>) -> Result<f64> {
    let Value::Text(text) = &node.value else { return check(node) };
    check(&Node { value: Value::Float(typed(node, text)?.value), ..node.clone() })
}

pub fn amount(node: &Node) -> Result<f64> {
    checked(node, values::amount)
}

pub fn price(node: &Node) -> Result<f64> {
    checked(node, values::price)
}

/// An empty list is how a city or a flag does without them.
pub fn phases(node: &Node) -> Result<Vec<f64>> {
    const MAX_PHASES: usize = 100;
    if node.items().len() > MAX_PHASES {
        return Err(values::must_be(node, "a list of at most 100 amounts"));
    }
    node.items().iter().map(amount).collect()
}

pub fn currency_code(node: &Node) -> Result<String> {
    let text = values::text(node).unwrap_or_default();
    let code = text.trim().to_uppercase();
    let by_sign =
        amounts::parse(&format!("{text} 1")).ok().and_then(|one| one.currencies.into_iter().next());
    let is_code = code.len() == 3 && code.chars().all(|letter| letter.is_ascii_uppercase());
    by_sign
        .or(is_code.then_some(code))
        .ok_or_else(|| values::must_be(node, "a code of three letters, such as \"INR\""))
}

/// Every amount that is written as text.
fn texts<'a>(root: &'a Node, section: &'a Node) -> impl Iterator<Item = (&'a Node, &'a str)> {
    let all = AMOUNTS.iter().filter_map(|key| section.get(key));
    let all = all.chain(root.at(&["cities", "total_budget"])).flat_map(Node::items);
    all.filter_map(|node| match &node.value {
        Value::Text(text) => Some((node, text.as_str())),
        _ => None,
    })
}

/// The one that is stated, or else that of the amounts' signs. All must agree.
fn currency(root: &Node, section: &Node) -> Result<Currency> {
    let mut codes = Vec::from_iter(section.optional("currency", currency_code)?);
    let mut settled_by = section.get("currency");
    for (node, text) in texts(root, section) {
        let own = typed(node, text)?.currencies;
        codes = amounts::in_common(&codes, &own).ok_or_else(|| {
            let other = settled_by.map_or("", |other| &other.key);
            node.fault(
                format!("`{}` is in {}, and `{other}` in {}", node.key, own[0], codes[0]),
                "Give every amount in one currency: airsite does not convert them.",
            )
        })?;
        settled_by = settled_by.or((!own.is_empty()).then_some(node));
    }
    Ok(Currency(codes.into_iter().next()))
}

/// Whether a dotted key holds money.
pub fn is_an_amount(key: &str) -> bool {
    key.rsplit('.').next().is_some_and(|name| AMOUNTS.contains(&name) || name == "total_budget")
}

/// The number that a flag's text stands for, if it is an amount.
pub fn read_amount(text: &str) -> Option<f64> {
    Some(amounts::parse(text.trim().trim_matches(['"', '\''])).ok()?.value)
}
