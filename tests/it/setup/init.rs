use std::path::MAIN_SEPARATOR;

use serde_json::json;

use super::{squares, write_density};
use crate::support::{Finished, Folder, assert_near, number, shared};

const POPULATION: &str = "--population=downloads/x_pd_2020_1km.tif";
const SQUARE: [&str; 2] = ["--center=72.83,21.17", "--size-km=4"];

fn downloads() -> Folder {
    let folder = Folder::new();
    write_density(&folder, "downloads/x_pd_2020_1km.tif");
    folder
}

fn init_square(folder: &Folder, more: &[&str]) -> Finished {
    folder.airsite(&[&["init", POPULATION], &SQUARE[..], more].concat())
}

#[test]
fn two_commands_make_a_plan_that_moves_with_its_data() {
    let folder = Folder::new();
    // Windows allows no double quote in a name, and its shell knows no other.
    let (data, quote) = if cfg!(windows) { ("it's new", '"') } else { ("it's \"new\"", '\'') };
    write_density(&folder, &format!("all/{data}/x_pd_2020_1km.tif"));
    folder.write("all/navi_mumbai_wards.geojson", squares(&[(json!({}), 72.8)]));
    let population = &format!("--population=all/{data}/x_pd_2020_1km.tif");
    let boundary = "--boundary=all/navi_mumbai_wards.geojson";
    let made = folder.airsite(&["init", "all/my plan", population, boundary]).succeeds();
    let hint = format!("airsite run {quote}all/my plan{MAIN_SEPARATOR}pipeline.toml{quote}");
    assert!(made.stdout.contains(&hint), "{}", made.stdout);
    assert!(folder.text("all/my plan/pipeline.toml").lines().count() < 40);

    std::fs::rename(folder.path("all"), folder.path("moved")).unwrap();
    folder.airsite(&["run", "moved/my plan/pipeline.toml"]).succeeds();
    assert_eq!(folder.json("moved/my plan/outputs/navi-mumbai/summary.json")["monitors"], 2);
}

#[test]
fn the_next_command_finds_a_program_in_the_working_folder() {
    let folder = Folder::new();
    let next = |name| folder.airsite(&["init", name, "--sample"]).succeeds().stdout;
    assert!(next("a").contains("Next: airsite run a"));
    folder.write(&format!("airsite{}", std::env::consts::EXE_SUFFIX), "");
    assert!(next("b").contains(&format!("Next: .{MAIN_SEPARATOR}airsite run b")));
}

#[test]
fn paths_are_written_with_forward_slashes_and_no_prefix() {
    let (folder, elsewhere) = (downloads(), Folder::new());
    let stations = elsewhere.write("stations.csv", "lon,lat\n72.83,21.17\n");
    init_square(&folder, &["a/b", "--stations", stations.to_str().unwrap()]).succeeds();
    let config = folder.text("a/b/pipeline.toml");
    assert!(config.contains("\"../../downloads/x_pd_2020_1km.tif\""), "{config}");
    assert!(!config.contains(['\\', '?']), "{config}");
    folder.airsite(&["run", "a/b/pipeline.toml"]).succeeds();
    assert_eq!(folder.json("a/b/outputs/city/summary.json")["existing"], 1);
}

#[test]
fn further_settings_are_written_with_their_paths_rebased() {
    let folder = downloads();
    folder.write("stations.csv", "lon,lat\n72.83,21.17\n");
    let settings = [
        "plan",
        "--set=city.name=Surat",
        "--set=instruments.budget=125000",
        "--set=constraints.existing=stations.csv",
        "--set=solver.genetic.repair=false",
        "--set=output.dir=results",
    ];
    init_square(&folder, &settings).succeeds();
    folder.airsite(&["run", "plan/pipeline.toml"]).succeeds();
    let summary = folder.json("results/surat/summary.json");
    let figures = ["cells", "existing", "monitors", "sensors"].map(|key| number(&summary[key]));
    assert_eq!(figures, [16.0, 1.0, 1.0, 1.0]);
    assert_eq!(summary["config"]["solver"]["genetic"]["repair"], false);
}

#[test]
fn a_kind_that_nothing_tells_is_asked_for() {
    let folder = downloads();
    write_density(&folder, "inventory.tif");
    init_square(&folder, &["--emissions=inventory.tif"])
        .fails_with(&["inventory.tif", "--set layers.emissions.kind="]);
    init_square(&folder, &["--emissions=inventory.tif", "--set=layers.emissions.kind=density"])
        .succeeds();
    folder.airsite(&["run"]).succeeds();
    let total = &folder.json("outputs/city/summary.json")["layers"]["emissions"]["total"];
    assert_near(number(total), 1600.0, 0.01);
}

