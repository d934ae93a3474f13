//! The same numbers in NetCDF, as each publisher lays them out.

use super::scene::{AMOUNTS, COLUMNS, CURVATURE, ROWS, Scene};
use super::scene::{filled, fluxes, lats, south_first};
use super::writers::{NetCdf, bytes, gzip, zip};
use crate::support::assert_near;

fn edgar(lons: &[f64], values: &[f64]) -> NetCdf {
    NetCdf::lon_lat(lons).floats("emissions", "lat lon", &south_first(values), "Tonnes")
}

#[test]
fn edgar_8_is_read_in_either_version_and_packed() {
    let scene = Scene::new();
    let plain = scene.plain();
    for version in [3, 4] {
        edgar(&scene.lons(), &AMOUNTS).write(&scene, "a.nc", version);
        let read = scene.read("path = 'a.nc'").equals(&plain).reported_as("count", "t/yr");
        assert!(!read.has_warning("CRS"));
    }
    let file = bytes(&scene, "a.nc");
    scene.folder.write("a.zip", zip(&[("v8.1_TOTALS_emi.nc", &file), ("_readme.html", b"<html>")]));
    scene.read("path = 'a.zip'").equals(&plain);
    scene.folder.write("a.nc.gz", gzip(&file));
    scene.read("path = 'a.nc.gz'").equals(&plain);
}

#[test]
fn a_flux_becomes_tonnes_a_year() {
    let scene = Scene::new().around();
    let file = NetCdf::lon_lat(&scene.lons()).floats(
        "emi_pm2.5",
        "lat lon",
        &south_first(&fluxes()),
        "kg m-2 s-1",
    );
    file.write(&scene, "a.nc", 3);
    let read = scene
        .read("path = 'a.nc'")
        .resembles(&scene.plain(), CURVATURE)
        .reported_as("density", "t/yr");
    assert_near(read.total() / AMOUNTS.iter().sum::<f64>(), 1.0, 1e-5);
}

#[test]
fn global_longitudes_work_in_the_west_across_greenwich_and_across_the_date_line() {
    let plain = Scene::new().plain();
    for west in [-99.4, -0.3, 179.7] {
        let scene = Scene::at(west);
        for start in [0.0, -180.0] {
            let lons: Vec<f64> = (0..3600).map(|i| start + 0.05 + 0.1 * f64::from(i)).collect();
            let mut values = vec![0.0; 3600 * ROWS];
            let first = ((west - start + 360.0) * 10.0).round() as usize;
            for (i, amount) in AMOUNTS.iter().enumerate() {
                values[(ROWS - 1 - i / COLUMNS) * 3600 + (first + i % COLUMNS) % 3600] = *amount;
            }
            NetCdf::lon_lat(&lons).floats("e", "lat lon", &values, "t/yr").write(&scene, "a.nc", 4);
            scene.read("path = 'a.nc'").equals(&plain);
        }
    }
}

#[test]
fn a_regional_cut_may_jump_by_a_turn() {
    let plain = Scene::new().plain();
    for (west, start) in [(-0.3, 0.0), (179.7, -180.0), (-99.4, 0.0)] {
        let scene = Scene::at(west);
        let lons: Vec<f64> =
            scene.lons().iter().map(|lon| (lon - start).rem_euclid(360.0) + start).collect();
        edgar(&lons, &AMOUNTS).write(&scene, "a.nc", 3);
        scene.read("path = 'a.nc'").equals(&plain);
    }
}

#[test]
fn longitude_may_come_first_on_axes_without_units() {
    let scene = Scene::new();
    let by_column: Vec<f64> =
        (0..AMOUNTS.len()).map(|i| AMOUNTS[i % ROWS * COLUMNS + i / ROWS]).collect();
    let axes = NetCdf::default().axis("LON", &scene.lons(), "").axis("LAT", &lats(), "");
    axes.floats("e", "LON LAT", &by_column, "t/yr").write(&scene, "a.nc", 4);
    scene.read("path = 'a.nc'").equals(&scene.plain());
}

#[test]
fn packed_integers_and_stray_nans_are_decoded() {
    let scene = Scene::new();
    let plain = scene.plain();
    let pack = |amount: &f64| if *amount == 0.0 { 31000.0 } else { (amount - 5000.0) * 2.0 };
    let packed: Vec<f64> = south_first(&AMOUNTS).iter().map(pack).collect();
    let tags = "<NoDataValue>31000</NoDataValue><Offset>5000</Offset><Scale>0.5</Scale>";
    let axes = NetCdf::lon_lat(&scene.lons());
    axes.clone().numbers("e", "Int16", "lat lon", &packed, tags).write(&scene, "a.nc", 3);
    scene.read("path = 'a.nc'; kind = 'count'").equals(&plain);

    let tags = "<NoDataValue>-999</NoDataValue>";
    axes.numbers("e", "Float32", "lat lon", &south_first(&filled(f64::NAN)), tags)
        .write(&scene, "a.nc", 4);
    scene.read("path = 'a.nc'; kind = 'count'").equals(&plain);
}

