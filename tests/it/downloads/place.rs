//! `init --place`.

use super::*;
use crate::support::{assert_near, number};

/// Mollweide is equal-area on a sphere of WGS 84's equatorial radius, where at 21.165° N a pixel of
/// 0.01° has 1.1132² × cos 21.165° km².
const PIXELS_IN_A_SQUARE: f64 = 64.0 / 1.15562;

#[test]
fn a_name_becomes_a_plan_that_needs_neither_the_cache_nor_the_network() {
    let user = User::new();
    user.folder.write("stations.csv", "lon,lat\n72.654,21.165\n");
    let init = ["init", "new", "--place=surat", "--budget=131000", "--stations=stations.csv"];
    let said = user.airsite(&init).succeeds().stdout;
    assert!(said.contains("Surat, India") && said.contains("7,100,000"), "{said}");
    assert_eq!(user.server.requests(), [CITIES, WORLDPOP, EDGAR]);

    std::fs::remove_dir_all(user.folder.path("cache")).unwrap();
    std::fs::rename(user.folder.path("new"), user.folder.path("सूरत")).unwrap();
    user.airsite(&["run", "सूरत/pipeline.toml"]).succeeds();
    assert_eq!((user.server.requests().len(), user.files("cache").len()), (0, 0));

    let summary = user.folder.json("सूरत/outputs/surat/summary.json");
    let total = |layer: &str| number(&summary["layers"][layer]["total"]);
    assert_near(total("population"), 100.0 * PIXELS_IN_A_SQUARE, 10.0);
    assert_near(total("emissions"), 0.5 * PIXELS_IN_A_SQUARE, 0.05);
    assert_eq!(
        ["existing", "monitors", "sensors"].map(|key| number(&summary[key])),
        [1.0, 1.0, 3.0]
    );

    let config = user.folder.text("सूरत/pipeline.toml");
    assert!(!config.contains('\\'), "{config}");
    assert_eq!(config.matches("in US dollars").count(), 2, "{config}");
    for text in [config, user.folder.text("सूरत/outputs/surat/report.html")] {
        for credit in ["WorldPop", "EDGAR v8.1", "GHS-UCDB", "built-up area", "CC BY 4.0"] {
            assert!(text.contains(credit), "no {credit} in {text}");
        }
    }
}

#[test]
fn a_second_project_downloads_nothing() {
    let user = User::new();
    user.airsite(&["init", "a", "--place=Surat"]).succeeds();
    user.server.requests();
    user.airsite(&["init", "b", "--place=Hyderabad", "--country=IND"]).succeeds();
    user.airsite(&["init", "b", "--place=Karachi"]).fails_with(&["never overwrites"]);
    assert_eq!(user.server.requests(), [""; 0]);
}

#[test]
fn a_repeated_name_lists_the_choices_and_one_can_be_taken() {
    let user = User::new();
    user.airsite(&["init", "--place=Hyderabad"]).fails_with(&[
        "India: 9,400,000 people",
        "Pakistan: 2,100,000 people",
        "--country",
    ]);
    user.airsite(&["init", "--place=Aurangabad", "--country=IND"]).fails_with(&[
        "--place 12",
        "1,500,000",
        "--place 13",
        "120,000",
    ]);
    assert_eq!(
        (user.server.requests(), user.files("")),
        (vec![CITIES.into()], vec!["cache".into()])
    );
    user.airsite(&["init", "--place=12"]).succeeds();
    assert!(user.folder.text("pipeline.toml").contains("name = \"Aurangabad\""));
}

#[test]
fn an_unknown_name_gives_the_nearest_and_another_way() {
    let user = User::new();
    for (place, country, first) in
        [("Suart", "IND", "Surat"), ("delhi", "IND", "New Delhi"), ("Surat", "PAK", "Surat, India")]
    {
        let said = user.airsite(&["init", "--place", place, "--country", country]);
        let said = said.fails_with(&["--center"]).stderr;
        assert!(
            said.lines().find(|line| line.contains("people")).unwrap().contains(first),
            "{said}"
        );
    }
    user.server.requests();
    let town = ["init", "--place=Olpad", "--center=72.75,21.33", "--size-km=5"];
    user.airsite(&town).fails_with(&["--country"]);
    user.airsite(&[&town[..], &["--country=IND"]].concat()).succeeds();
    user.airsite(&["run"]).succeeds();
    assert_eq!(user.folder.json("outputs/olpad/summary.json")["cells"], 25);
    assert!(!user.folder.text("outputs/olpad/report.html").contains("GHS-UCDB"));
}

#[test]
fn the_country_comes_from_the_list_or_else_from_the_user() {
    let user = User::new();
    user.airsite(&["init", "--place=sao-paulo"]).fails_with(&["BRA/v1/1km_ua/constrained/bra_pop"]);
    user.airsite(&["init", "--place=Border Town"]).fails_with(&["not known", "--country"]);
    user.airsite(&["init", "--place=Border Town", "--country=IND"]).succeeds();
}

#[test]
fn a_user_s_own_file_is_not_downloaded() {
    let user = User::new();
    user.folder.write("my_pop_2020.tif", &*POPULATION);
    user.airsite(&["init", "--place=Surat", "--population=my_pop_2020.tif"]).succeeds();
    assert_eq!(user.server.requests(), [CITIES, EDGAR]);
    assert!(!user.folder.text("pipeline.toml").contains("WorldPop"));
}

#[test]
fn a_failure_writes_nothing_and_can_be_got_round() {
    let user = User::new();
    user.airsite(&["init", "a/b", "--place=Surat", "--budget=5"]).fails_with(&["244,000"]);
    user.airsite(&["init", "a/b", "--place=New Delhi"]).fails_with(&["Nothing was written"]);
    assert_eq!(user.files(""), ["cache"]);

    let user = User::new();
    user.server.serve(EDGAR, [Reply::Status(404)]);
    user.airsite(&["init", "a", "--place=Surat"]).fails_with(&[EDGAR, "--no-emissions"]);
    assert_eq!(user.files(""), ["cache"]);
    user.airsite(&["init", "a", "--place=Surat", "--no-emissions"]).succeeds();
    user.folder.write(&format!("cache/{}", name(EDGAR)), &*EMISSIONS);
    user.airsite(&["init", "b", "--place=Surat"]).succeeds();
    let has_emissions = |dir| user.folder.text(&format!("{dir}/pipeline.toml")).contains("EDGAR");
    assert_eq!(["a", "b"].map(has_emissions), [false, true]);
}

#[test]
fn a_doubtful_city_or_download_is_named() {
    let user = User::new();
    user.airsite(&["init", "--place=Paulo"]).fails_with(&[
        "far larger",
        "--place 17",
        "--place 19",
    ]);
    user.airsite(&["init", "--place=lodz"]).fails_with(&["pol_pop"]);
    // The stand-in's raster does not reach Delhi, and has few people in Surat.
    user.airsite(&["init", "--place=New Delhi"]).fails_with(&["to fetch it again", "cache"]);
    let said = user.airsite(&["init", "--place=Surat"]).succeeds().stderr;
    assert!(said.contains("the list of cities says 7,100,000"), "{said}");
}
