use super::*;
use crate::support::{assert_near, number};

const TABLE: &str = "outputs/aler/sweep/sweep.csv";

#[test]
fn every_row_is_the_run_with_those_settings() {
    let folder = one_town();
    airsite(&folder, "sweep --vary instruments.budget=247000:253000:6000 --vary grid.cell_km=1,1.5 --vary solver.method=greedy,best").succeeds();
    let rows = rows(&folder, TABLE);
    assert_eq!(column(&rows, "grid.cell_km"), ["1", "1", "1.5", "1.5", "1", "1", "1.5", "1.5"]);
    for row in &rows {
        let settings = ["instruments.budget", "grid.cell_km", "solver.method"]
            .map(|key| format!("--set {key}={}", row[key]));
        airsite(&folder, &format!("run {}", settings.join(" "))).succeeds();
        let summary = folder.json("outputs/aler/summary.json");
        for key in ["satisfaction", "cost", "sensors", "monitors"] {
            assert_near(row[key].parse().unwrap(), number(&summary[key]), 1e-4);
        }
        let is_greedy = row["solver.method"] == "greedy";
        assert_eq!(row["upper_bound"].is_empty(), is_greedy);
        assert!(!is_greedy || row["similarity"].parse() == Ok(1.0));
    }
    assert!(folder.path("outputs/aler/sweep/sweep.html").exists());
}

#[test]
fn similarity_is_the_share_of_instruments_that_greedy_also_places() {
    let folder = one_town();
    let placed = |method: &str| {
        airsite(&folder, &format!("run --set solver.method={method}")).succeeds();
        let rows = rows(&folder, "outputs/aler/placements.csv");
        rows.iter().map(|row| format!("{} {}", row["cell"], row["type"])).collect::<Vec<_>>()
    };
    let greedy = placed("greedy");
    let shared = placed("best").iter().filter(|instrument| greedy.contains(instrument)).count();
    assert!(shared < 6, "the plans should differ");
    airsite(&folder, "sweep --vary solver.method=best").succeeds();
    assert_near(numbers(&rows(&folder, TABLE), "similarity")[0], shared as f64 / 6.0, 1e-4);
}

#[test]
fn repeats_use_successive_seeds_and_vary_wins_over_set() {
    let folder = one_town();
    let line = "sweep --vary satisfaction.theta_km=1.1:1.3:0.1 --repeats 2 --set solver.seed=7 --set satisfaction.theta_km=9";
    let account = airsite(&folder, line).succeeds().stdout;
    let rows = rows(&folder, TABLE);
    assert_eq!(column(&rows, "satisfaction.theta_km"), ["1.1", "1.1", "1.2", "1.2", "1.3", "1.3"]);
    assert_eq!(column(&rows, "seed"), ["7", "8", "7", "8", "7", "8"]);
    let satisfaction = numbers(&rows, "satisfaction");
    assert!(satisfaction[0] < satisfaction[2] && satisfaction[2] < satisfaction[4]);
    assert!(account.contains("means of 2 seeds"), "{account}");
}

#[test]
fn a_combination_that_fails_is_a_row_with_its_error() {
    let folder = one_town();
    edit(&folder, "pipeline.toml", "budget = 256000", "");
    let finished = airsite(&folder, "sweep --vary instruments.budget=-5,1000,250000").succeeds();
    let rows = rows(&folder, TABLE);
    assert!(
        rows[0]["error"].contains("budget")
            && rows[1]["error"].contains("244,000")
            && rows[2]["error"].is_empty()
    );
    assert_eq!(column(&rows, "sensors"), ["", "", "2"]);
    assert!(finished.stderr.contains("no plan in 2 of 3 rows"), "{}", finished.stderr);

    ends_with_status(
        1,
        airsite(&folder, "sweep --vary instruments.budget=1,2"),
        &["no combination", "244,000"],
    );
    assert_eq!(super::rows(&folder, TABLE), rows);
}

#[test]
fn each_city_gets_its_own_sweep() {
    let folder = five_towns();
    airsite(&folder, "sweep --vary instruments.budget=250000,253000 --city bori --city Eral")
        .succeeds();
    let written: Vec<_> = results(&folder, "outputs").into_keys().collect();
    assert_eq!(
        written,
        [
            "bori/sweep/sweep.csv",
            "bori/sweep/sweep.html",
            "eral/sweep/sweep.csv",
            "eral/sweep/sweep.html"
        ]
    );
}

#[test]
fn a_sweep_that_is_wrong_or_too_large_cannot_start() {
    let folder = five_towns();
    for (flags, word) in [
        ("instruments.bugdet=1,2", "budget"),
        ("output.dir=a,b", "--out"),
        ("instruments.budget=1:5", "three numbers"),
        ("instruments.budget=1:5:0", "step"),
        ("solver.seed=1,2 --vary solver.seed=3", "twice"),
        ("instruments.budget=0:1e15:1", "100,000"),
        ("instruments.budget=1:300:1 --repeats 100", "150,000 plans"),
    ] {
        ends_with_status(2, airsite(&folder, &format!("sweep --vary {flags}")), &[word]);
    }
    assert!(!folder.path("outputs").exists());
}
