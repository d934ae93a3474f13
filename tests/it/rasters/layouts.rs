//! One set of numbers gives one grid, however its GeoTIFF is laid out, cut or packed.

use gdal::Dataset;

use super::scene::{AMOUNTS, COLUMNS, CURVATURE, NORTH, ROWS, STEP, Scene};
use super::scene::{densities, filled, scaled, south_first};
use super::writers::{bytes, convert, gzip, tiled, zip};
use crate::support::assert_near;

#[test]
fn an_area_around_the_raster_holds_its_whole_sum() {
    let scene = Scene::new().around();
    let sum: f64 = AMOUNTS.iter().sum();
    assert_near(scene.plain().total(), sum, 1e-4);
    scene.geotiff("density.tif", &densities());
    assert_near(scene.read("path = 'density.tif'; kind = 'density'").total(), sum, 1e-5 * sum);
}

#[test]
fn worldpop_products_are_known_by_their_names() {
    let scene = Scene::new();
    let plain = scene.plain();
    let nodata =
        |_, band: &mut gdal::raster::RasterBand| band.set_no_data_value(Some(-99999.0)).unwrap();
    for name in ["ind_ppp_2020_constrained.tif", "ind_pop_2025_CN_100m_R2025A_v1.tif"] {
        tiled(&scene, name, &[&filled(-99999.0)], nodata);
        let read =
            scene.read(&format!("path = '{name}'")).equals(&plain).reported_as("count", "people");
        assert!(!read.has_warning("fill value"));
    }
    tiled(&scene, "ind_pd_2020_1km.tif", &[&densities()], nodata);
    scene
        .read("path = 'ind_pd_2020_1km.tif'")
        .resembles(&plain, CURVATURE)
        .reported_as("density", "people");
}

#[test]
fn south_up_mirrored_and_turned_rasters_are_read_as_they_lie() {
    let scene = Scene::new();
    let plain = scene.plain();
    let (west, east, south) = (77.0, 77.6, NORTH - 0.4);
    let backwards: Vec<f64> = AMOUNTS.into_iter().rev().collect();
    let by_column: Vec<f64> =
        (0..AMOUNTS.len()).map(|i| AMOUNTS[i % ROWS * COLUMNS + i / ROWS]).collect();
    for (transform, columns, values) in [
        ([west, STEP, 0.0, south, 0.0, STEP], COLUMNS, south_first(&AMOUNTS)),
        ([east, -STEP, 0.0, south, 0.0, STEP], COLUMNS, backwards),
        ([west, 0.0, STEP, NORTH, -STEP, 0.0], ROWS, by_column),
    ] {
        scene.folder.geotiff("a.tif", "EPSG:4326", transform, columns, &values);
        scene.read("path = 'a.tif'; kind = 'count'").equals(&plain);
    }
}

#[test]
fn a_projected_raster_and_a_corrected_crs_give_the_same_grid() {
    let scene = Scene::new();
    let plain = scene.plain();
    // On a sphere, plate carrée is degrees times a constant, so its pixels are the same ground.
    let (crs, metres) = ("+proj=eqc +R=6378137", 6_378_137f64.to_radians());
    let transform = scene.transform().map(|term| term * metres);
    scene.folder.geotiff("a.tif", crs, transform, COLUMNS, &AMOUNTS);
    scene.read("path = 'a.tif'; kind = 'count'").equals(&plain);
    scene.folder.geotiff("a.tif", "EPSG:32643", transform, COLUMNS, &AMOUNTS);
    scene.read(&format!("path = 'a.tif'; kind = 'count'; crs = '{crs}'")).equals(&plain);
}

#[test]
fn zipped_ghs_tiles_in_mollweide_keep_their_people() {
    let scene = Scene::new().around();
    // These 2 km pixels lie near 77.3° E, 28.6° N.
    for (column, west) in [(26, 7_136_000.0), (27, 7_148_000.0)] {
        let name = format!("GHS_POP_E2020_GLOBE_R2023A_54009_100_V1_0_R6_C{column}");
        let transform = [west, 2000.0, 0.0, 3_480_000.0, 0.0, -2000.0];
        scene.folder.geotiff("a.tif", "ESRI:54009", transform, COLUMNS, &filled(-200.0));
        let members = [
            (&*format!("{name}.tif"), &*bytes(&scene, "a.tif")),
            ("GHSL.pdf", b"%PDF"),
            ("inputs.xlsx", b"PK"),
        ];
        scene.folder.write(&format!("{name}.zip"), zip(&members));
    }
    let read = scene.read("path = 'GHS_POP_*.zip'").reported_as("count", "people");
    assert_near(read.total(), 2.0 * AMOUNTS.iter().sum::<f64>(), 0.05);
}

