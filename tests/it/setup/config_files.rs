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
    folder.write("pipeline.toml", b"[[city]]\nname = \"S\xe3o Paulo\"\n");
    folder.airsite(&["run"]).fails_with(&["pipeline.toml", "save it again as UTF-8"]);
}
