//! `airsite run`.

use super::batch::{self, Row};
use super::city::{self, Stages};
use super::store::{CityFolder, FolderClaim};
use super::terminal::Task;
use super::workers::{in_parallel, shielded};
use super::{Outcome, Request, Shard, Terminal, account};
use crate::config::{City, Config};
use crate::error::Result;
use crate::grid::Inputs;
use crate::output::CityDigest;

pub fn run(
    request: &Request,
    resume: bool,
    shard: Option<Shard>,
    terminal: &Terminal,
) -> Result<Outcome> {
    let config = request.load()?;
    let mut selected = request.select(&config.cities)?;
    selected.retain(|&city| shard.is_none_or(|shard| shard.holds(city)));
    let whole = shard.is_none() && selected.len() == config.cities.len();
    terminal.warn(&config.warnings);
    let _claim = FolderClaim::take(&config.output.dir, whole)?;
    terminal.begin(selected.len());

    let inputs = Inputs::default();
    let folders = batch::folders(&config);
    let rows: Vec<(usize, Row)> = in_parallel(&selected, |&index| {
        let (city, folder) = (&config.cities[index], &folders[index]);
        let task = terminal.task(&city.name);
        if resume && let Ok(digest) = batch::stored_row(folder) {
            task.end("unchanged, kept");
            return (index, Ok(digest));
        }
        let planned = shielded(|| plan(city, folder, &config, &inputs, &task));
        task.end_with(&planned);
        (index, planned.map_err(|error| error.one_line()))
    });
    let all_done = rows.iter().all(|(_, row)| row.is_ok());
    terminal.finish();
    for (index, row) in &rows {
        if let Ok(digest) = row {
            terminal.result(&account::of_plan(
                &config.cities[*index].name,
                &digest.figures,
                &folders[*index].path,
            ));
        }
    }
    if all_done && whole {
        batch::publish_batch(&config, None, || rows)?;
    }
    Ok(Outcome::of(all_done))
}

fn plan(
    city: &City,
    folder: &CityFolder,
    config: &Config,
    inputs: &Inputs,
    task: &Task,
) -> Result<CityDigest> {
    let settings = city.settings.as_ref().map_err(Clone::clone)?;
    let mut stages = Stages::new(task);
    let surveyed = stages.read(settings, inputs)?;
    let plan = stages.solve(&surveyed.study.problem, &settings.solver)?;
    let result = surveyed.describe_plan(&plan)?;
    let digest = city::digest(&result);
    folder.publish(&digest, |staging| stages.write(staging, &result, &config.output.formats))?;
    Ok(digest)
}
