use std::collections::BTreeSet;

use gdal::vector::LayerAccess;

use super::*;

fn cities_on_the_map(folder: &Folder) -> Vec<String> {
    let dataset = gdal::Dataset::open(folder.path("outputs/placements.gpkg")).unwrap();
    let mut layer = dataset.layer_by_name("placements").unwrap();
    let city = layer.defn().field_index("city").unwrap();
    let cities: BTreeSet<_> =
        layer.features().map(|feature| feature.field_as_string(city).unwrap().unwrap()).collect();
    cities.into_iter().collect()
}

fn statuses(folder: &Folder) -> String {
    column(&rows(folder, "outputs/summary.csv"), "status").join(" ")
}

#[test]
fn a_bad_city_stops_no_other_and_its_earlier_plan_is_not_passed_off() {
    let folder = five_towns();
    airsite(&folder, "run").succeeds();
    let good = results(&folder, "outputs");
    edit(&folder, "towns.csv", "77.3", "67.3");
    for line in ["run", "merge", "run --resume", "run --city Bori"] {
        ends_with_status(1, airsite(&folder, line), &["error: Bori: ", "people.tif"]);
        assert_eq!(statuses(&folder), "ok failed ok ok ok", "{line}");
        let row = &rows(&folder, "outputs/summary.csv")[1];
        assert!(row["error"].contains("people.tif") && row["satisfaction"].is_empty(), "{line}");
        assert_eq!(cities_on_the_map(&folder), ["Aler", "Chas", "Dewas", "Eral"]);
        assert!(!folder.text("outputs/index.html").contains("bori/report.html"));
        assert!(folder.text("outputs/bori/FAILED.txt").contains("earlier run"));
    }

    edit(&folder, "towns.csv", "67.3", "77.3");
    airsite(&folder, "run --resume").succeeds();
    assert_same(&results(&folder, "outputs"), &good);
}

#[test]
fn a_first_batch_in_which_all_fail_still_gives_the_reasons() {
    let folder = five_towns();
    ends_with_status(1, airsite(&folder, "run --set instruments.budget=1000"), &["244,000"]);
    assert_eq!(statuses(&folder), "failed failed failed failed failed");
}

#[test]
fn shards_and_a_merge_equal_one_run() {
    let folder = five_towns();
    edit(&folder, "towns.csv", "77.3", "67.3");
    ends_with_status(1, airsite(&folder, "run --out single"), &["Bori"]);
    assert_eq!(planned(&airsite(&folder, "run --shard 3/3").succeeds()), ["Chas"]);
    assert_eq!(planned(&airsite(&folder, "run --shard 1/3").succeeds()), ["Aler", "Dewas"]);
    assert_eq!(
        planned(&ends_with_status(1, airsite(&folder, "run --shard 2/3"), &["Bori"])),
        ["Eral"]
    );
    assert!(planned(&airsite(&folder, "run --shard 9/9").succeeds()).is_empty());
    assert!(!folder.path("outputs/summary.csv").exists());
    ends_with_status(1, airsite(&folder, "merge"), &["Bori"]);
    assert_same(&results(&folder, "outputs"), &results(&folder, "single"));
}

#[test]
fn merge_names_each_city_that_is_missing_stale_or_damaged() {
    let folder = five_towns();
    airsite(&folder, "run --shard 1/2").succeeds();
    airsite(&folder, "run --shard 2/5 --set solver.seed=1").succeeds();
    folder.write("outputs/eral/placements.geojson", "{}");
    let words = ["Bori: out of date", "Dewas: missing", "Eral: incomplete", "placements.geojson"];
    ends_with_status(1, airsite(&folder, "merge"), &words);
    assert_eq!(statuses(&folder), "ok failed ok failed failed");
    assert_eq!(cities_on_the_map(&folder), ["Aler", "Chas"]);
}

#[test]
fn a_merge_that_finds_no_current_plan_keeps_the_batch_files() {
    let folder = five_towns();
    airsite(&folder, "run").succeeds();
    let before = files(&folder, "outputs");
    ends_with_status(1, airsite(&folder, "merge --set solver.seed=1"), &["5 of 5", "--set"]);
    assert_same(&files(&folder, "outputs"), &before);
}

