//! The same numbers as rows of a table.

use super::scene::{AMOUNTS, CURVATURE, Scene, densities};
use super::writers::{gzip, zip};
use crate::support::{assert_near, number};

/// Without the pixel that is zero, as publishers leave it out.
fn lines(scene: &Scene, line: impl Fn(f64, f64, f64) -> String) -> String {
    let rows = scene.rows().filter(|(.., amount)| *amount > 0.0);
    rows.map(|(lon, lat, amount)| line(lon, lat, amount) + "\r\n").collect()
}

fn edgar_text(scene: &Scene) -> String {
    let header = "Compound: PM2.5  Year: 2015  Category: TOTALS\r\nSynthetic\r\nlat;lon;emission 2015 (tons)\r\n";
    let corner =
        |lon: f64, lat: f64, amount| format!("{:.1};{:.1};{amount:e}", lat - 0.05, lon - 0.05);
    header.to_owned() + &lines(scene, corner)
}

#[test]
fn edgar_text_gives_lower_left_corners_and_omits_zeros() {
    let plain = Scene::new().plain();
    for west in [77.0, -0.3] {
        let scene = Scene::at(west);
        scene.folder.write("v50_PM2.5_2015.txt", edgar_text(&scene));
        let read =
            scene.read("path = 'v50_PM2.5_2015.txt'").equals(&plain).reported_as("count", "t/yr");
        assert_near(number(&read.layer["covered_percent"]), 100.0, 1e-6);
        let text = edgar_text(&scene);
        scene
            .folder
            .write("a.zip", zip(&[("a.txt", text.as_bytes()), ("_readme.txt", b"Cite us.")]));
        scene.read("path = 'a.zip'").equals(&plain);
    }
}

#[test]
fn edgar_text_with_a_broken_line_is_refused() {
    let scene = Scene::new();
    scene.folder.write("a.txt", edgar_text(&scene) + "28.4;7");
    scene.run("path = 'a.txt'").fails_with(&["a.txt", "interrupted download"]);
    scene.folder.write("a.txt", edgar_text(&scene).replace("28.7;77.1;", "28.7;;"));
    scene.run("path = 'a.txt'").fails_with(&["a.txt", "line 5"]);
}

#[test]
fn worldpops_zipped_xyz_is_a_density() {
    let scene = Scene::new();
    let rows = scene.rows().zip(densities()).filter(|(_, density)| *density > 0.0);
    let rows: String =
        rows.map(|((lon, lat, _), density)| format!("{lon},{lat},{density}\n")).collect();
    let table = format!("X,Y,Z\n{rows}");
    scene.folder.write(
        "ind_pd_2020_1km_ASCII_XYZ.zip",
        zip(&[("ind_pd_2020_1km_ASCII_XYZ.csv", table.as_bytes())]),
    );
    let read = scene.read("path = 'ind_pd_2020_1km_ASCII_XYZ.zip'");
    read.resembles(&scene.plain(), CURVATURE).reported_as("density", "people");
}

#[test]
fn a_spreadsheets_table_names_its_unit_in_its_heading() {
    let scene = Scene::new();
    let plain = scene.plain();
    let line = |lon: f64, lat: f64, amount: f64| {
        format!("{lat:.2};{lon:.2};{:.6}", amount / 0.365).replace('.', ",")
    };
    let table = format!(
        "\u{feff}Synthetic inventory\r\n\r\nLatitude;Longitude;PM2.5 (kg/day)\r\n{}",
        lines(&scene, line)
    );
    scene.folder.write("a.csv", &table);
    scene.read("path = 'a.csv'").equals(&plain).reported_as("count", "t/yr");
    scene.folder.write("a.csv.gz", gzip(table.as_bytes()));
    scene.read("path = 'a.csv.gz'").equals(&plain);
}

