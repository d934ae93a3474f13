//! The 3 × 3 example of the paper's appendices C and D.

use super::{placements, run};
use crate::support::{Folder, assert_near, number, project};

const CONFIG: &str = "examples/paper-3x3/pipeline.toml";
const APPENDIX_C: [&str; 3] =
    ["instruments.budget=16500", "instruments.sensor_cost=200", "instruments.monitor_cost=8000"];

fn cells(folder: &Folder, kind: &str) -> Vec<u64> {
    let of_kind = placements(folder, "paper").into_iter().filter(|row| row["type"] == kind);
    let mut cells: Vec<_> = of_kind.map(|row| row["cell"].as_u64().unwrap()).collect();
    cells.sort_unstable();
    cells
}

#[test]
fn greedy_gives_appendix_c_cell_for_cell() {
    let folder = Folder::new();
    let summary = run(&folder, &project(CONFIG), "paper", &APPENDIX_C);
    assert_eq!((cells(&folder, "monitor"), cells(&folder, "sensor")), (vec![1, 2], vec![3, 9]));
    assert_near(number(&summary["satisfaction"]), 77.7792, 0.0005);
    assert_eq!(number(&summary["cost"]), 16_400.0);
}

#[test]
fn greedy_gives_appendix_d_cell_for_cell() {
    let folder = Folder::new();
    let summary = run(&folder, &project(CONFIG), "paper", &[]);
    assert_eq!((cells(&folder, "monitor"), cells(&folder, "sensor")), (vec![1, 2], vec![3, 4, 9]));
    assert_near(number(&summary["satisfaction"]), 83.8154, 0.0005);
    assert!(summary["upper_bound"].is_null() && summary["gap_percent"].is_null());
}

#[test]
fn best_proves_the_papers_plan_and_genetic_finds_it() {
    let folder = Folder::new();
    let best = run(&folder, &project(CONFIG), "paper", &["solver.method=best"]);
    assert_near(number(&best["satisfaction"]), 83.8154, 0.0005);
    assert!((83.8154..83.9).contains(&number(&best["upper_bound"])), "{best}");
    let genetic = run(&folder, &project(CONFIG), "paper", &["solver.method=genetic"]);
    assert_near(number(&genetic["satisfaction"]), 83.8154, 0.0005);
}

#[test]
fn evaluate_gives_appendix_ds_four_values() {
    let folder = Folder::new();
    run(&folder, &project(CONFIG), "paper", &["instruments.budget=1000000"]);
    let centres = placements(&folder, "paper");
    let row = |cell: u64, kind: &str| {
        let centre = centres.iter().find(|row| row["cell"] == cell).unwrap();
        format!("{},{},{kind}\n", centre["lon"], centre["lat"])
    };
    for (monitor, sensor, printed) in
        [(1, 3, 83.8154), (1, 7, 80.2608), (5, 3, 68.7521), (5, 7, 65.1975)]
    {
        let rows = [
            row(monitor, "monitor"),
            row(2, "monitor"),
            row(sensor, "sensor"),
            row(4, "sensor"),
            row(9, "sensor"),
        ];
        folder.write("sites.csv", format!("lon,lat,type\n{}", rows.concat()));
        folder
            .airsite(&[
                "evaluate",
                project(CONFIG).to_str().unwrap(),
                "--sites",
                "sites.csv",
                "--out",
                "out",
            ])
            .succeeds();
        assert_near(
            number(&folder.json("out/paper/evaluate/summary.json")["satisfaction"]),
            printed,
            0.0005,
        );
    }
}

#[test]
fn the_smallest_budget_is_two_monitors_and_one_sensor() {
    let folder = Folder::new();
    let config = project(CONFIG);
    folder
        .airsite(&[
            "run",
            config.to_str().unwrap(),
            "--out",
            "out",
            "--set",
            "instruments.budget=246999",
        ])
        .fails_with(&["247,000"]);
    assert_eq!(
        number(&run(&folder, &config, "paper", &["instruments.budget=247000"])["cost"]),
        247_000.0
    );
}
