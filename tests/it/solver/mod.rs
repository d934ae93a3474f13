//! Plans with known right answers.

mod cases;
mod paper;

use serde_json::Value;

use crate::support::Folder;

/// Each placement's properties, by rank.
fn placements(folder: &Folder, city: &str) -> Vec<Value> {
    let collection = folder.json(&format!("out/{city}/placements.geojson"));
    let mut rows: Vec<_> = collection["features"]
        .as_array()
        .unwrap()
        .iter()
        .map(|one| one["properties"].clone())
        .collect();
    rows.sort_by_key(|row| row["rank"].as_u64());
    rows
}

/// Runs a config with some `--set` values, and gives the summary of its one city.
fn run(folder: &Folder, config: &std::path::Path, city: &str, settings: &[&str]) -> Value {
    let mut arguments = vec!["run", config.to_str().unwrap(), "--out", "out"];
    arguments.extend(settings.iter().flat_map(|setting| ["--set", setting]));
    folder.airsite(&arguments).succeeds();
    folder.json(&format!("out/{city}/summary.json"))
}
