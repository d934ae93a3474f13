use super::write_density;
use crate::support::Folder;

const CONFIG: &str = "\
[layers.population]
path = 'data\\x_pd_2020_1km.tif'
[instruments]
budget = 250000
[[city]]
name = \"São सूरत\"
center = [72.83, 21.17]
size_km = 4
";

#[test]
fn a_config_gives_the_same_plan_however_notepad_saved_it() {
    let folder = Folder::new();
    write_density(&folder, "plan/data/x_pd_2020_1km.tif");
    let marked = format!("\u{feff}{}", CONFIG.replace('\n', "\r\n"));
    let saved: [Vec<u8>; 4] = [
        CONFIG.into(),
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    let plans = saved.map(|bytes| {
        folder.write("plan/p.toml", bytes);
        folder.airsite(&["run", "plan/p.toml"]).succeeds();
        folder.text("plan/outputs/são-सूरत/placements.csv")
    });
    assert_eq!(plans[0].lines().count(), 5);
    assert!(plans.iter().all(|plan| *plan == plans[0]));
}

#[test]
fn a_config_that_cannot_be_read_says_what_to_do() {
    let folder = Folder::new();
    assert_eq!(folder.airsite(&["run"]).fails_with(&["airsite init"]).status, Some(2));
    folder.write("pipeline.toml.txt", CONFIG);
    folder.airsite(&["run"]).fails_with(&["remove \".txt\""]);
    write_density(&folder, "people.tif");
    folder.airsite(&["run", "people.tif"]).fails_with(&["people.tif: is not a text file"]);
}

#[test]
fn a_config_in_the_western_code_page_is_read_with_a_warning() {
    let folder = Folder::new();
    write_density(&folder, "data/x_pd_2020_1km.tif");
    let text = CONFIG.replace("सूरत", "Paulo");
    folder.write("pipeline.toml", encoding_rs::WINDOWS_1252.encode(&text).0);
    assert!(folder.airsite(&["run"]).succeeds().stderr.contains("read as Windows-1252"));
    assert_eq!(folder.json("outputs/são-paulo/summary.json")["city"], "São Paulo");
}

#[test]
fn a_letter_that_ends_like_a_backslash_is_blamed_on_the_code_page() {
    let folder = Folder::new();
    let text = CONFIG.replace("São सूरत", "表").replace('\\', "/");
    folder.write("pipeline.toml", encoding_rs::SHIFT_JIS.encode(&text).0);
    assert!(!folder.airsite(&["run"]).fails_with(&["as UTF-8"]).stderr.contains("backslash"));
}
