//! What `evaluate` reads from a user's sites, and the constraints that it finds broken.

use super::town::{Plan, Town, rectangle};
use crate::support::{assert_near, number};

#[track_caller]
fn evaluate(town: &Town, sites: &str, settings: &[&str]) -> (Plan, String) {
    let said = town.with(&["evaluate", "--sites", sites], settings).succeeds().stdout;
    (town.written("outputs/town/evaluate"), said.split_whitespace().collect::<Vec<_>>().join(" "))
}

#[test]
fn a_plan_reads_back_from_every_format_with_nothing_bought_or_counted_twice() {
    let town = Town::new();
    town.points("old.csv", "name,type", &[(3.2, 0.3, "A,monitor"), (0.2, 0.3, "B,sensor")]);
    town.shapes("wards.geojson", &[("Tiny", rectangle(3.1, 3.1, 3.3, 3.3))]);
    let settings = [
        "constraints.existing=old.csv",
        "constraints.sensor_in_each=wards.geojson",
        "instruments.min_monitors=2",
        "instruments.budget=12",
        "output.formats=['geojson', 'shapefile', 'gpkg', 'csv', 'kml']",
    ];
    let plan = town.plan(&settings);
    for format in ["geojson", "shp", "gpkg", "csv", "kml"] {
        // The second time, only the file itself says what exists.
        for settings in [&settings[..4], &settings[1..4]] {
            let (given, said) =
                evaluate(&town, &format!("outputs/town/placements.{format}"), settings);
            for key in ["cost", "sensors", "monitors", "existing", "satisfaction"] {
                assert_near(number(&given.summary[key]), number(&plan.summary[key]), 1e-3);
            }
            assert!(!said.contains("asks for"), "{format}: {said}");
        }
    }
}

#[test]
fn a_row_that_repeats_an_existing_station_is_not_bought() {
    let town = Town::new();
    town.points("old.csv", "name", &[(3.2, 0.3, "A")]);
    town.points("sites.csv", "type", &[(3.2001, 0.3, ""), (1.0, 1.0, "sensor")]);
    let (given, _) = evaluate(&town, "sites.csv", &["constraints.existing=old.csv"]);
    assert_eq!((number(&given.summary["cost"]), number(&given.summary["existing"])), (1.0, 1.0));
}

#[test]
fn every_broken_constraint_is_listed() {
    let town = Town::new();
    town.populate(|cell| if cell == 4 { f64::NAN } else { 10.0 });
    let sites = [
        (0.5, 3.5, "Park,monitor"),
        (1.5, 3.5, "Lake,sensor"),
        (2.3, 3.3, "Stray,sensor"),
        (3.5, 3.5, "Sea,sensor"),
        (9.0, 9.0, "Away,sensor"),
    ];
    town.points("sites.csv", "name,type", &sites);
    town.points(
        "roofs.csv",
        "name",
        &[(0.5, 3.5, "a"), (2.4, 3.3, "b"), (0.5, 0.5, "c"), (1.5, 0.5, "d")],
    );
    let settings = [
        "instruments.min_monitors=2",
        "constraints.no_monitor=[1]",
        "constraints.no_instrument=[2]",
        "constraints.sensor_in_any=[13, 14]",
        "constraints.sensor_in_each=[1, 3]",
        "constraints.candidates=roofs.csv",
    ];
    let (_, said) = evaluate(&town, "sites.csv", &settings);
    let expected = [
        "It costs 13, which is 12 over the budget of 1.",
        "It has 1 monitor, and min_monitors asks for 2.",
        "sensor_in_any asks for one: cells 13, 14.",
        "sensor_in_each asks for one: cell 1.",
        "no_monitor forbids one: Park (line 2) in cell 1.",
        "no_instrument forbids it: Lake (line 3) in cell 2.",
        "not among the candidates: Stray (line 4) in cell 3.",
        "no valid pixel in the cell: Sea (line 5) in cell 4.",
        "nor costed: Away (line 6).",
    ];
    for sentence in expected {
        assert!(said.contains(sentence), "no {sentence:?} in: {said}");
    }
}

#[test]
fn another_citys_network_is_refused() {
    let town = Town::new();
    town.points("sites.csv", "name", &[(90.0, 90.0, "Away")]);
    town.with(&["evaluate", "--sites", "sites.csv"], &[])
        .fails_with(&["sites.csv", "none is in the area"]);
}

#[test]
fn of_a_batchs_plans_only_the_citys_own_is_scored() {
    let town = Town::new();
    let rows = [(1.0, 1.0, "Town,sensor,new,1,0"), (2.0, 2.0, "Neighbour,sensor,new,1,0")];
    town.points("sites.csv", "city,type,status,rank,loss", &rows);
    assert_eq!(evaluate(&town, "sites.csv", &[]).0.summary["sensors"], 1);
}
