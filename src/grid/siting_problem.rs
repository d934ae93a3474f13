//! Weights and constraints on a gridded city: a `Problem`, made from geometry in memory.

use super::geography::{Geography, Notes, ZoneShape};
use super::ground_side::ground_side_km;
use super::layout::{Layout, Planned, Rejected, Standing};
use super::region::GridProjector;
use super::required_zones::{self, Requirement};
use super::sites::{Obstacle, Sites};
use super::stations::Station;
use super::{Decision, GriddedCity, Inputs, cpcb, price_warnings, theta_warnings, weights};
use crate::config::{CitySettings, MinMonitors};
use crate::error::Result;
use crate::format::whole;
use crate::solve::{Changes, Existing, Problem, Role, Sited};

/// A `Problem`, with what ties its numbers back to the map.
pub struct SitingProblem {
    /// Its `demand` follows `Grid::cells`.
    pub problem: Problem,
    /// One per entry of `problem.sites`.
    pub sites: Vec<SiteLabel>,
    /// `problem.existing` has these, and then those of `kept` that count in the score.
    pub existing: Vec<Standing>,
    pub kept: Vec<Planned>,
    pub rejected: Vec<Rejected>,
    /// The least number that an instrument without one may get.
    pub next_id: usize,
    pub zones: Vec<ZoneShape>,
    pub notes: Notes,
    /// The constraints as shapes, by which any position can be judged. `all` has gone to `problem`.
    places: Sites,
    /// One per entry of `problem.zones`.
    requirements: Vec<Requirement>,
}

#[derive(Debug, Clone)]
pub struct SiteLabel {
    pub cell: u32,
    /// A candidate's name, else empty.
    pub name: String,
}

impl SitingProblem {
    pub fn read(settings: &CitySettings, gridded: &GriddedCity, inputs: &Inputs) -> Result<Self> {
        Self::new(settings, gridded, Geography::read(settings, None, &gridded.grid, inputs)?)
    }

    /// With `decisions` in place of the config's own, and new numbers from `next_id`.
    pub fn revised(
        settings: &CitySettings,
        gridded: &GriddedCity,
        decisions: &[Decision],
        next_id: usize,
        inputs: &Inputs,
    ) -> Result<Self> {
        let geography = Geography::read(settings, Some(decisions), &gridded.grid, inputs)?;
        Self::new(
            settings,
            gridded,
            Geography { next_id: next_id.max(geography.next_id), ..geography },
        )
    }

    /// Opens no file: the paths in `settings` are not looked at.
    pub fn new(
        settings: &CitySettings,
        gridded: &GriddedCity,
        mut geography: Geography,
    ) -> Result<Self> {
        let grid = &gridded.grid;
        let demand = weights::demand(gridded, &settings.layer_weights)?;
        let map = GridProjector::new(grid)?;
        let mut places = Sites::find(&mut geography, gridded, &map)?;
        let standing = geography.existing.iter().map(|one| (&one.station, one.role));
        let scored = geography.kept.iter().filter(|one| !one.is_calibration);
        let fixed: Vec<_> = (standing.chain(scored.map(|one| (&one.station, Role::Kept))))
            .map(|(station, role)| Existing { at: station.at, kind: station.kind, role })
            .collect();
        let requirements = required_zones::unmet(&mut geography, &fixed, &places, &map);
        let Geography { existing, kept, rejected, next_id, shapes: zones, mut notes, .. } =
            geography;
        let min_monitors = min_monitors(settings.min_monitors, gridded, &mut notes);
        let is_areal = settings.target.within_km.is_some();
        notes
            .warnings
            .extend(theta_warnings::on_theta(settings.decay, grid.cell_km).filter(|_| !is_areal));
        notes.warnings.extend(price_warnings::of(settings));
        let already = |is_such: fn(&&Planned) -> bool| kept.iter().filter(is_such).count();
        let mut names = places.candidates.iter().map(|(_, name)| name.clone());
        let sites = (places.all.iter())
            .map(|site| SiteLabel {
                cell: grid.cells[site.cell].number,
                name: names.next().unwrap_or_default(),
            })
            .collect();
        let problem = Problem {
            demand,
            cell_km: ground_side_km(grid)?,
            sites: std::mem::take(&mut places.all),
            is_areal,
            existing: fixed,
            zones: requirements.iter().map(|requirement| requirement.zone.clone()).collect(),
            budget: settings.budget,
            prices: settings.prices,
            committed: kept.iter().fold(0.0, |sum, one| sum + one.cost),
            calibration_sensors: settings
                .calibration_sensors
                .saturating_sub(already(|one| one.is_calibration)),
            min_monitors,
            max_moves: settings.max_moves.saturating_sub(already(|one| one.from.is_some())),
            decay: settings.decay,
            tiers: settings.tiers,
            target: settings.target.goal,
            known_covers: Default::default(),
        };
        Ok(Self {
            problem,
            sites,
            existing,
            kept,
            rejected,
            next_id,
            zones,
            notes,
            places,
            requirements,
        })
    }

