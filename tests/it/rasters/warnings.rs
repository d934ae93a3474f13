//! What a layer warns of, and that a sound one warns of nothing.

use super::scene::{AMOUNTS, NORTH, Scene, scaled};

#[test]
fn a_sound_layer_has_no_warning() {
    let scene = Scene::new().within();
    scene.geotiff("a_ppp_2020.tif", &AMOUNTS);
    assert_eq!(scene.read("path = 'a_ppp_2020.tif'").warnings, [""; 0]);
}

#[test]
fn partial_cover_and_coarse_pixels_are_told_on_the_terminal_too() {
    let scene = Scene::new().within();
    scene.folder.geotiff("a.tif", "EPSG:4326", [77.3, 0.5, 0.0, NORTH, 0.0, -0.5], 1, &[9.0]);
    let keys = "path = 'a.tif'; kind = 'count'";
    let read = scene.read(keys).warns("covers only 50%").warns("much coarser than the 4 km cells");
    let terminal = scene.run(keys).stderr;
    assert!(read.warnings.iter().all(|warning| terminal.contains(warning)), "{terminal}");
}

#[test]
fn population_may_lack_a_lake_but_not_a_strip_beyond_its_edge() {
    let scene = Scene::new().within();
    let warns = |columns: usize, lake: usize| {
        let mut people = vec![100.0; columns * 40];
        people[20 * columns..][..lake].fill(f64::NAN);
        let transform = [77.0, 0.01, 0.0, NORTH, 0.0, -0.01];
        scene.folder.geotiff("people.tif", "EPSG:4326", transform, columns, &people);
        let keys = "path = 'people.tif'; kind = 'count'";
        scene.run(keys).succeeds();
        let finished = scene.folder.airsite(&["run", "--set", "grid.cell_km=1"]).succeeds();
        finished.stderr.contains("\"population\" covers only")
    };
    assert!(!warns(60, 60));
    assert!(warns(49, 0));
}

#[test]
fn an_implausible_total_is_told_for_each_kind() {
    let scene = Scene::new().within();
    scene.geotiff("a.tif", &scaled(&AMOUNTS, 1e5));
    for unit in ["people", "people/km2", "kg m-2 s-1", "ug/m3"] {
        scene.read(&format!("path = 'a.tif'; unit = '{unit}'")).warns("implausible");
    }
}

#[test]
fn a_kind_at_odds_with_the_file_is_obeyed_and_questioned() {
    let scene = Scene::new();
    let plain = scene.plain();
    scene.geotiff("ind_pd_2020_1km.tif", &AMOUNTS);
    scene.read("path = 'ind_pd_2020_1km.tif'; kind = 'count'").equals(&plain).warns("\"_pd_\"");
    let read = scene.read("path = 'plain.tif'; kind = 'count'; unit = 'kg m-2 s-1'");
    read.equals(&plain).warns("that of a density");
}

#[test]
fn an_unknown_unit_is_named() {
    let scene = Scene::new();
    let plain = scene.plain();
    let keys = "path = 'plain.tif'; unit = 'lb/fortnight'";
    scene.run(keys).fails_with(&["lb/fortnight", "kind ="]);
    let read = scene.read(&format!("{keys}; kind = 'count'")).reported_as("count", "lb/fortnight");
    read.equals(&plain).warns("lb/fortnight");
}

#[test]
fn files_of_the_same_ground_are_not_silently_dropped() {
    let scene = Scene::new();
    let plain = scene.plain();
    scene.geotiff("july.tif", &scaled(&AMOUNTS, 2.0));
    let read = scene.read("path = ['plain.tif', 'july.tif']; kind = 'count'");
    read.equals(&plain).warns("july.tif cover the same ground");
}

#[test]
fn nines_side_by_side_are_counted_but_questioned() {
    let scene = Scene::new();
    let mut values = AMOUNTS;
    values[8] = 9999.0;
    scene.geotiff("a.tif", &values);
    assert!(!scene.read("path = 'a.tif'; kind = 'count'").has_warning("9999"));
    values[9] = 9999.0;
    scene.geotiff("a.tif", &values);
    scene.read("path = 'a.tif'; kind = 'count'").warns("nodata = 9999");
    assert!(!scene.read("path = 'a.tif'; kind = 'count'; nodata = 9999").has_warning("9999"));
}
