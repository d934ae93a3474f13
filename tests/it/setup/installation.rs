//! Faults of the machine's GDAL or PROJ, which must not be blamed on the user's files.

use gdal::DriverManager;

use super::write_density;
use crate::support::Folder;

const CONFIG: &str = "
layers.population.path = 'x_pd_2020_1km.tif'
instruments.budget = 250000
city = [{ name = 'A', center = [72.83, 21.17], size_km = 3 }]
";

/// What `check` says with these variables set to one value, having passed without them.
fn refusal(folder: &Folder, flag: &str, names: &[&str], value: &str) -> String {
    write_density(folder, "x_pd_2020_1km.tif");
    folder.write("pipeline.toml", CONFIG);
    folder.airsite(&["check", "--set", flag]).succeeds();
    let variables = names.iter().map(|name| (name, value));
    let output = folder.command(&["check", "--set", flag]).envs(variables).output().unwrap();
    assert!(matches!(output.status.code(), Some(1 | 2)), "{output:?}");
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[test]
fn a_foreign_proj_database_is_named_with_the_variable_that_leads_to_it() {
    let folder = Folder::new();
    // To SQLite an empty file is a database, though not one of this PROJ's layout.
    folder.write("other/proj.db", "");
    let transform = [270_000.0, 1000.0, 0.0, 2_350_000.0, 0.0, -1000.0];
    folder.geotiff("utm_ppp_.tif", "EPSG:32643", transform, 20, &[100.0; 400]);
    for flag in ["grid.crs=EPSG:32643", "layers.population.path=utm_ppp_.tif"] {
        // Before 9.1, PROJ knows only the second.
        let names = ["PROJ_DATA", "PROJ_LIB"];
        let said = refusal(&folder, flag, &names, folder.path("other").to_str().unwrap());
        assert!(said.contains("proj.db") && said.contains("PROJ_DATA points to"), "{said}");
    }
}

#[test]
fn a_missing_driver_is_named() {
    let folder = Folder::new();
    write_density(&folder, "a.tif");
    let original = gdal::Dataset::open(folder.path("a.tif")).unwrap();
    for (driver, file) in [("netCDF", "b_pd_.nc"), ("HFA", "c_pd_.img")] {
        let copier = DriverManager::get_driver_by_name(driver).unwrap();
        original.create_copy(&copier, folder.path(file), &Default::default()).unwrap();
        let flag = format!("layers.population.path={file}");
        let said = refusal(&folder, &flag, &["GDAL_SKIP"], driver);
        assert!(said.contains(&format!("no {driver} driver")), "{said}");
    }
    let point = "<gpx version='1.1' creator='a'><wpt lat='21.17' lon='72.83'/></gpx>";
    folder.write("old.gpx", point);
    let said = refusal(&folder, "constraints.existing=old.gpx", &["GDAL_SKIP"], "GPX");
    assert!(said.contains("no GPX driver"), "{said}");
}
