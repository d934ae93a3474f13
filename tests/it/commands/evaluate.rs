use super::*;
use crate::support::{assert_near, number};

#[test]
fn a_plan_scores_the_same_when_it_is_brought_back() {
    let folder = one_town();
    folder.write("stations.csv", "name,lon,lat\nOld mill,77.1012,20.1034\n");
    let settings = "--set constraints.existing=stations.csv --set instruments.budget=134000";
    airsite(&folder, &format!("run {settings}")).succeeds();
    let before = files(&folder, "outputs");
    let plan = folder.json("outputs/aler/summary.json");
    for format in ["csv", "geojson", "shp", "gpkg", "kml"] {
        let line = format!("evaluate {settings} --sites outputs/aler/placements.{format}");
        let account = airsite(&folder, &line).succeeds().stdout;
        let given = folder.json("outputs/aler/evaluate/summary.json");
        assert_near(number(&given["satisfaction"]), number(&plan["satisfaction"]), 1e-3);
        for key in ["cost", "sensors", "monitors", "existing"] {
            assert_eq!(given[key], plan[key], "{format}: {key}");
        }
        assert_eq!(given["violations"], serde_json::json!([]));
        assert!(account.contains("the same"), "{account}");
    }
    let mut after = files(&folder, "outputs");
    after.retain(|path, _| !path.contains("evaluate"));
    assert_same(&after, &before);
}

#[test]
fn the_comparison_is_with_the_best_plan_of_the_same_cost() {
    let folder = one_town();
    folder.write(
        "mine.csv",
        "lon,lat,type\n77.08,20.08,monitor\n77.09,20.08,monitor\n77.08,20.09,sensor\n",
    );
    let account =
        airsite(&folder, "evaluate --sites mine.csv --set solver.method=greedy").succeeds().stdout;
    airsite(&folder, "run --set instruments.budget=247000").succeeds();
    let (given, plan) = (
        folder.json("outputs/aler/evaluate/summary.json"),
        folder.json("outputs/aler/summary.json"),
    );
    assert_eq!(given["best"]["satisfaction"], plan["satisfaction"]);
    let lead = number(&plan["satisfaction"]) - number(&given["satisfaction"]);
    assert!(lead > 5.0 && account.contains(&format!("({lead:.2} more)")), "{account}");
    assert!(folder.path("outputs/aler/evaluate/report.html").exists());
}

#[test]
fn a_network_that_breaks_the_rules_is_scored_all_the_same() {
    let folder = one_town();
    folder.write("mine.csv", "lon,lat,type\n77.1,20.1,sensor\n");
    let account = airsite(&folder, "evaluate --sites mine.csv --set instruments.budget=1000")
        .succeeds()
        .stdout;
    let given = folder.json("outputs/aler/evaluate/summary.json");
    assert!(number(&given["satisfaction"]) > 20.0 && given["best"].is_null());
    let violations = given["violations"].as_array().unwrap();
    assert_eq!(violations.len(), 2, "the budget and min_monitors: {violations:?}");
    assert!(violations.iter().all(|text| account.contains(text.as_str().unwrap())), "{account}");
}

#[test]
fn a_better_plan_that_costs_less_is_given_with_its_own_cost() {
    let folder = one_town();
    folder.write("mine.csv", "lon,lat\n77.08,20.08\n77.09,20.08\n77.08,20.09\n");
    let account = airsite(&folder, "evaluate --sites mine.csv").succeeds().stdout;
    // All 36 cells are filled before the price of the third monitor is spent.
    assert!(account.contains("2 monitors and 34 sensors, costing 346,000"), "{account}");
    assert!(folder.text("outputs/aler/evaluate/report.html").contains("For 346,000, a plan"));
}

#[test]
fn a_network_that_beats_the_bound_from_between_the_cells_is_told_why() {
    let folder = one_town();
    // The middle of 2 × 2 cells is 0.71 km from each centre. No centre is within 0.8 km of another.
    folder.write("mine.csv", "lon,lat,type\n77.1,20.1,sensor\n");
    let small = "--set city.size_km=2 --set instruments.min_monitors=0 --set instruments.budget=3000 \
                 --set satisfaction.function=radius --set satisfaction.theta_km=0.8";
    let account = |command: &str| airsite(&folder, &format!("{command} {small}")).succeeds().stdout;
    let report = || folder.text("outputs/aler/evaluate/report.html");
    for text in [account("evaluate --sites mine.csv"), report()] {
        assert!(text.contains("at cell centres") && text.contains("scores more because"), "{text}");
    }
    assert!(account("run").contains("at cell centres"));
    for text in [account("evaluate --sites outputs/aler/placements.csv"), report()] {
        assert!(!text.contains("scores more because"), "{text}");
    }
    assert!(account("run --set constraints.candidates=mine.csv").contains("the candidate sites"));
}

#[test]
fn a_missing_file_of_sites_cannot_start() {
    let folder = five_towns();
    let failed =
        ends_with_status(2, airsite(&folder, "evaluate --sites absent.csv"), &["absent.csv"]);
    assert_eq!(failed.stderr.matches("error: ").count(), 1);
}