#[test]
fn tiles_that_overlap_count_once() {
    let scene = Scene::new();
    let plain = scene.plain();
    let tile = |name: &str, from: usize, to: usize| {
        let values: Vec<f64> =
            AMOUNTS.chunks(COLUMNS).flat_map(|row| &row[from..to]).copied().collect();
        let transform = [77.0 + STEP * from as f64, STEP, 0.0, NORTH, 0.0, -STEP];
        scene.folder.geotiff(name, "EPSG:4326", transform, to - from, &values);
    };
    tile("tile_a.tif", 0, 4);
    tile("tile_b.tif", 2, 6);
    scene.folder.write("tile_a.tif.aux.xml", "<PAMDataset/>");
    scene.read("path = 'tile_*'; kind = 'count'").equals(&plain);
    scene.read("path = ['tile_b.tif', 'tile_?.tif']; kind = 'count'").equals(&plain);

    // The eastern tile again, at twice the resolution.
    let quarters: Vec<f64> =
        (0..64).map(|i| AMOUNTS[i / 16 * COLUMNS + 2 + i % 8 / 2] / 4.0).collect();
    scene.folder.geotiff(
        "fine.tif",
        "EPSG:4326",
        [77.2, 0.05, 0.0, NORTH, 0.0, -0.05],
        8,
        &quarters,
    );
    scene.read("path = ['tile_a.tif', 'fine.tif']; kind = 'count'").resembles(&plain, 1e-4);
}

#[test]
fn archives_are_opened_past_their_readmes() {
    let scene = Scene::new();
    let plain = scene.plain();
    let file = bytes(&scene, "plain.tif");
    scene.folder.write("a.tif.gz", gzip(&file));
    scene.read("path = 'a.tif.gz'; kind = 'count'").equals(&plain);
    let members: [(&str, &[u8]); 3] = [
        ("_readme.txt", b"Cite us."),
        ("../../data/A.TIF", &file),
        ("__MACOSX/data/._A.TIF", b"x"),
    ];
    scene.folder.write("a.zip", zip(&members));
    let read = scene.read("path = 'a.zip'; kind = 'count'").equals(&plain);

    scene.geotiff("other.tif", &scaled(&AMOUNTS, 2.0));
    scene
        .folder
        .write("b.zip", zip(&[("2015.tif", &bytes(&scene, "other.tif")), ("2020.tif", &file)]));
    scene.run("path = 'b.zip'; kind = 'count'").fails_with(&[
        "b.zip",
        "2015.tif, 2020.tif",
        "layer =",
    ]);
    scene.read("path = 'b.zip'; kind = 'count'; layer = '2020.tif'").equals(&read);
}

#[test]
fn an_ascii_grid_is_read_with_its_sidecar() {
    let scene = Scene::new();
    let plain = scene.plain();
    let original = Dataset::open(scene.folder.path("plain.tif")).unwrap();
    convert(&original, "AAIGrid", &scene.folder.path("a.asc"), &[]);
    scene.folder.write(
        "a.zip",
        zip(&[("a.asc", &bytes(&scene, "a.asc")), ("a.prj", &bytes(&scene, "a.prj"))]),
    );
    assert!(!scene.read("path = 'a.zip'; kind = 'count'").equals(&plain).has_warning("no CRS"));
    std::fs::remove_file(scene.folder.path("a.prj")).unwrap();
    scene.read("path = 'a.asc'; kind = 'count'").equals(&plain).warns("no CRS");
}

#[test]
fn a_scale_an_offset_and_a_mask_are_honoured() {
    let scene = Scene::new();
    let plain = scene.plain();
    let packed: Vec<f64> = filled(777.0).iter().map(|amount| (amount - 100.0) / 10.0).collect();
    tiled(&scene, "a.tif", &[&packed], |_, band| {
        band.set_scale(10.0).unwrap();
        band.set_offset(100.0).unwrap();
        band.create_mask_band(true).unwrap();
        let mask = AMOUNTS.map(|amount| if amount == 0.0 { 0u8 } else { 255 });
        let mut mask = gdal::raster::Buffer::new((COLUMNS, ROWS), mask.to_vec());
        band.open_mask_band().unwrap().write((0, 0), (COLUMNS, ROWS), &mut mask).unwrap();
    });
    scene.read("path = 'a.tif'; kind = 'count'").equals(&plain);
}

#[test]
fn a_raster_of_many_blocks_gives_one_grid_on_any_number_of_threads() {
    let scene = Scene::new();
    let plain = scene.plain();
    let (split, columns) = (250, 250 * COLUMNS);
    let part = |i: usize| AMOUNTS[i / columns / split * COLUMNS + i % columns / split] / 62_500.0;
    let values: Vec<f64> = (0..columns * split * ROWS).map(part).collect();
    let transform = [77.0, STEP / 250.0, 0.0, NORTH, 0.0, -STEP / 250.0];
    scene.folder.geotiff("a.tif", "EPSG:4326", transform, columns, &values);
    let read = scene.read("path = 'a.tif'; kind = 'count'").equals(&plain);
    scene.folder.airsite(&["run", "--threads", "1"]).succeeds();
    assert_eq!(scene.folder.json("outputs/a/summary.json")["layers"]["x"], read.layer);
}