#[test]
fn a_config_that_would_not_run_is_not_written() {
    let folder = downloads();
    init_square(&folder, &["new", "--emissions=absent.nc"]).fails_with(&["absent.nc"]);
    init_square(&folder, &["new", "--set=instruments.budget=9"]).fails_with(&["244,000"]);
    let swapped = ["init", "new", POPULATION, "--center=21.17,72.83", "--size-km=4"];
    assert_eq!(folder.airsite(&swapped).fails_with(&["swapped"]).status, Some(2));
    assert!(!folder.path("new").exists());
}

#[test]
fn nothing_is_ever_overwritten() {
    let folder = downloads();
    folder.write("pipeline.toml", "mine");
    init_square(&folder, &[]).fails_with(&["never overwrites"]);
    folder.airsite(&["init", "--sample"]).fails_with(&["never overwrites"]);
    assert_eq!(folder.text("pipeline.toml"), "mine");
    assert!(!folder.path("rasters").exists());

    folder.write("demo/rasters/synthetic_stations.csv", "edited");
    folder.airsite(&["init", "demo", "--sample"]).fails_with(&["synthetic_stations.csv"]);
    assert_eq!(folder.text("demo/rasters/synthetic_stations.csv"), "edited");
    assert!(!folder.path("demo/pipeline.toml").exists());
}

#[test]
fn the_sample_is_laid_out_whole_and_can_be_restored() {
    let folder = Folder::new();
    folder.airsite(&["init", "a/b", "--sample"]).succeeds();
    std::fs::remove_file(folder.path("a/b/pipeline.toml")).unwrap();
    folder.airsite(&["init", "a/b", "--sample"]).succeeds();
    folder.airsite(&["run", "a/b/pipeline.toml"]).succeeds();
    assert_eq!(folder.json("a/b/outputs/synthetic-harbour/summary.json")["existing"], 4);
}

#[test]
#[ignore = "needs the real data in ../shared"]
fn an_untouched_download_becomes_a_plan() {
    let (folder, file) = (Folder::new(), shared("data/bangladesh/bgd_pd_2020_1km.tif"));
    let population = format!("--population={}", file.display());
    folder.airsite(&["init", &population, "--center", "90.40,23.78", "--size-km=20"]).succeeds();
    folder.airsite(&["run"]).succeeds();
    let summary = folder.json("outputs/city/summary.json");
    assert_near(number(&summary["layers"]["population"]["total"]), 12_208_289.0, 1221.0);
}

#[test]
fn the_citys_name_picks_it_from_a_file_of_districts() {
    let folder = downloads();
    let district = |state, name, west| (json!({ "NAME_1": state, "NAME_2": name }), west);
    let districts = squares(&[
        district("Coast", "Port", 72.6),
        district("Coast", "Twin", 72.64),
        district("Hills", "Twin", 73.3),
    ]);
    folder.write("districts.geojson", &districts);
    folder.write("port_wards.geojson", &districts);
    let init = |dir: &str, file: &str, more: &[&str]| {
        folder.airsite(&[&["init", dir, POPULATION, "--boundary", file], more].concat())
    };
    // Each square is 0.04° a side: 4.156 km by 4.429 km, or 18.4 km².
    let area = |dir: &str| {
        let said = folder.airsite(&["check", &format!("{dir}/pipeline.toml")]).succeeds().stdout;
        said.split(" km² in").next().unwrap().rsplit(' ').next().unwrap().to_owned()
    };
    let said = init("a", "districts.geojson", &["--city=port"]).succeeds().stderr;
    assert!(said.contains("only the 1 of its"), "{said}");
    assert!(folder.text("a/pipeline.toml").contains("where = { NAME_2 = \"Port\" }"));
    init("b", "districts.geojson", &["--city=Coast"]).succeeds();
    init("c", "port_wards.geojson", &["--city=Port"]).succeeds();
    let said = init("d", "districts.geojson", &["--city=Portt"]).succeeds().stderr;
    assert!(said.contains("all 3 together") && said.contains("\"Port\"?"), "{said}");
    let flag = "city.boundary.where.NAME_1=Hills";
    init("e", "districts.geojson", &["--city=Twin"]).fails_with(&["far apart", flag]);
    init("e", "districts.geojson", &["--city=Twin", "--set", flag]).succeeds();
    let whole = ["check", "a/pipeline.toml", "--set=city.boundary.where={}"];
    let said = folder.airsite(&whole).succeeds().stderr;
    assert!(said.contains("only one is named") && said.contains("where = { NAME_2 = "), "{said}");
    assert_eq!(["a", "b", "c", "d", "e"].map(area), ["18", "37", "55", "55", "18"]);
}
