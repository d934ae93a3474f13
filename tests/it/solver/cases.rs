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
