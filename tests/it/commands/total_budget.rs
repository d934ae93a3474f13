use super::*;
use crate::support::assert_near;

/// Five minimums of 244,000, then 15 sensors and a little over.
const TOTAL: f64 = 1_266_000.0;

fn sharing_towns() -> Folder {
    let folder = five_towns();
    edit(&folder, "pipeline.toml", "budget = 256000", "");
    edit(&folder, "pipeline.toml", "size_km = 6", &format!("size_km = 6\ntotal_budget = {TOTAL}"));
    folder
}

fn people_served(rows: &[Row]) -> f64 {
    numbers(rows, "population")
        .iter()
        .zip(numbers(rows, "satisfaction"))
        .map(|(people, satisfaction)| people * satisfaction / 100.0)
        .sum()
}

/// The best of every way to deal out `sensors`, given what each town gains from each number of them.
fn brute_force(towns: &[Vec<f64>], sensors: usize) -> f64 {
    let Some((town, rest)) = towns.split_first() else { return 0.0 };
    (0..=sensors).map(|given| town[given] + brute_force(rest, sensors - given)).fold(0.0, f64::max)
}

#[test]
fn the_split_matches_brute_force_and_reports_its_gain() {
    let folder = sharing_towns();
    let account = airsite(&folder, "run").succeeds().stdout;
    let split = rows(&folder, "outputs/summary.csv");
    assert_eq!(numbers(&split, "budget").iter().sum::<f64>(), 1_265_000.0);
    assert_eq!(numbers(&split, "cost"), numbers(&split, "budget"));
    assert_eq!(
        folder.json("outputs/eral/summary.json")["config"]["instruments"]["budget"].as_f64(),
        Some(numbers(&split, "budget")[4])
    );

    let alone = five_towns();
    airsite(&alone, "sweep --vary instruments.budget=244000:289000:3000").succeeds();
    let served = |(town, people): (&&str, f64)| {
        let satisfaction =
            numbers(&rows(&alone, &format!("outputs/{town}/sweep/sweep.csv")), "satisfaction");
        satisfaction.iter().map(|satisfaction| people * satisfaction / 100.0).collect()
    };
    let towns: Vec<Vec<_>> = TOWNS.iter().zip(numbers(&split, "population")).map(served).collect();
    let best = brute_force(&towns, 15);
    assert_near(people_served(&split), best, 1e-4 * best);

    let equal: f64 = towns.iter().map(|town| town[3]).sum();
    let gain = format!("{:.2}% over an equal split", 100.0 * (best - equal) / equal);
    assert!(best > 1.01 * equal && account.contains(&gain), "no {gain:?} in {account}");
}

#[test]
fn shards_and_a_merge_equal_one_run() {
    let folder = sharing_towns();
    airsite(&folder, "run --out single").succeeds();
    std::thread::scope(|scope| {
        for line in ["run --shard 1/3", "run --shard 2/3 --threads 1", "run --shard 3/3"] {
            scope.spawn(|| airsite(&folder, line).succeeds());
        }
    });
    airsite(&folder, "merge").succeeds();
    assert_same(&results(&folder, "outputs"), &results(&folder, "single"));
}

#[test]
fn shards_with_no_disk_in_common_agree() {
    let folder = sharing_towns();
    airsite(&folder, "run --out single").succeeds();
    for shard in 1..=2 {
        airsite(&folder, &format!("run --shard {shard}/2 --out {shard}")).succeeds();
        for (name, bytes) in
            files(&folder, &shard.to_string()).iter().filter(|(name, _)| name.contains('/'))
        {
            folder.write(&format!("outputs/{name}"), bytes);
        }
    }
    airsite(&folder, "merge").succeeds();
    assert_same(&results(&folder, "outputs"), &results(&folder, "single"));
}

#[test]
fn resume_shares_again_when_any_city_has_changed() {
    let folder = sharing_towns();
    airsite(&folder, "run").succeeds();
    let unchanged = airsite(&folder, "run --resume").succeeds();
    assert!(
        planned(&unchanged).is_empty() && !unchanged.stderr.contains("trying"),
        "{}",
        unchanged.stderr
    );

    edit(&folder, "towns.csv", "77.9", "67.9");
    for line in ["run --resume", "run --resume", "run --out single"] {
        ends_with_status(
            1,
            airsite(&folder, line),
            &["error: Eral: ", "shared among the other cities"],
        );
    }
    assert!(folder.text("outputs/index.html").contains("The others share the whole budget"));
    assert_eq!(rows(&folder, "outputs/summary.csv"), rows(&folder, "single/summary.csv"));
    assert!(
        numbers(&rows(&folder, "outputs/summary.csv")[..4], "cost").iter().sum::<f64>() <= TOTAL
    );
}

#[test]
fn a_total_below_the_minimums_cannot_start() {
    let folder = sharing_towns();
    for command in ["run", "check"] {
        ends_with_status(
            2,
            airsite(&folder, &format!("{command} --set cities.total_budget=1219999")),
            &["1,220,000"],
        );
    }
    assert!(!folder.path("outputs").exists());
    assert!(airsite(&folder, "check").succeeds().stdout.contains("leaves 46,000"));
    assert!(!airsite(&folder, "check --city Aler").succeeds().stdout.contains("to share"));
}

#[test]
fn the_total_can_be_swept() {
    let folder = sharing_towns();
    airsite(&folder, "sweep --vary cities.total_budget=1220000,1229000").succeeds();
    let sensors = TOWNS
        .map(|town| numbers(&rows(&folder, &format!("outputs/{town}/sweep/sweep.csv")), "sensors"));
    assert_eq!([0, 1].map(|row| sensors.iter().map(|town| town[row]).sum::<f64>()), [0.0, 3.0]);
}

#[test]
fn no_gain_is_claimed_while_a_city_with_a_share_has_no_plan() {
    let folder = sharing_towns();
    airsite(&folder, "run --shard 1/2").succeeds();
    assert!(
        !ends_with_status(1, airsite(&folder, "merge"), &["Bori: missing"])
            .stdout
            .contains("equal split")
    );
    airsite(&folder, "run --shard 2/2").succeeds();
    assert!(airsite(&folder, "merge").succeeds().stdout.contains("equal split"));
}
