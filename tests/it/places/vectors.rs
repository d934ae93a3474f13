//! One boundary in every format, and vector files that are damaged or unclear.

use std::io::Write;
use std::net::TcpListener;

use gdal::DriverManager;
use gdal::vector::{Geometry, LayerAccess, LayerOptions};
use serde_json::{Value, json};

use super::town::{Town, UTM, lon_lat, metres, polygon, rectangle, reference, ring};
use crate::support::assert_near;

/// In two parts, with a hole and with heights. It holds 10 × (4 - 0.25 + 1) people.
fn islands() -> Value {
    let high = |corners: &[(f64, f64)]| -> Vec<_> {
        ring(corners).iter().map(|&[x, y]| [x, y, 12.0]).collect()
    };
    let square = |x: f64, y: f64, side: f64| {
        high(&[(x, y), (x + side, y), (x + side, y + side), (x, y + side)])
    };
    let parts = json!([[square(0.0, 0.0, 2.0), square(0.8, 0.8, 0.5)], [square(3.0, 3.0, 1.0)]]);
    json!({ "type": "MultiPolygon", "coordinates": parts })
}

pub fn save(town: &Town, driver: &str, file: &str, crs: &str, layers: &[(&str, Value)]) {
    let driver = DriverManager::get_driver_by_name(driver).unwrap();
    let mut dataset = driver.create_vector_only(town.path(file)).unwrap();
    for (name, shape) in layers {
        let mut geometry = Geometry::from_geojson(&shape.to_string()).unwrap();
        geometry.set_spatial_ref(reference(UTM));
        let (srs, ty) = (reference(crs), geometry.geometry_type());
        let mut layer = dataset
            .create_layer(LayerOptions { name, srs: Some(&srs), ty, options: None })
            .unwrap();
        layer.create_feature(geometry.transform_to(&srs).unwrap()).unwrap();
    }
    dataset.close().unwrap();
}

