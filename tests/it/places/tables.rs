//! Stations in CSV and XLSX files, as people save them.

use gdal::DriverManager;
use gdal::vector::{Feature, LayerAccess, LayerOptions, OGRFieldType};

use super::town::{Town, lon_lat, metres};

/// The names and cells of the stations that a source gives.
#[track_caller]
fn stations(town: &Town, source: &str) -> Vec<String> {
    let plan = town.plan(&[&format!("constraints.existing={source}")]);
    let existing = plan.placements.iter().filter(|one| one["status"] == "existing");
    existing.map(|one| format!("{} {}", one["name"].as_str().unwrap(), one["cell"])).collect()
}

#[test]
fn a_spreadsheets_export_gives_the_clean_files_stations() {
    let town = Town::new();
    let [lon, lat] = lon_lat(2.5, 1.5).map(|degrees| degrees.to_string().replace('.', ","));
    let text = format!(
        "\u{FEFF}Stations;;\r\n;;\r\nLATITUDE;Longitude;Station Name\r\n\r\n{lat};{lon};सूरत\r\n"
    );
    town.write("old.csv", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(stations(&town, "old.csv"), ["सूरत 11"]);
}

#[test]
fn a_code_page_is_a_warning_until_it_is_named() {
    let town = Town::new();
    let [lon, lat] = lon_lat(2.5, 1.5);
    town.write(
        "old.csv",
        [format!("lon,lat,name\n{lon},{lat},").as_bytes(), b"\xCC\xE8\xF0"].concat(),
    );
    town.plan(&["constraints.existing=old.csv"]).warns("read as Windows-1252");
    assert_eq!(stations(&town, "{ path = 'old.csv', encoding = 'windows-1251' }"), ["Мир 11"]);
}

#[test]
fn a_workbook_gives_its_one_sheet_of_points_or_asks_which() {
    let town = Town::new();
    let save = |file: &str, sheets: &[(&str, [&str; 2])]| {
        let driver = DriverManager::get_driver_by_name("XLSX").unwrap();
        let mut book = driver.create_vector_only(town.path(file)).unwrap();
        for (&(name, [x, y]), row) in sheets.iter().zip([0.5, 1.5]) {
            let sheet = book.create_layer(LayerOptions { name, ..Default::default() }).unwrap();
            let (real, text) = (OGRFieldType::OFTReal, OGRFieldType::OFTString);
            sheet.create_defn_fields(&[(y, real), (x, real), ("Name", text)]).unwrap();
            let mut feature = Feature::new(sheet.defn()).unwrap();
            feature.set_field_double(0, lon_lat(0.5, row)[1]).unwrap();
            feature.set_field_double(1, lon_lat(0.5, row)[0]).unwrap();
            feature.set_field_string(2, "सूरत").unwrap();
            feature.create(&sheet).unwrap();
        }
        book.close().unwrap();
    };
    save("one.xlsx", &[("Notes", ["a", "b"]), ("Sites", ["Long", "Lat"])]);
    assert_eq!(stations(&town, "one.xlsx"), ["सूरत 9"]);
    save("two.xlsx", &[("Old", ["lon", "lat"]), ("New", ["lon", "lat"])]);
    town.run(&["constraints.existing=two.xlsx"]).fails_with(&["Old, New", "layer"]);
    assert_eq!(stations(&town, "{ path = 'two.xlsx', layer = 'old' }"), ["सूरत 13"]);
    town.write("cut.xlsx", &std::fs::read(town.path("two.xlsx")).unwrap()[..900]);
    town.run(&["constraints.existing=cut.xlsx"]).fails_with(&["cut.xlsx", "cut off"]);
}

#[test]
fn metres_need_a_crs() {
    let town = Town::new();
    let [x, y] = metres(2.5, 1.5);
    town.write("old.csv", format!("Easting,Northing,name\n{x},{y},A\n"));
    town.run(&["constraints.existing=old.csv"]).fails_with(&["old.csv", "metres", "crs = "]);
    assert_eq!(stations(&town, "{ path = 'old.csv', crs = 'EPSG:32643' }"), ["A 11"]);
}

#[test]
fn swapped_coordinates_are_named_for_a_file_or_for_a_row() {
    let town = Town::new();
    let [lon, lat] = lon_lat(2.5, 1.5);
    town.write("old.csv", format!("lon,lat,name\n{lat},{lon},A\n"));
    town.run(&["constraints.existing=old.csv"]).fails_with(&["old.csv", "swapped", "lon_field"]);
    assert_eq!(
        stations(&town, "{ path = 'old.csv', lon_field = 'lat', lat_field = 'lon' }"),
        ["A 11"]
    );
    town.write("old.csv", format!("lon,lat,name\n{lon},{lat},A\n{lat},{lon},B\n"));
    town.plan(&["constraints.existing=old.csv"]).warns("swapped for B (line 3)");
    town.write("old.csv", "lon,lat\n13.7,100.5\n");
    town.run(&["constraints.existing=old.csv"]).fails_with(&["swapped", "100.5"]);
}

#[test]
fn a_row_with_no_position_is_a_warning_and_a_mistyped_one_an_error() {
    let town = Town::new();
    let [lon, lat] = lon_lat(2.5, 1.5);
    town.write("old.csv", format!("name,lon,lat\nA,{lon},{lat}\nB,,\n"));
    town.plan(&["constraints.existing=old.csv"]).warns("no coordinates: B (line 3)");
    town.write("old.csv", format!("name,lon,lat\nA,{lon},{lat}\nB,730912,21.1\n"));
    town.run(&["constraints.existing=old.csv"]).fails_with(&["old.csv, line 3", "730912"]);
}

#[test]
fn a_monitor_by_default_is_questioned_where_the_file_has_types() {
    let town = Town::new();
    town.points("old.csv", "Station Type", &[(1.5, 1.5, "Low-cost sensor")]);
    town.plan(&["constraints.existing=old.csv"]).warns("type_field = \"Station Type\"");
    town.points("old.csv", "name,type", &[(1.5, 1.5, "A,sensor"), (2.5, 1.5, "B,")]);
    town.plan(&["constraints.existing=old.csv"]).warns("taken as monitors: B (line 3).");
}

#[test]
fn a_message_shows_cells_as_they_are_written() {
    let town = Town::new();
    town.write("old.csv", "lon,lat\n73,21\n73,अक्षांश\n");
    town.run(&["constraints.existing=old.csv"]).fails_with(&["\"अक्षांश\" under \"lat\""]);
    town.write("old.csv", "name,\"Lat, Long\"\nA,\"21.1, 73.1\"\n");
    town.run(&["constraints.existing=old.csv"])
        .fails_with(&["name | Lat, Long", "`lon` and `lat`"]);
}
