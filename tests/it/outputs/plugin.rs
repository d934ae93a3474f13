//! The plugin in a real QGIS: through `qgis_process`, and as the desktop runs it (`in_plugin.py`).
#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use super::qgis::isolated;
use super::{CITY, boxes, city_file, passes, planned_batch, python, town};
use crate::support::{Folder, project};

const PROGRAM: &str = env!("CARGO_BIN_EXE_airsite");

/// The town, with the plugin installed from its zip.
fn town_with_plugin() -> Folder {
    with_plugin(town(), None)
}

/// `program` is a folder for the plugin to carry.
fn with_plugin(folder: Folder, program: Option<&str>) -> Folder {
    let zip = folder.path("airsite.zip");
    let mut package = Command::new("/usr/bin/python3");
    let program = program.map(|name| folder.path(name));
    passes(package.arg(project("qgis/package.py")).arg(&zip).args(program));
    let mut archive = zip::ZipArchive::new(std::fs::File::open(zip).unwrap()).unwrap();
    archive.extract(folder.path("plugins")).unwrap();
    folder
}

fn dialog(folder: &Folder) -> Value {
    json!({
        "NAME": CITY,
        "BOUNDARY": folder.path("wards.geojson"),
        "POPULATION": folder.path("people.tif"),
        "POPULATION_KIND": 1,
        "EXISTING": folder.path("stations.csv"),
        "BUDGET": 60_000,
        "SENSOR_COST": 2500,
        "MONITOR_COST": 20_000,
        "MIN_MONITORS": 3,
        "CELL_KM": 0.8,
        "THETA_KM": 2,
        "OUTPUT": folder.path("from QGIS"),
    })
}

fn check(folder: &Folder, name: &str, program: &Path) {
    let mut command = isolated(python(folder, "in_plugin.py"), folder);
    passes(command.arg(name).arg(program).arg(dialog(folder).to_string()));
}

fn script(folder: &Folder, text: &str) -> std::path::PathBuf {
    let path = folder.write("wrapper", format!("#!/bin/sh\n{text}\n"));
    std::fs::set_permissions(&path, std::fs::Permissions::from_mode(0o755)).unwrap();
    path
}

/// The command that runs an algorithm, with the program's folder on PATH.
fn qgis_process(folder: &Folder, algorithm: &str, values: &Value) -> Command {
    // Debian 12's wrapper script adds an option that only the desktop program knows.
    let unwrapped = Path::new("/usr/bin/qgis_process.bin");
    let name = if unwrapped.exists() { unwrapped } else { Path::new("qgis_process") };
    let tool = || isolated(Command::new(name), folder);
    if !folder.path("home").exists() {
        passes(tool().args(["plugins", "enable", "airsite"]));
    }
    let values = values.as_object().unwrap().iter().map(|(name, value)| match value {
        Value::String(text) => format!("--{name}={text}"),
        number => format!("--{name}={number}"),
    });
    let mut command = tool();
    let programs = Path::new(PROGRAM).parent().unwrap().display();
    command
        .env("PATH", format!("/usr/bin:/bin:{programs}"))
        .args(["run", &format!("airsite:{algorithm}")])
        .args(values);
    command
}

/// A file of the plan that `dialog` makes.
fn from_qgis(name: &str) -> String {
    city_file(name).replacen("outputs", "from QGIS", 1)
}

fn assert_same_sites(folder: &Folder, subfolder: &str) {
    let name = format!("{subfolder}placements.geojson");
    assert_eq!(folder.text(&from_qgis(&name)), folder.text(&city_file(&name)));
}

#[test]
#[ignore = "needs QGIS"]
fn qgis_process_plans_revises_and_scores_as_the_command_line_does() {
    let folder = town_with_plugin();
    let emissions = [1.0, 9.0, 2.0, 30.0];
    folder.geotiff("smoke.tif", "EPSG:4326", [72.8, 0.06, 0.0, 21.2, 0.0, -0.05], 2, &emissions);
    let mut values = dialog(&folder);
    values["EMISSIONS"] = json!(folder.path("smoke.tif"));
    values["EMISSIONS_KIND"] = json!(2);
    let log = passes(&mut qgis_process(&folder, "plan", &values));
    assert!(log.contains("report.html"), "{log}");

    let config = format!(
        r#"
        layers.population = {{ path = "people.tif", kind = "count" }}
        layers.emissions = {{ path = "smoke.tif", kind = "density" }}
        instruments = {{ budget = 60000, sensor_cost = 2500, monitor_cost = 20000, min_monitors = 3 }}
        grid.cell_km = 0.8
        satisfaction.theta_km = 2
        constraints.existing = "stations.csv"
        city = [{{ name = "{CITY}", boundary = "wards.geojson" }}]
        "#
    );
    folder.write("pipeline.toml", config);
    folder.airsite(&["run"]).succeeds();
    let plan = folder.json(&city_file("placements.geojson"));
    assert_eq!(plan["features"].as_array().unwrap().len(), 12);
    assert_same_sites(&folder, "");

    let values =
        json!({ "PLAN": from_qgis("placements.gpkg|layername=placements"), "REJECT": "2, 5" });
    passes(&mut qgis_process(&folder, "revise", &values));
    folder.airsite(&["revise", "--reject", "2,5"]).succeeds();
    assert_same_sites(&folder, "revision-1/");

    folder.write("given.csv", "type,lon,lat\nmonitor,72.825,21.175\nsensor,72.895,21.12\n");
    let values = json!({ "SITES": "given.csv", "CONFIG": "from QGIS/from-qgis.toml" });
    passes(&mut qgis_process(&folder, "evaluate", &values));
    folder.airsite(&["evaluate", "--sites", "given.csv"]).succeeds();
    assert_same_sites(&folder, "evaluate/");
}