pub fn zip(town: &Town, archive: &str, files: &[&str]) {
    let mut zip = zip::ZipWriter::new(std::fs::File::create(town.path(archive)).unwrap());
    for file in files {
        zip.start_file(format!("folder/{file}"), zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(&std::fs::read(town.path(file)).unwrap()).unwrap();
    }
    zip.finish().unwrap();
}

#[track_caller]
pub fn assert_people(town: &Town, boundary: &str, people: f64) {
    town.redraw(&format!("boundary = {boundary}"));
    assert_near(town.plan(&["grid.cell_km=0.5"]).people(), people, people * 1e-4);
}

#[track_caller]
pub fn assert_refused(town: &Town, file: &str, words: &[&str]) {
    town.redraw(&format!("boundary = '{file}'"));
    town.run(&[]).fails_with(words).fails_with(&[file]);
}

#[test]
fn every_format_and_crs_gives_the_same_area() {
    let town = Town::new();
    let formats = [
        ("GeoJSON", "a.geojson", "EPSG:4326"),
        ("GeoJSON", "b.json", "EPSG:3857"),
        ("ESRI Shapefile", "c.shp", "EPSG:24379"),
        ("GPKG", "d.gpkg", "EPSG:7755"),
        ("KML", "e.kml", "EPSG:4326"),
        ("FlatGeobuf", "f.fgb", UTM),
    ];
    for (driver, file, crs) in formats {
        save(&town, driver, file, crs, &[("area", islands())]);
        assert_people(&town, &format!("'{file}'"), 47.5);
    }
    town.write("readme.txt", "Synthetic.");
    zip(&town, "c.zip", &["readme.txt", "c.shp", "c.shx", "c.dbf", "c.prj"]);
    assert_people(&town, "'c.zip'", 47.5);
    zip(&town, "e.kmz", &["e.kml"]);
    assert_people(&town, "'e.kmz'", 47.5);
}

#[test]
fn several_layers_are_listed_until_one_is_named() {
    let town = Town::new();
    save(
        &town,
        "GPKG",
        "all.gpkg",
        UTM,
        &[("wards", islands()), ("parks", rectangle(1.0, 1.0, 2.0, 2.0))],
    );
    zip(&town, "all.zip", &["all.gpkg"]);
    for file in ["all.gpkg", "all.zip"] {
        assert_refused(&town, file, &["wards, parks", "layer = "]);
        assert_people(&town, &format!("{{ path = '{file}', layer = 'parks' }}"), 10.0);
    }
}

#[test]
fn a_missing_or_false_crs_is_refused_until_it_is_stated() {
    let town = Town::new();
    save(&town, "ESRI Shapefile", "bare.shp", UTM, &[("area", islands())]);
    save(&town, "ESRI Shapefile", "false.shp", "EPSG:4326", &[("area", islands())]);
    std::fs::rename(town.path("bare.prj"), town.path("false.prj")).unwrap();
    assert_refused(&town, "bare.shp", &["metres", "crs = "]);
    assert_people(&town, "{ path = 'bare.shp', crs = 'EPSG:32643' }", 47.5);
    assert_refused(&town, "false.shp", &["look like degrees", "crs = "]);
    assert_people(&town, "{ path = 'false.shp', crs = 'EPSG:4326' }", 47.5);
}

#[test]
fn invalid_polygons_are_repaired_and_named_with_no_ground_lost() {
    let town = Town::new();
    let bow = polygon(&[(0.0, 0.0), (2.0, 2.0), (2.0, 0.0), (0.0, 2.0)]);
    let parts = [rectangle(3.0, 0.0, 4.0, 2.0), rectangle(3.0, 1.0, 4.0, 3.0)]
        .map(|part| part["coordinates"].clone());
    let doubled = json!({ "type": "MultiPolygon", "coordinates": parts });
    town.shapes(
        "town.geojson",
        &[("Bow", bow), ("Sound", rectangle(1.0, 3.0, 2.0, 4.0)), ("Doubled", doubled)],
    );
    let plan = town.plan(&[]);
    plan.warns("repaired 2 invalid polygons: Bow (feature 1), Doubled (feature 3)");
    assert_near(plan.people(), 20.0 + 10.0 + 30.0, 1e-3);
}

#[test]
fn a_failed_download_is_named() {
    let town = Town::new();
    town.write("page.geojson", "\n<!DOCTYPE html>\n<html><body>Sign in</body></html>");
    assert_refused(&town, "page.geojson", &["web page"]);
    town.write("empty.kml", "");
    assert_refused(&town, "empty.kml", &["empty"]);
    for (driver, file) in [
        ("GeoJSON", "a.geojson"),
        ("ESRI Shapefile", "b.shp"),
        ("KML", "c.kml"),
        ("GPKG", "d.gpkg"),
    ] {
        save(&town, driver, file, "EPSG:4326", &[("area", islands())]);
        let whole = std::fs::read(town.path(file)).unwrap();
        town.write(file, &whole[..whole.len() / 2]);
        assert_refused(&town, file, &["cut off"]);
    }
    std::fs::remove_file(town.path("b.shx")).unwrap();
    assert_refused(&town, "b.shp", &[".shx is missing"]);
}

#[test]
fn a_boundary_of_points_or_with_swapped_axes_is_named() {
    let town = Town::new();
    town.shapes(
        "dot.geojson",
        &[("dot", json!({ "type": "Point", "coordinates": metres(1.0, 1.0) }))],
    );
    assert_refused(&town, "dot.geojson", &["no polygons"]);
    let corners = [(0.0, 0.0), (4.0, 0.0), (4.0, 4.0), (0.0, 4.0), (0.0, 0.0)];
    let swapped = corners.map(|(x, y)| lon_lat(x, y)).map(|[lon, lat]| [lat, lon]);
    town.write(
        "swapped.geojson",
        json!({ "type": "Polygon", "coordinates": [swapped] }).to_string(),
    );
    town.redraw("boundary = 'swapped.geojson'");
    town.run(&[]).fails_with(&["swapped"]);
}

#[test]
fn a_file_that_points_to_a_server_never_reaches_it() {
    let town = Town::new();
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/data", server.local_addr().unwrap());
    let linked = json!({ "type": "link", "properties": { "href": url, "type": "proj4" } });
    let named = json!({ "type": "name", "properties": { "name": url } });
    for (file, crs) in [("link.geojson", linked), ("name.geojson", named)] {
        town.write(
            file,
            json!({ "type": "FeatureCollection", "crs": crs, "features": [] }).to_string(),
        );
    }
    let layer = format!(
        "<OGRVRTLayer name='a'><SrcDataSource>/vsicurl/{url}.shp</SrcDataSource></OGRVRTLayer>"
    );
    town.write("virtual.xml", format!("<OGRVRTDataSource>{layer}</OGRVRTDataSource>"));
    town.write(
        "link.kml",
        format!("<kml><NetworkLink><Link><href>{url}</href></Link></NetworkLink></kml>"),
    );
    for boundary in [
        "link.geojson",
        "name.geojson",
        "virtual.xml",
        "link.kml",
        &url,
        &format!("/vsicurl/{url}"),
    ] {
        town.redraw(&format!("boundary = '{boundary}'"));
        // Were a request made, it would wait for an answer.
        let output = town
            .command(&["run"])
            .env("GDAL_HTTP_TIMEOUT", "2")
            .env("no_proxy", "*")
            .output()
            .unwrap();
        assert!(matches!(output.status.code(), Some(1 | 2)), "{boundary}: {output:?}");
    }
    server.set_nonblocking(true).unwrap();
    assert_eq!(server.accept().unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
}

#[test]
fn a_kmz_may_link_to_its_layer() {
    let town = Town::new();
    save(&town, "KML", "area.kml", "EPSG:4326", &[("area", islands())]);
    town.write(
        "doc.kml",
        "<kml><NetworkLink><Link><href>area.kml</href></Link></NetworkLink></kml>",
    );
    zip(&town, "a.kmz", &["doc.kml", "area.kml"]);
    assert_people(&town, "'a.kmz'", 47.5);
}

#[test]
#[cfg_attr(gdal_before_3_6, ignore = "this GDAL reads geodatabases, but cannot write one")]
fn a_zipped_geodatabase_is_one_file_with_layers() {
    let town = Town::new();
    let layers = [("wards", islands()), ("parks", rectangle(1.0, 1.0, 2.0, 2.0))];
    save(&town, "OpenFileGDB", "city.gdb", UTM, &layers);
    let names: Vec<_> = (std::fs::read_dir(town.path("city.gdb")).unwrap())
        .map(|file| format!("city.gdb/{}", file.unwrap().file_name().display()))
        .collect();
    zip(&town, "city.zip", &names.iter().map(String::as_str).collect::<Vec<_>>());
    assert_refused(&town, "city.zip", &["wards, parks", "layer = "]);
    assert_people(&town, "{ path = 'city.zip', layer = 'wards' }", 47.5);
}

#[test]
fn a_shapefile_that_has_lost_its_fields_says_so() {
    let town = Town::new();
    save(&town, "ESRI Shapefile", "a.shp", UTM, &[("area", islands())]);
    std::fs::remove_file(town.path("a.dbf")).unwrap();
    town.redraw("boundary = 'a.shp'");
    town.plan(&[]).warns(".dbf is missing");
}
