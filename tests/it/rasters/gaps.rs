//! Pixels without a value: nodata, undeclared fills, and what `missing` makes of them.

use super::scene::{AMOUNTS, COLUMNS, Scene, filled};
use crate::support::{assert_near, number};

/// A level of 80 in the north and 20 in the south, with the western half lost to the sea.
fn coast() -> Vec<f64> {
    let level = |i: usize| if i < 2 * COLUMNS { 80.0 } else { 20.0 };
    (0..AMOUNTS.len()).map(|i| if i % COLUMNS < 3 { f64::NAN } else { level(i) }).collect()
}

#[test]
fn undeclared_fills_are_left_out_with_a_warning() {
    let scene = Scene::new();
    let plain = scene.plain();
    for (fill, shown) in [(-99999.0, "-99999"), (-3.4e38, "-3.4e38"), (9.96921e36, "9.96921e36")] {
        scene.geotiff("a.tif", &filled(fill));
        let read = scene.read("path = 'a.tif'; kind = 'count'").equals(&plain);
        read.warns(&format!("nodata = {shown}"));
        let confirmed = scene.read(&format!("path = 'a.tif'; kind = 'count'; nodata = {shown}"));
        assert!(!confirmed.equals(&plain).has_warning("fill value"));
    }
}

#[test]
fn another_negative_is_an_error_until_it_is_called_nodata() {
    let scene = Scene::new();
    scene.geotiff("a.tif", &filled(-2.5));
    scene.run("path = 'a.tif'; kind = 'count'").fails_with(&[
        "a.tif",
        "negative",
        "77.",
        "nodata = -2.5",
    ]);
    scene.read("path = 'a.tif'; kind = 'count'; nodata = -2.5").equals(&scene.plain());
}

#[test]
fn a_negative_outside_the_area_does_no_harm() {
    let scene = Scene::new().within();
    let mut values = AMOUNTS;
    values[0] = -2.5;
    scene.geotiff("a.tif", &values);
    let scene = Scene { area: "center = [77.4, 28.6]\nsize_km = 40".into(), ..scene };
    scene.read("path = 'a.tif'; kind = 'count'").equals(&scene.plain());
}

#[test]
fn an_empty_coastal_pixel_does_not_read_as_clean_air() {
    let scene = Scene::new().within();
    scene.geotiff("a.tif", &coast());
    let read =
        scene.read("path = 'a.tif'; kind = 'mean'").warns("covers only 50%").warns("nearest");
    assert_eq!((read.cells[0], read.cells[90]), (80.0, 20.0));
    assert_near(read.total(), 50.0, 0.1);
    assert_near(number(&read.layer["covered_percent"]), 50.0, 1e-3);

    let zeroed = scene.read("path = 'a.tif'; kind = 'mean'; missing = 'zero'");
    assert_eq!(zeroed.cells[0], 0.0);
    assert_near(zeroed.total(), 25.0, 0.1);
    scene.run("path = 'a.tif'; kind = 'mean'; missing = 'error'").fails_with(&["a.tif", "50%"]);
}

#[test]
fn the_nearest_pixel_may_lie_outside_the_area() {
    let scene = Scene { area: "center = [77.15, 28.75]\nsize_km = 8".into(), ..Scene::new() };
    scene.geotiff("a.tif", &coast());
    assert_near(scene.read("path = 'a.tif'; kind = 'mean'").total(), 80.0, 1e-9);
    scene.run("path = 'a.tif'; kind = 'count'").fails_with(&["a.tif", "no valid pixel"]);
}

#[test]
fn amounts_are_filled_at_the_nearest_pixels_density() {
    let scene = Scene::new().within();
    scene.geotiff("a.tif", &coast());
    for kind in ["count", "density"] {
        let half = scene.read(&format!("path = 'a.tif'; kind = '{kind}'")).total();
        let whole = scene.read(&format!("path = 'a.tif'; kind = '{kind}'; missing = 'nearest'"));
        assert_near(whole.total() / half, 2.0, 5e-3);
    }
}

#[test]
fn rounding_never_lends_a_cell_its_neighbours_pixel() {
    let scene = Scene::new();
    let values = [1e9, f64::NAN, 0.0, f64::NAN, 1e9, f64::NAN, 0.0, f64::NAN, 1e9];
    let transform = [700_000.0, 4000.0, 0.0, 3_172_000.0, 0.0, -4000.0];
    scene.folder.geotiff("people.tif", "EPSG:32643", transform, 3, &values);
    let area = "bbox = [77.055, 28.56, 77.16, 28.65]\n[city.grid]\ncrs = 'EPSG:32643'";
    let scene = Scene { area: area.into(), ..scene };
    let read = scene.read("path = 'people.tif'; kind = 'count'");
    assert_eq!(read.cells[4], 1e9);
    assert_eq!([1, 2, 3, 5, 6, 7].map(|cell| read.cells[cell]), [0.0; 6]);
    let hosts = scene.folder.band("outputs/a/grid.tif", "can_host");
    assert_eq!(hosts, [1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0]);
}
