//! One city's plan, or the network that `evaluate` was given, with all its figures.

use super::{
    Alternative, CityDigest, Figures, PartFigures, Phase, Placement, Reach, Review, Revision, Today,
};
use super::{by_id, numbering, parts, phases, reach};
use crate::config::CitySettings;
use crate::grid::{GriddedCity, Layout, Parts, SitingProblem};
use crate::solve::{self, Assessment, BudgetPoint, Changes, Network, Plan, Problem};

/// The distance that headlines use where there is no target, or the nearest one to it.
const USUAL_KM: f64 = 2.0;

/// A city whose inputs have been read.
pub struct LoadedCity<'a> {
    pub settings: &'a CitySettings,
    pub gridded: GriddedCity,
    pub parts: Parts,
    pub siting: SitingProblem,
}

impl LoadedCity<'_> {
    pub fn warnings(&self) -> Vec<String> {
        [&self.gridded.warnings[..], &self.siting.notes.warnings].concat()
    }
}

pub struct CityResult<'a> {
    pub settings: &'a CitySettings,
    pub gridded: &'a GriddedCity,
    pub siting: &'a SitingProblem,
    pub parts: &'a Parts,
    /// Those of `assessment.instruments` in that order, and then the calibration sensors.
    pub placements: Vec<Placement>,
    pub assessment: Assessment,
    pub figures: Figures,
    /// Per layer, population first; empty for one that is not an amount.
    pub reach: Vec<Vec<Reach>>,
    pub part_figures: Vec<PartFigures>,
    pub phases: Vec<Phase>,
    /// By `id`. `None` for a given network.
    pub alternatives: Option<Vec<Alternative>>,
    /// What the greedy method reaches with other budgets.
    pub budget_curve: Vec<BudgetPoint>,
    /// Only from `evaluate`.
    pub review: Option<Review>,
    /// Only from `revise`.
    pub revision: Option<Revision>,
    pub warnings: Vec<String>,
}

impl<'a> CityResult<'a> {
    pub fn of_plan(city: &'a LoadedCity, plan: &Plan) -> Self {
        let layout = city.siting.layout(&plan.changes);
        let result = Self::of_layout(city, &layout, &plan.greedy_purchases);
        Self {
            figures: Figures::of_plan(city.settings, &layout, plan, result.today()),
            alternatives: Some(result.alternatives_to(&plan.changes, &layout)),
            ..result
        }
    }

    pub fn of_network(city: &'a LoadedCity, layout: &Layout) -> Self {
        Self::of_layout(city, layout, &[])
    }

    fn of_layout(city: &'a LoadedCity, layout: &Layout, greedy: &[solve::Purchase]) -> Self {
        let LoadedCity { settings, gridded, parts, siting } = city;
        let (problem, people) = (&siting.problem, gridded.population());
        let (phases, phase_of) = phases::of(settings, problem, layout);
        let scored = layout.new.iter().enumerate().filter(|(_, one)| !one.is_calibration);
        let network = Network {
            today: layout.today(),
            staying: layout.staying.iter().map(|one| one.station.instrument()).collect(),
            new: scored
                .map(|(index, one)| {
                    (one.station.instrument(), phase_of.get(index).copied().unwrap_or(0))
                })
                .collect(),
        };
        // First, so that its memory is free again before the assessment holds its own.
        let budget_curve = budget_curve(problem, layout.cost(settings.prices), greedy);
        let assessment = solve::assess(problem, &network, &people.values);
        let today =
            Today { population: people.total, satisfaction: assessment.existing_satisfaction };
        let figures = Figures::of_network(settings, layout, assessment.satisfaction, today);
        let placements = numbering::placements(
            settings,
            layout,
            &assessment,
            (&phase_of, parts),
            siting.next_id,
        );
        let reach = reach::of(
            &settings.reach_distances(),
            (problem, &network, &assessment),
            gridded,
            parts,
        );
        Self {
            settings,
            gridded,
            siting,
            parts,
            reach: reach.layers,
            part_figures: parts::of(
                parts,
                gridded,
                (problem, &assessment),
                &placements,
                reach.parts,
            ),
            placements,
            assessment,
            phases,
            alternatives: None,
            budget_curve,
            figures,
            review: None,
            revision: None,
            warnings: city.warnings(),
        }
    }