    /// The network that a plan makes. Its `new` are the kept instruments, then `changes.arrivals()`.
    pub fn layout(&self, changes: &Changes) -> Layout {
        let Problem { prices, sites, .. } = &self.problem;
        let at = |site: usize, name: &str, kind| Station {
            name: name.into(),
            kind,
            at: sites[site].at,
            cell: self.sites[site].cell,
        };
        let bought = (changes.purchases.iter()).map(|one| {
            Planned::bought(at(one.site, &self.sites[one.site].name, one.kind), prices.of(one.kind))
        });
        let moved = changes.moves.iter().map(|one| {
            let Standing { station, id, .. } = &self.existing[one.station];
            let arrived = Planned::bought(at(one.site, &station.name, station.kind), prices.moving);
            Planned { from: Some(station.at), id: *id, ..arrived }
        });
        let staying =
            self.existing.iter().enumerate().filter(|&(one, _)| !changes.moves_station(one));
        Layout {
            staying: staying.map(|(_, one)| one.clone()).collect(),
            new: self.kept.iter().cloned().chain(bought).chain(moved).collect(),
            unplaced_calibration: self.problem.calibration_sensors,
        }
    }

    /// Whether a new instrument may stand in `Grid::cells[cell]`, the candidates aside.
    pub fn can_host(&self, cell: usize) -> bool {
        self.places.obstacles[cell].is_none()
    }

    /// An instrument at any position in the area as the rules see it, and what bars that position.
    /// `place` and `moved` are as in [`Sited`].
    pub(super) fn site(
        &self,
        station: &Station,
        (place, moved): (usize, Option<usize>),
        map: &GridProjector,
    ) -> (Sited, Option<Obstacle>) {
        let kind = station.kind;
        let Some(spot) = map.locate(station.at) else {
            let nowhere =
                Sited { kind, place: None, allows_monitor: true, zones: Vec::new(), moved };
            return (nowhere, Some(Obstacle::CentreOutside));
        };
        let centre = map.grid.cells[spot.cell].centre;
        let is_a_site = self.places.admits(&self.problem.sites, station.at, spot.cell, centre);
        let obstacle = self
            .places
            .obstacle_at(station.at, spot)
            .or((!is_a_site).then_some(Obstacle::NotACandidate));
        let holding = (0..).zip(&self.requirements).filter(|(_, zone)| zone.holds(spot));
        let sited = Sited {
            kind,
            place: obstacle.is_none().then_some(place),
            allows_monitor: self.places.no_monitor.against(spot).is_none(),
            zones: holding.map(|(zone, _)| zone).collect(),
            moved,
        };
        (sited, obstacle)
    }
}

fn min_monitors(setting: MinMonitors, gridded: &GriddedCity, notes: &mut Notes) -> usize {
    match setting {
        MinMonitors::Count(number) => number,
        MinMonitors::Cpcb => {
            let people = gridded.population().total;
            let number = cpcb::min_monitors(people);
            notes.descriptions.push(format!(
                "min_monitors: {number}, by CPCB's table for {} people. {}",
                whole(people),
                cpcb::CAVEAT
            ));
            notes.warnings.push(format!("min_monitors = \"cpcb\": {}", cpcb::CAVEAT));
            number
        }
    }
}