#[test]
#[ignore = "needs QGIS"]
fn qgis_process_takes_amounts_as_text_with_a_target_running_costs_and_zones() {
    let folder = town_with_plugin();
    folder.write("works.geojson", boxes(&[[72.80, 21.10, 72.83, 21.13]]));
    folder.write("stations.csv", "name,lon,lat\nInside,72.85,21.15\nNext door,72.925,21.15\n");
    let mut values = dialog(&folder);
    let more = json!({
        "BUDGET": "5,00,00,000",
        "SENSOR_COST": "Rs. 60,000/-",
        "MONITOR_COST": "1.2 crore",
        "MIN_MONITORS": 0,
        "YEARS": 5,
        "SENSOR_RUNNING_COST": "15k",
        "TARGET_PERCENT": 70,
        "TARGET_KM": 2,
        "NEIGHBOURS_KM": 3,
        "NO_INSTRUMENT": "lake.geojson",
        "MONITOR_IN_EACH": "works.geojson",
    });
    values.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    passes(&mut qgis_process(&folder, "plan", &values));
    assert_eq!(folder.json(&from_qgis("summary.json"))["budget"], 5e7);

    let config = format!(
        r#"
        layers.population = {{ path = "people.tif", kind = "count" }}
        grid.cell_km = 0.8
        satisfaction.theta_km = 2
        target = {{ people_percent = 70, within_km = 2 }}
        city = [{{ name = "{CITY}", boundary = "wards.geojson" }}]
        [instruments]
        budget = 50_000_000
        sensor_cost = 60_000
        monitor_cost = 12_000_000
        min_monitors = 0
        years = 5
        sensor_running_cost = 15_000
        [constraints]
        existing = "stations.csv"
        neighbours_km = 3
        no_instrument = "lake.geojson"
        monitor_in_each = "works.geojson"
        "#
    );
    folder.write("pipeline.toml", config);
    folder.airsite(&["run"]).succeeds();
    assert!(folder.text(&city_file("placements.csv")).contains(",neighbour,"));
    assert_same_sites(&folder, "");
}

#[test]
#[ignore = "needs QGIS"]
fn qgis_process_runs_a_batch_and_names_the_city_that_failed() {
    let folder = with_plugin(planned_batch(), None);
    let values = json!({ "CONFIG": "pipeline.toml", "OUTPUT": folder.path("from QGIS") });
    let output = qgis_process(&folder, "run", &values).output().unwrap();
    let log = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{log}");
    assert!(log.contains("<i>Far</i>: ") && log.contains("from QGIS/index.html"), "{log}");
    assert_same_sites(&folder, "");
    check(&folder, "batch", Path::new(PROGRAM));
}

#[test]
#[ignore = "needs QGIS"]
fn without_the_program_the_plugin_says_how_to_install_it() {
    let folder = town_with_plugin();
    let mut command = qgis_process(&folder, "plan", &dialog(&folder));
    let output = command.env("PATH", "/usr/bin:/bin").output().unwrap();
    let log = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(!output.status.success() && log.contains("cargo install"), "{log}");
}

#[test]
#[ignore = "needs QGIS"]
fn errors_name_the_dialog_s_fields() {
    check(&town_with_plugin(), "errors", Path::new(PROGRAM));
}

#[test]
#[ignore = "needs QGIS"]
fn sublayers_and_bands_are_read() {
    check(&town_with_plugin(), "sublayers", Path::new(PROGRAM));
}

#[test]
#[ignore = "needs QGIS"]
fn a_layers_own_crs_and_no_data_value_are_used() {
    check(&town_with_plugin(), "properties", Path::new(PROGRAM));
}

#[test]
#[ignore = "needs QGIS"]
fn a_second_run_closes_the_first_one_s_files_and_replaces_its_group() {
    let folder = town_with_plugin();
    let text = format!("ls -l /proc/$PPID/fd >open-files.txt\nexec '{PROGRAM}' \"$@\"");
    check(&folder, "second_run", &script(&folder, &text));
}

#[test]
#[ignore = "needs QGIS"]
fn selected_sites_are_replaced_and_dragged_ones_taken_in() {
    check(&town_with_plugin(), "survey", Path::new(PROGRAM));
}

#[test]
#[ignore = "needs QGIS"]
fn the_plugin_s_own_program_comes_after_the_user_s_and_before_one_on_path() {
    let folder = town();
    // Not runnable, as after Install from ZIP.
    folder.write("carried/airsite", format!("#!/bin/sh\n: >\"$0.ran\"\nexec '{PROGRAM}' \"$@\"\n"));
    let folder = with_plugin(folder, Some("carried"));
    let mark = folder.path("plugins/airsite/program/airsite.ran");
    check(&folder, "first_run", Path::new(PROGRAM));
    assert!(!mark.exists());

    std::fs::remove_dir_all(folder.path("home")).unwrap();
    passes(&mut qgis_process(&folder, "plan", &dialog(&folder)));
    assert!(mark.exists());
}

#[test]
#[ignore = "needs QGIS"]
fn cancelling_stops_the_program() {
    let folder = town_with_plugin();
    let text = "echo $$ >program.pid\necho '[20%] solving' >&2\nexec sleep 600";
    check(&folder, "cancel", &script(&folder, text));
}
