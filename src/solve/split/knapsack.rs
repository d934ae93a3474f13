//! The multiple-choice knapsack: one offer from each group, for the most value within a total cost.
//!
//! Nemhauser and Ullmann's lists of undominated partial choices, pruned by a Lagrangian bound. Costs
//! are any real numbers.

use crate::solve::affordable;

/// The share of the best value that may be given up to keep the lists short.
const TOLERANCE: f64 = 1e-6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Offer {
    pub cost: f64,
    pub value: f64,
}

impl Offer {
    fn profit(self, price: f64) -> f64 {
        self.value - price * self.cost
    }
}

#[derive(Clone, Copy)]
struct Partial {
    sum: Offer,
    /// How far its offers fall short of their groups' best profit: no completion comes nearer to the bound.
    regret: f64,
    /// Its index in the list before, and the cost of the offer added to that.
    parent: usize,
    added: f64,
}

/// The cost of the offer chosen from each group. The groups' cheapest offers must fit together.
pub fn best_choice(groups: &[Vec<Offer>], total: f64) -> Vec<f64> {
    let groups: Vec<_> =
        groups.iter().map(|group| undominated(group.clone(), |offer| *offer, 0.0)).collect();
    let price = price_of_money(&groups, total);
    let plain: Vec<_> = groups.iter().map(|group| most_profitable(group, price)).collect();
    let bound = price * total + plain.iter().map(|offer| offer.profit(price)).sum::<f64>();
    let plain_value: f64 = plain.iter().map(|offer| offer.value).sum();
    let allowance = bound - plain_value + TOLERANCE * bound;
    let grain = TOLERANCE * plain_value / groups.len() as f64;

    let nothing =
        Partial { sum: Offer { cost: 0.0, value: 0.0 }, regret: 0.0, parent: 0, added: 0.0 };
    let mut lists = vec![vec![nothing]];
    for (group, best) in groups.iter().zip(&plain) {
        let mut longer = Vec::new();
        for offer in group {
            let regret = best.profit(price) - offer.profit(price);
            if regret > allowance {
                continue;
            }
            let extended =
                lists[lists.len() - 1].iter().enumerate().map(|(parent, partial)| Partial {
                    sum: Offer {
                        cost: partial.sum.cost + offer.cost,
                        value: partial.sum.value + offer.value,
                    },
                    regret: partial.regret + regret,
                    parent,
                    added: offer.cost,
                });
            longer.extend(extended.filter(|partial| {
                partial.regret <= allowance && affordable(partial.sum.cost, total)
            }));
        }
        lists.push(undominated(longer, |partial| partial.sum, grain));
    }
    trace_back(&lists[1..]).unwrap_or_else(|| plain.iter().map(|offer| offer.cost).collect())
}

fn trace_back(lists: &[Vec<Partial>]) -> Option<Vec<f64>> {
    let mut index = lists.last()?.len().checked_sub(1)?;
    let mut costs = vec![0.0; lists.len()];
    for (cost, list) in costs.iter_mut().zip(lists).rev() {
        (*cost, index) = (list[index].added, list[index].parent);
    }
    Some(costs)
}

/// By ascending cost, each worth over `grain` more than the one before.
fn undominated<T>(mut items: Vec<T>, offer: impl Fn(&T) -> Offer, grain: f64) -> Vec<T> {
    items.sort_by(|first, second| {
        let (first, second) = (offer(first), offer(second));
        first.cost.total_cmp(&second.cost).then(second.value.total_cmp(&first.value))
    });
    items.dedup_by(|next, kept| offer(next).value <= offer(kept).value + grain);
    items
}

/// The cheapest of them, on a tie.
fn most_profitable(group: &[Offer], price: f64) -> Offer {
    let better = |best: Offer, offer: Offer| {
        if offer.profit(price) > best.profit(price) { offer } else { best }
    };
    group.iter().copied().fold(group[0], better)
}

/// The lowest value per unit of cost at which the groups' most profitable offers fit the total.
fn price_of_money(groups: &[Vec<Offer>], total: f64) -> f64 {
    let slopes = groups.iter().flat_map(|group| {
        group[1..].iter().map(|offer| (offer.value - group[0].value) / (offer.cost - group[0].cost))
    });
    let (mut low, mut high) = (0.0, 2.0 * slopes.fold(0.0, f64::max));
    for _ in 0..64 {
        let middle = f64::midpoint(low, high);
        let cost = groups.iter().map(|group| most_profitable(group, middle).cost).sum();
        *(if affordable(cost, total) { &mut high } else { &mut low }) = middle;
    }
    high
}