#[test]
fn merge_takes_the_set_values_that_every_shard_had_and_says_so() {
    let folder = five_towns();
    for line in ["run --shard 1/2", "run --shard 2/2", "run --out single"] {
        airsite(&folder, &format!("{line} --set instruments.budget=250000")).succeeds();
    }
    assert!(
        airsite(&folder, "merge").succeeds().stderr.contains("--set instruments.budget=250000")
    );
    assert_same(&results(&folder, "outputs"), &results(&folder, "single"));
}

#[test]
fn planning_one_city_keeps_the_others_in_the_batch_files() {
    let folder = five_towns();
    airsite(&folder, "run").succeeds();
    edit(&folder, "towns.csv", "77.3", "77.32");
    assert_eq!(planned(&airsite(&folder, "run --city BORI").succeeds()), ["Bori"]);
    airsite(&folder, "run --out single").succeeds();
    assert_same(&results(&folder, "outputs"), &results(&folder, "single"));
}

#[test]
fn trying_a_setting_on_one_city_keeps_the_others_in_the_batch_files() {
    let folder = five_towns();
    airsite(&folder, "run").succeeds();
    airsite(&folder, "run --city Bori --set instruments.budget=300000").succeeds();
    airsite(&folder, "run --city Chas --set instruments.budget=250000").succeeds();
    let budgets = numbers(&rows(&folder, "outputs/summary.csv"), "budget");
    assert_eq!(budgets, [256_000.0, 300_000.0, 250_000.0, 256_000.0, 256_000.0]);

    edit(&folder, "towns.csv", "77.3", "77.32");
    airsite(&folder, "run --city Chas").succeeds();
    assert_eq!(statuses(&folder), "ok failed ok ok ok");
}

#[test]
fn a_repeated_name_selects_both_cities_and_a_folder_name_one() {
    let folder = five_towns();
    edit(&folder, "towns.csv", "Eral", "Aler");
    airsite(&folder, "run --city Aler").succeeds();
    assert_eq!(statuses(&folder), "ok ok");
    assert!(folder.text("outputs/index.html").contains("Aler</a> <small>aler-2</small>"));
    let slugs: Vec<_> = results(&folder, "outputs")
        .into_keys()
        .filter_map(|path| Some(path.strip_suffix("/summary.json")?.to_owned()))
        .collect();
    let longer = slugs.iter().max_by_key(|slug| slug.len()).unwrap();
    assert_eq!(planned(&airsite(&folder, &format!("run --city {longer}")).succeeds()).len(), 1);
}

#[test]
fn the_batch_files_go_as_soon_as_they_are_untrue_of_one_city() {
    let folder = five_towns();
    let batch_files = || {
        let names = results(&folder, "outputs").into_keys();
        names.filter(|name| !name.contains('/')).count()
    };
    for budget in [262_000, 1000] {
        airsite(&folder, "run").succeeds();
        airsite(&folder, "run --shard 1/5 --resume").succeeds();
        assert_eq!(batch_files(), 4);
        airsite(&folder, &format!("run --shard 1/5 --set instruments.budget={budget}"));
        assert_eq!(batch_files(), 0, "{budget}");
    }
}

#[test]
fn a_command_that_leaves_earlier_results_in_place_says_so() {
    let folder = five_towns();
    let fails = |command| airsite(&folder, &format!("{command} --set instruments.budget=1000"));
    airsite(&folder, "run").succeeds();
    for command in ["run", "merge"] {
        ends_with_status(1, fails(command), &["in outputs are of an earlier run"]);
    }
}

#[test]
fn planning_one_city_warns_of_others_that_are_no_longer_current() {
    let folder = five_towns();
    airsite(&folder, "run").succeeds();
    assert_eq!(airsite(&folder, "run --city Aler --quiet").succeeds().stderr, "");
    edit(&folder, "pipeline.toml", "theta_km = 2.0", "theta_km = 2.5");
    let warnings = airsite(&folder, "run --city Aler").succeeds().stderr;
    assert!(warnings.contains("for 4 of the other cities"), "{warnings}");
}