#[test]
fn a_file_that_is_cut_short_is_refused_in_either_version() {
    let scene = Scene::new();
    for version in [3, 4] {
        edgar(&scene.lons(), &AMOUNTS).write(&scene, "a.nc", version);
        let file = bytes(&scene, "a.nc");
        for length in [file.len() - 4, 60] {
            scene.folder.write("b.nc", &file[..length]);
            let finished = scene.run("path = 'b.nc'").fails_with(&["b.nc", "interrupted download"]);
            assert!(!finished.stderr.contains("HDF5"), "{}", finished.stderr);
        }
    }
}

#[test]
fn a_grid_that_is_uneven_or_absent_is_refused() {
    let scene = Scene::new();
    edgar(&[77.05, 77.15, 77.25, 77.35, 77.55, 77.95], &AMOUNTS).write(&scene, "a.nc", 3);
    scene.run("path = 'a.nc'").fails_with(&["a.nc", "lon", "evenly spaced"]);
    let swath = NetCdf::default().dimension("scan", ROWS).dimension("pixel", COLUMNS);
    swath.floats("no2", "scan pixel", &AMOUNTS, "ppb").write(&scene, "a.nc", 4);
    scene.run("path = 'a.nc'").fails_with(&["a.nc", "no variable on a grid"]);
}

#[test]
fn bounds_show_that_coordinates_are_edges() {
    let scene = Scene::new();
    let wests: Vec<f64> = scene.lons().iter().map(|lon| lon - 0.05).collect();
    let edges: Vec<f64> = wests.iter().flat_map(|west| [*west, west + 0.1]).collect();
    let tag =
        "<Attribute name='bounds'><DataType>String</DataType><Value>edges</Value></Attribute>";
    (NetCdf::default().axis("lat", &lats(), "degrees_north"))
        .dimension("lon", COLUMNS)
        .dimension("side", 2)
        .numbers("lon", "Float64", "lon", &wests, tag)
        .numbers("edges", "Float64", "lon side", &edges, "")
        .floats("e", "lat lon", &AMOUNTS, "t/yr")
        .write(&scene, "a.nc", 4);
    scene.read("path = 'a.nc'").equals(&scene.plain());
}

#[test]
fn axes_that_only_count_give_way_to_longitude_and_latitude() {
    let scene = Scene::new();
    let indices = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0];
    (NetCdf::default().axis("x", &indices, "").axis("y", &indices[2..], ""))
        .floats("lon", "x", &scene.lons(), "degrees_east")
        .floats("lat", "y", &lats(), "degrees_north")
        .floats("e", "y x", &AMOUNTS, "t/yr")
        .write(&scene, "a.nc", 4);
    scene.read("path = 'a.nc'").equals(&scene.plain());
}

#[test]
fn a_packed_pixel_that_was_never_written_is_missing_and_the_largest_is_not() {
    let scene = Scene::new();
    let pack = |amount: &f64| if *amount == 0.0 { -32767.0 } else { amount + 24667.0 };
    let packed: Vec<f64> = south_first(&AMOUNTS).iter().map(pack).collect();
    let file = NetCdf::lon_lat(&scene.lons());
    file.numbers("e", "Int16", "lat lon", &packed, "<Offset>-24667</Offset>")
        .write(&scene, "a.nc", 3);
    scene.read("path = 'a.nc'; kind = 'count'").equals(&scene.plain()).warns("-32767");
}

#[test]
fn twelve_years_are_listed_by_date_and_not_taken_for_one() {
    let scene = Scene::new();
    let days: Vec<f64> = (0..12).map(|year| f64::from(year) * 365.0).collect();
    let file = NetCdf::lon_lat(&scene.lons()).axis("time", &days, "days since 2010-01-01");
    file.floats("e", "time lat lon", &AMOUNTS.repeat(12), "Tonnes").write(&scene, "a.nc", 4);
    scene.run("path = 'a.nc'").fails_with(&["2 (2011-01-01)"]);
    scene.read("path = 'a.nc'; band = 'all'").reported_as("count", "t");
}
