use super::*;

#[test]
fn check_says_how_the_inputs_were_understood_and_writes_nothing() {
    let folder = one_town();
    // 500 people per km² on 36 km².
    folder.geotiff(
        "xyz_pd_2020_1km.tif",
        "EPSG:4326",
        [77.0, 0.01, 0.0, 20.2, 0.0, -0.01],
        20,
        &[500.0; 400],
    );
    edit(
        &folder,
        "pipeline.toml",
        "path = \"people.tif\"\nkind = \"count\"",
        "path = 'xyz_pd_2020_1km.tif'",
    );
    let before = files(&folder, "");
    let account = airsite(&folder, "check --set constraints.sensor_in_any=[7,9]").succeeds().stdout;
    for words in [
        "EPSG:4326",
        "kind: density",
        "_pd_",
        "total: 18,000 people",
        "covers 100.0%",
        "sensor_in_any",
        "yes",
        "need 247,000",
    ] {
        assert!(account.contains(words), "no {words:?} in {account}");
    }
    assert_same(&files(&folder, ""), &before);
    assert!(!folder.path("outputs").exists());
}

#[test]
fn an_infeasible_city_is_still_described() {
    let finished = ends_with_status(
        1,
        airsite(&one_town(), "check --set instruments.budget=1000"),
        &["244,000"],
    );
    assert!(
        finished.stdout.contains("kind: count") && finished.stdout.contains(" no: "),
        "{}",
        finished.stdout
    );
}

#[test]
fn one_bad_city_does_not_hide_the_others() {
    let folder = five_towns();
    edit(&folder, "towns.csv", "77.3", "67.3");
    let finished = ends_with_status(1, airsite(&folder, "check"), &["error: Bori: "]);
    assert!(
        finished.stdout.contains("Eral")
            && finished.stdout.contains("4 of 5 cities can be planned")
    );
}
