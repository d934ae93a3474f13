//! `airsite revise`: a plan after the field survey, in which every site that is not named stays.

mod orders;

use std::path::{Path, PathBuf};

pub use orders::{Orders, Relocation};

use super::city::{self, Stages};
use super::store::{Fingerprints, Origin, Record, Revisions};
use super::terminal::Task;
use super::{Outcome, Request, Terminal, catch_panic, input_files, text_summary};
use crate::config::{City, CitySettings, Config};
use crate::error::{Error, Result};
use crate::format::listed;
use crate::grid::{self, Inputs, SitingProblem};
use crate::results::{Figures, Revision};
use crate::solve::{Kind, same_amount};

/// The plan that a revision starts from.
struct Base {
    /// `plan`, or its folder's name.
    name: String,
    record: Record,
    /// Above every number that the city's plan and revisions have used.
    next_id: usize,
    /// The identity of the city's plan as it is now.
    after: Option<String>,
}

pub fn revise(
    request: &Request,
    orders: &Orders,
    from: Option<&Path>,
    terminal: &Terminal,
) -> Result<Outcome> {
    let (config, index) = one_city(request, from)?;
    let folder = config.output.dir.join(&config.cities[index].slug);
    if from.is_none() && !folder.is_dir() {
        return Err(no_plan(&folder));
    }
    let revisions = Revisions::of(&folder)?;
    let base = Base::find(&folder, &revisions, from, terminal)?;
    orders.check(&base.record.digest)?;

    // It is planned with the values that its base was, unless new ones are given.
    let set = [&base.record.origin.set[..], &request.set].concat();
    let mut config = request.config_with(&set)?;
    terminal.warn(&config.warnings);
    input_files::refuse_shared_missing_file(&config)?;
    let slug = folder.file_name().unwrap_or_default();
    let index = config
        .cities
        .iter()
        .position(|city| *city.slug == *slug)
        .ok_or_else(|| no_plan(&folder))?;
    if let Some(settings) =
        config.cities[index].settings.as_mut().ok().filter(|city| city.shares_a_total)
    {
        let is_new_total = |flag: &&String| {
            flag.starts_with("cities.total_budget") && !base.record.origin.set.contains(flag)
        };
        if let Some(flag) = request.set.iter().find(is_new_total) {
            let remedy = "To share another total, use `airsite run`, with the sites to keep as constraints.decisions.";
            return Err(Error::new(
                "a revision keeps the city's share of the total budget",
                remedy,
            )
            .at(format!("--set {flag}")));
        }
        settings.set_budget(base.record.digest.figures.budget);
    }

    if has_changed_since(&base.record, request, index) {
        terminal.warn(&[format!(
            "the config or one of its files has changed since {} was made. The revision uses them as they are now.",
            if base.name == "plan" { "the plan" } else { &base.name }
        )]);
    }

    terminal.begin(1);
    let city = &config.cities[index];
    let task = terminal.task(&city.name);
    let origin = Origin { set, after: base.after.clone() };
    let summary =
        catch_panic(|| plan_again((city, &config), &base, orders, (&revisions, &origin), &task));
    task.end_with(&summary);
    Ok(terminal.conclude(vec![summary.ok()]))
}

fn plan_again(
    (city, config): (&City, &Config),
    base: &Base,
    orders: &Orders,
    (revisions, origin): (&Revisions, &Origin),
    task: &Task,
) -> Result<String> {
    let (settings, inputs) = (city.settings.as_ref().map_err(Clone::clone)?, Inputs::default());
    check_later_costs(&base.record.digest.figures, settings)?;
    let mut stages = Stages::new(task);
    let loaded = stages.read(|| {
        city::load_with(settings, &inputs, |gridded| {
            let read = |file| grid::read_decisions(file, &settings.name, &gridded.grid, &inputs);
            let (listed, warnings) =
                orders.file.as_ref().map(read).transpose()?.unwrap_or_default();
            gridded.warnings.extend(warnings);
            let decisions = orders.decisions(&base.record.digest, listed)?;
            SitingProblem::revised(settings, gridded, &decisions, base.next_id, &inputs)
        })
    })?;
    let plan = stages.solve(&loaded.siting.problem, settings)?;
    let mut result = city::describe(&loaded, &plan);
    let revision =
        Revision::between(revisions.next_number(), base.name.clone(), &base.record.digest, &result);
    result.revision = Some(revision);
    let (digest, formats) = (result.digest(), &config.output.formats);
    let folder = revisions.add(Fingerprints::default().of(&city.settings, formats), |draft| {
        draft.publish(&digest, origin, |staging| stages.write(staging, &result, formats), || {})
    })?;
    Ok(text_summary::of_plan(city, &digest, result.revision.as_ref(), &folder))
}

