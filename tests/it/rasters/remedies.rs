//! What an archive holds besides its grid, and that the lines a refusal offers give the right answer.

use gdal::{Dataset, DriverManager};

use super::scene::{AMOUNTS, COLUMNS, ROWS, Scene, scaled, south_first};
use super::writers::{NetCdf, bytes, convert, zip};
use crate::support::assert_near;

/// `keys` with these lines, which the refusal of `keys` must offer.
#[track_caller]
fn mended(scene: &Scene, keys: &str, lines: &[&str]) -> String {
    scene.run(keys).fails_with(lines);
    format!("{keys}; {}", lines.join("; "))
}

#[test]
fn saga_idrisi_surfer_and_a_tiff_with_a_world_file_are_read_from_a_zip() {
    let scene = Scene::new();
    let plain = scene.plain();
    let original = Dataset::open(scene.folder.path("plain.tif")).unwrap();
    convert(&original, "GTiff", &scene.folder.path("bare.tif"), &["PROFILE=BASELINE"]);
    scene.folder.write("bare.tifw", "0.1\n0\n0\n-0.1\n77.05\n28.75\n");
    super::writers::tiled(&scene, "single.tif", &[&AMOUNTS], |_, _| {});
    let single = Dataset::open(scene.folder.path("single.tif")).unwrap();
    for (driver, file) in [("SAGA", "a.sdat"), ("RST", "b.rst"), ("GSAG", "e.grd")] {
        convert(&single, driver, &scene.folder.path(file), &[]);
    }
    // GDAL 3.12 fails to copy into Surfer's format, but can create it.
    for (driver, file) in [("GSBG", "c.grd"), ("GS7BG", "d.grd")] {
        let (driver, size) = (DriverManager::get_driver_by_name(driver).unwrap(), (COLUMNS, ROWS));
        let mut grid = driver
            .create_with_band_type::<f32, _>(scene.folder.path(file), COLUMNS, ROWS, 1)
            .unwrap();
        grid.set_geo_transform(&scene.transform()).unwrap();
        let mut values = gdal::raster::Buffer::new(size, AMOUNTS.to_vec());
        grid.rasterband(1).unwrap().write((0, 0), size, &mut values).unwrap();
    }
    for names in [
        &["bare.tif", "bare.tifw"][..],
        &["a.sdat", "a.sgrd"],
        &["b.rst", "b.rdc"],
        &["c.grd"],
        &["d.grd"],
        &["e.grd"],
    ] {
        let contents: Vec<_> = names.iter().map(|name| bytes(&scene, name)).collect();
        let members: Vec<_> =
            names.iter().copied().zip(contents.iter().map(Vec::as_slice)).collect();
        scene.folder.write("a.zip", zip(&members));
        scene.read("path = 'a.zip'; kind = 'count'; crs = 'EPSG:4326'").resembles(&plain, 1e-5);
    }
}

#[test]
fn a_preview_or_a_table_of_codes_in_a_zip_is_passed_over() {
    let scene = Scene::new();
    let plain = scene.plain();
    let driver = DriverManager::get_driver_by_name("GTiff").unwrap();
    driver.create(scene.folder.path("look.tif"), COLUMNS, ROWS, 3).unwrap().close().unwrap();
    let rows: String =
        scene.rows().map(|(lon, lat, value)| format!("{lon},{lat},{value}\n")).collect();
    let table = format!("lon,lat,v\n{rows}");
    let (look, grid) = (bytes(&scene, "look.tif"), bytes(&scene, "plain.tif"));
    for members in [
        [("a.tif", &look[..]), ("b.tif", &grid)],
        [("a.csv", b"code,meaning\n1,x\n"), ("b.csv", table.as_bytes())],
    ] {
        scene.folder.write("a.zip", zip(&members));
        scene.read("path = 'a.zip'; kind = 'count'").equals(&plain).warns(members[0].0);
    }
}

#[test]
fn sectors_in_a_zip_or_as_monthly_variables_add_up_by_the_lines_offered() {
    let scene = Scene::new();
    let plain = scene.plain();
    scene.geotiff("half.tif", &scaled(&AMOUNTS, 0.5));
    let half = bytes(&scene, "half.tif");
    scene.folder.write("a.zip", zip(&[("ene.tif", &half), ("res.tif", &half)]));
    scene
        .read(&mended(
            &scene,
            "path = 'a.zip'; kind = 'count'",
            &["layer = \"*\"", "combine = \"sum\""],
        ))
        .equals(&plain);

    let months = scaled(&south_first(&AMOUNTS), 1.0 / 24.0).repeat(12);
    let sector = |file: NetCdf, name| file.floats(name, "time lat lon", &months, "ton/month");
    ["ene", "res"]
        .into_iter()
        .fold(NetCdf::lon_lat(&scene.lons()).months(), sector)
        .write(&scene, "a.nc", 4);
    scene
        .read(&mended(
            &scene,
            "path = 'a.nc'",
            &["variable = [\"ene\", \"res\"]", "band = \"all\""],
        ))
        .equals(&plain);
}

#[test]
fn chimneys_in_metres_are_offered_a_pixel_in_metres() {
    let scene = Scene::new();
    scene.folder.write(
        "a.csv",
        "x,y,t\n724013.2,3166007.9,5\n725530.7,3167411.3,7\n726102.4,3165220.1,1\n",
    );
    let keys = mended(
        &scene,
        "path = 'a.csv'; crs = 'EPSG:32643'",
        &["pixel_size = 100", "kind = \"count\""],
    );
    assert_near(scene.read(&keys).total(), 13.0, 1e-6);
}

#[test]
fn where_picks_one_pollutants_rows_of_a_table() {
    let scene = Scene::new();
    let rows: String = scene
        .rows()
        .map(|(lon, lat, v)| format!("{lon},{lat},NOx,1\n{lon},{lat},SO2,{v}\n"))
        .collect();
    scene.folder.write("a.csv", format!("lon,lat,gas,v\n{rows}"));
    let keys = "path = 'a.csv'; kind = 'count'";
    scene.run(keys).fails_with(&["`where`"]);
    scene.read(&format!("{keys}; where = {{ gas = 'so2' }}")).equals(&scene.plain());
}

#[test]
fn a_folder_is_offered_the_glob_for_what_it_holds() {
    let scene = Scene::new();
    let plain = scene.plain();
    scene.folder.write("tiles/a.zip", zip(&[("a.tif", &bytes(&scene, "plain.tif"))]));
    scene.run("path = 'tiles'; kind = 'count'").fails_with(&["/*.zip"]);
    scene.read("path = 'tiles/*.zip'; kind = 'count'").equals(&plain);
}