#[test]
fn columns_are_chosen_and_corners_declared_in_the_config() {
    let scene = Scene::new();
    let line = |lon: f64, lat: f64, amount: f64| {
        format!("{:.1},{:.1},{},{}", lon - 0.05, lat - 0.05, amount * 0.25, amount * 0.75)
    };
    scene.folder.write("a.csv", format!("lon,lat,roads,homes\n{}", lines(&scene, line)));
    let keys = "path = 'a.csv'; kind = 'count'; anchor = 'lower-left'";
    scene.run(keys).fails_with(&["a.csv", "roads", "homes", "variable"]);
    scene.read(&format!("{keys}; variable = ['roads', 'homes']")).equals(&scene.plain());
}

#[test]
fn corners_are_never_silently_taken_for_centres() {
    let scene = Scene::new();
    scene.folder.write("a.csv", edgar_text(&scene).replace(';', ","));
    scene.run("path = 'a.csv'").fails_with(&["a.csv", "corners", "anchor ="]);
    let rows =
        lines(&scene, |lon, lat, amount| format!("{:.1},{:.1},{amount}", lon - 0.05, lat - 0.05));
    scene.folder.write("a.csv", format!("lon,lat,tonnes\n{rows}"));
    scene.read("path = 'a.csv'").warns("anchor =");
}

#[test]
fn a_fill_in_one_column_is_not_added_to_the_others() {
    let scene = Scene::new();
    let line = |lon: f64, lat: f64, amount: f64| format!("{lon:.2},{lat:.2},{amount},-999");
    scene.folder.write("a.csv", format!("lon,lat,roads,homes\n{}", lines(&scene, line)));
    let read = scene.read("path = 'a.csv'; kind = 'count'; variable = ['roads', 'homes']");
    read.equals(&scene.plain()).warns("-999");
}

#[test]
fn a_table_in_metres_needs_its_crs() {
    let scene = Scene::new();
    let metres = 6_378_137f64.to_radians();
    let line = |lon: f64, lat: f64, amount| format!("{},{},{amount}", lon * metres, lat * metres);
    scene.folder.write("a.csv", format!("x,y,tonnes\n{}", lines(&scene, line)));
    scene.run("path = 'a.csv'").fails_with(&["a.csv", "metres", "crs ="]);
    scene.read("path = 'a.csv'; crs = '+proj=eqc +R=6378137'").equals(&scene.plain());
}

#[test]
fn scattered_points_are_refused_until_a_pixel_size_says_how_to_add_them() {
    let scene = Scene::new();
    let line = |lon: f64, lat: f64, amount: f64| {
        let (nudge, half) = (amount.sin() * 0.04, amount / 2.0);
        format!("{:.5},{:.5},{half}\n{:.5},{lat:.5},{half}", lon + nudge, lat - nudge, lon - nudge)
    };
    scene.folder.write("a.csv", format!("lon,lat,tonnes\n{}", lines(&scene, line)));
    scene.run("path = 'a.csv'").fails_with(&["a.csv", "evenly spaced", "pixel_size"]);
    let read = scene.read("path = 'a.csv'; kind = 'count'; pixel_size = 0.1");
    read.equals(&scene.plain()).warns("added up in pixels");
}

#[test]
fn a_pixel_with_two_rows_is_refused() {
    let scene = Scene::new();
    let rows = lines(&scene, |lon, lat, amount| format!("{lon:.2},{lat:.2},{amount}"));
    scene.folder.write("a.csv", format!("lon,lat,tonnes\n{rows}77.15,28.75,{}\n", AMOUNTS[0]));
    scene.run("path = 'a.csv'").fails_with(&["a.csv", "more than one row", "77.15, 28.75"]);
}

#[test]
fn swapped_columns_are_named() {
    let scene = Scene::new();
    let rows = lines(&scene, |lon, lat, amount| format!("{lat:.2},{lon:.2},{amount}"));
    scene.folder.write("a.csv", format!("x,y,tonnes\n{rows}"));
    scene.run("path = 'a.csv'").fails_with(&["a.csv", "swapped"]);
}