    fn alternatives_to(&self, changes: &Changes, layout: &Layout) -> Vec<Alternative> {
        let SitingProblem { problem, sites, .. } = self.siting;
        let mut all = Vec::new();
        for (own, others) in self.placements[layout.staying.len()..]
            .iter()
            .zip(solve::alternatives(problem, changes))
        {
            all.extend((1..).zip(others).map(|(choice, solve::Alternative { site, loss })| {
                let at = problem.sites[site].at;
                Alternative {
                    id: own.id,
                    choice,
                    cell: sites[site].cell,
                    at,
                    distance_km: own.at().distance_km(at),
                    loss,
                }
            }));
        }
        all.sort_by_key(|one| one.id);
        all
    }

    /// The place, in each list of `reach`, of the distance that headlines use.
    pub fn headline_distance(&self) -> usize {
        let wanted = self.figures.within_km.unwrap_or(USUAL_KM);
        let off = |index: &usize| (self.reach[0][*index].km - wanted).abs();
        (0..self.reach[0].len()).min_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(0)
    }

    /// The indices of the parts where anyone lives, from the least share of people in reach.
    pub fn parts_worst_first(&self) -> Vec<usize> {
        let (distance, parts) = (self.headline_distance(), &self.part_figures);
        let share = |part: usize| parts[part].reach[distance].map_or(0.0, |[_, after]| after);
        let mut order: Vec<_> =
            (0..parts.len()).filter(|&part| parts[part].people >= 1.0).collect();
        order.sort_by(|&a, &b| {
            share(a).total_cmp(&share(b)).then(parts[b].people.total_cmp(&parts[a].people))
        });
        order
    }

    pub fn today(&self) -> Today {
        Today {
            population: self.figures.population,
            satisfaction: self.figures.existing_satisfaction,
        }
    }

    pub fn sites(&self) -> Vec<&Placement> {
        by_id(&self.placements)
    }

    /// The fewest sites, by rank, that give half of what the plan adds, if that is worth saying.
    pub fn first_sites(&self) -> Option<usize> {
        let build_up = &self.assessment.build_up;
        let half = build_up.first()?.midpoint(*build_up.last()?);
        let count = build_up.iter().position(|&reached| reached >= half)?;
        (self.phases.is_empty() && count > 1 && 2 * count < build_up.len()).then_some(count)
    }

    /// Per placement, the ascending cells whose nearest instrument it is, and their area in km².
    pub fn service_areas(&self) -> Vec<(Vec<usize>, f64)> {
        let mut served = vec![(Vec::new(), 0.0); self.placements.len()];
        for (cell, nearest) in self.assessment.nearest.iter().enumerate() {
            if let Some((cells, km2)) = nearest.map(|instrument| &mut served[instrument as usize]) {
                cells.push(cell);
                *km2 += self.gridded.grid.cells[cell].inside_km2;
            }
        }
        served
    }

    pub fn digest(&self) -> CityDigest {
        CityDigest {
            figures: self.figures.clone(),
            placements: self.placements.clone(),
            bounds: self.gridded.grid.bounds_lon_lat(),
            warnings: self.warnings.len(),
            rejected: self.siting.rejected.clone(),
        }
    }
}

/// From the least that meets the rules to twice what was spent beyond it, or less far on a plan so
/// large that the curve would outlast the solve. Empty where no budget meets the rules, which
/// `evaluate` allows.
fn budget_curve(problem: &Problem, cost: f64, greedy: &[solve::Purchase]) -> Vec<BudgetPoint> {
    const MIN_FURTHER: f64 = 10.0;
    const MAX_FURTHER: f64 = 400.0;
    let curve = solve::smallest_budget(problem).and_then(|least| {
        let step = problem.prices.sensor.min(problem.prices.monitor);
        let further = (cost - least).clamp(MIN_FURTHER * step, MAX_FURTHER * step);
        solve::greedy_curve(problem, cost.max(least) + further, greedy)
    });
    curve.unwrap_or_default()
}
