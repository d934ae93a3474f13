//! Real cities, against values from exactextract, pyproj and HiGHS.

use serde_json::Value;

use super::{placements, run};
use crate::support::{Folder, assert_near, number, shared};

fn run_case(folder: &Folder, case: &str, settings: &[&str]) -> Value {
    run(
        folder,
        &shared(&format!("cases/{case}.toml")),
        case.trim_end_matches("-existing"),
        settings,
    )
}

#[test]
#[ignore = "needs the real data in ../shared"]
fn greedy_and_best_reach_the_known_values() {
    for (case, instruments, greedy, optimum) in [
        ("mumbai", 15.0, 71.4224, Some(72.3664)),
        ("dhaka", 19.0, 38.7602, Some(39.3119)),
        ("delhi", 50.0, 44.6392, None),
        ("delhi-existing", 50.0, 53.5850, Some(54.0345)),
    ] {
        let folder = Folder::new();
        assert_near(
            number(&run_case(&folder, case, &["solver.method=greedy"])["satisfaction"]),
            greedy,
            0.01,
        );
        let best = run_case(&folder, case, &[]);
        assert_eq!(number(&best["sensors"]) + number(&best["monitors"]), instruments, "{case}");
        assert_near(number(&best["greedy_satisfaction"]), greedy, 0.01);
        assert!(number(&best["gap_percent"]) <= 0.1, "{case}: {}", best["gap_percent"]);
        if let Some(optimum) = optimum {
            assert!(number(&best["upper_bound"]) >= optimum, "{case}: {}", best["upper_bound"]);
            assert_near(number(&best["satisfaction"]), optimum, 0.01);
        }
        assert_near(
            number(&best["existing_satisfaction"]),
            if case.ends_with("existing") { 34.2879 } else { 0.0 },
            0.01,
        );
    }
}

#[test]
#[ignore = "needs the real data in ../shared"]
fn genetic_is_at_least_as_good_as_greedy_on_mumbai() {
    let summary = run_case(&Folder::new(), "mumbai", &["solver.method=genetic"]);
    assert!(
        (71.4224..72.37).contains(&number(&summary["satisfaction"])),
        "{}",
        summary["satisfaction"]
    );
}

#[test]
#[ignore = "needs the real data in ../shared"]
fn mumbai_with_a_sensor_in_every_ward_is_proved() {
    let folder = Folder::new();
    let wards =
        format!("constraints.sensor_in_each={}", shared("data/mumbai/wards.geojson").display());
    let summary = run_case(&folder, "mumbai", &["instruments.budget=340000", &wards]);
    assert!(number(&summary["gap_percent"]) <= 0.1, "{}", summary["gap_percent"]);

    use gdal::vector::{Geometry, LayerAccess};
    let sensors = placements(&folder, "mumbai").into_iter().filter(|row| row["type"] == "sensor");
    let point =
        |row: Value| Geometry::from_wkt(&format!("POINT ({} {})", row["lon"], row["lat"])).unwrap();
    let sensors: Vec<_> = sensors.map(point).collect();
    let wards = gdal::Dataset::open(shared("data/mumbai/wards.geojson")).unwrap();
    let mut wards = wards.layer(0).unwrap();
    let served = wards
        .features()
        .filter(|ward| sensors.iter().any(|sensor| ward.geometry().unwrap().contains(sensor)));
    assert_eq!(served.count(), 24);
}

/// A plan of 20.638 is known, from ../shared/method.md.
#[test]
#[ignore = "needs the real data in ../shared"]
fn a_city_and_the_country_around_it_are_proved_on_every_seed() {
    let config = shared("cases/hard/around-dhaka.toml");
    for seed in 0..3 {
        let settings = ["city.size_km=150", &format!("solver.seed={seed}")];
        let summary = run(&Folder::new(), &config, "around-dhaka", &settings);
        assert!(number(&summary["gap_percent"]) <= 0.1, "{seed}: {}", summary["gap_percent"]);
        assert!(number(&summary["upper_bound"]) >= 20.6375, "{seed}: {}", summary["upper_bound"]);
    }
}

/// Release 0.1.0 found a plan of 67.2717, and the linear relaxation is a little over 0.1% above it.
#[test]
#[ignore = "needs the real data in ../shared"]
fn delhi_with_200_instruments_is_proved() {
    let summary = run_case(&Folder::new(), "delhi", &["instruments.budget=838000"]);
    assert!(number(&summary["gap_percent"]) <= 0.1, "{}", summary["gap_percent"]);
    assert!(number(&summary["upper_bound"]) >= 67.2717, "{}", summary["upper_bound"]);
}

#[test]
#[ignore = "needs the real data in ../shared"]
fn ninety_overlapping_zones_get_the_13_sensors_of_their_witness_and_no_fewer() {
    let (folder, config) = (Folder::new(), shared("cases/hard/overlapping-zones/pipeline.toml"));
    assert_eq!(run(&folder, &config, "town", &[])["sensors"], 13);
    let fewer = ["run", config.to_str().unwrap(), "--out=out", "--set=instruments.budget=36000"];
    folder.airsite(&fewer).fails_with(&["39,000"]);
}