/// Apart from the values that this command sets.
fn has_changed_since(base: &Record, request: &Request, city: usize) -> bool {
    let Ok(mut config) = request.config_with(&base.origin.set) else { return true };
    let Some(City { settings, .. }) = config.cities.get_mut(city) else { return true };
    if let Some(settings) = settings.as_mut().ok().filter(|city| city.shares_a_total) {
        settings.set_budget(base.digest.figures.budget);
    }
    !base.is_made_from(&Fingerprints::default().of(settings, &config.output.formats))
}

/// A kept site's cost has the running and the replacements of its own plan in it.
fn check_later_costs(base: &Figures, settings: &CitySettings) -> Result<()> {
    let later = |kind, number: usize| number as f64 * settings.later_cost(kind);
    let today = later(Kind::Sensor, base.sensors) + later(Kind::Monitor, base.monitors);
    let (whole, amount) =
        (base.purchase_cost + today, |value| settings.money.currency.amount(value));
    if same_amount(whole, base.cost) {
        return Ok(());
    }
    Err(Error::new(
        format!(
            "the plan set aside {} to run and replace its instruments, and with these settings that costs {}",
            amount(base.cost - base.purchase_cost),
            amount(today)
        ),
        "Give the years, lives and running costs that it had. To price its sites again, use `airsite run` with constraints.decisions, from a file with no `cost` column.",
    ))
}

/// The config, and the index of the city that is meant: the only one, or that of `--city` or `--from`.
fn one_city(request: &Request, from: Option<&Path>) -> Result<(Config, usize)> {
    let config = request.config_to_find_plans()?;
    let mut selected = request.select(&config.cities)?;
    if let Some(record) = from.and_then(Record::read) {
        let owner = record.digest.placements.first().map(|site| &site.city);
        let is_its_folder = |slug: &str| {
            from.is_some_and(|from| from.ancestors().take(2).any(|path| path.ends_with(slug)))
        };
        let own = |&index: &usize| owner.is_none_or(|owner| *owner == config.cities[index].name);
        if let Some(owner) = owner.filter(|_| !selected.iter().any(own)) {
            let remedy = "Give the folder of this city's plan, or of one of its revisions.";
            return Err(Error::new(format!("it holds a plan for {owner}"), remedy).at("--from"));
        }
        selected.retain(own);
        if selected.len() > 1 {
            selected.retain(|&index| is_its_folder(&config.cities[index].slug));
        }
    }
    match selected[..] {
        [index] => Ok((config, index)),
        _ => {
            let names = listed(config.cities.iter().map(|city| &city.name));
            Err(Error::new(
                "a revision is of one city",
                format!("Choose it with --city. The cities are {names}."),
            ))
        }
    }
}

fn no_plan(folder: &Path) -> Error {
    let remedy = "Plan the city with `airsite run` first, or give the --out that the run had. A copy of a plan needs its hidden files.";
    Error::new("there is no plan here to revise", remedy).in_file(folder)
}

impl Base {
    /// `from`, or else the newest of the city's plan and its revisions.
    fn find(
        city: &Path,
        revisions: &Revisions,
        from: Option<&Path>,
        terminal: &Terminal,
    ) -> Result<Self> {
        let read = |folder: PathBuf| Some((Record::read(&folder)?, folder));
        let (plan, mut all) =
            (read(city.into()), revisions.folders().filter_map(read).collect::<Vec<_>>());
        let after = plan.as_ref().map(|(record, _)| record.identity());
        let is_stale =
            plan.is_some() && all.first().is_some_and(|(newest, _)| newest.origin.after != after);
        if let Some((_, newest)) = all.first().filter(|_| is_stale && from.is_none()) {
            terminal.warn(&[format!(
                "the plan was made again after the last revision, so this starts from the plan. To go on from that revision, add --from {}",
                newest.display()
            )]);
        }
        all.splice(if is_stale { 0..0 } else { all.len()..all.len() }, plan);
        if let Some(from) = from {
            let given = read(from.into()).or_else(|| read(city.join(from)));
            all.insert(0, given.ok_or_else(|| no_plan(from))?);
        }
        let ids = all.iter().flat_map(|(record, _)| {
            let digest = &record.digest;
            digest
                .placements
                .iter()
                .map(|site| site.id)
                .chain(digest.rejected.iter().filter_map(|site| site.id))
        });
        let next_id = ids.max().unwrap_or(0) + 1;
        let (record, folder) = all.into_iter().next().ok_or_else(|| no_plan(city))?;
        let name = folder.file_name().filter(|_| record.origin.after.is_some());
        let name = name.map_or("plan".into(), |name| name.to_string_lossy().into_owned());
        Ok(Self { name, record, next_id, after: after.or(Some(String::new())) })
    }
}
