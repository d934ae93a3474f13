//! Every real vector file and table. The areas are those of GEOS's union in EPSG:6933.

use super::town::{Plan, Town};
use crate::support::{assert_near, shared};

fn data(name: &str) -> String {
    format!("'{}'", shared(&format!("data/{name}")).display())
}

/// One person to the km² over all India, so that an area's people are its km².
fn india() -> Town {
    let town = Town::new();
    town.geotiff("people.tif", "EPSG:4326", [66.0, 1.0, 0.0, 38.0, 0.0, -1.0], 32, &[1.0; 32 * 32]);
    town
}

#[track_caller]
fn area_of(town: &Town, boundary: &str, km2: f64) -> Plan {
    town.redraw(&format!("boundary = {boundary}"));
    let plan = town.plan(&["layers.population.kind=density"]);
    assert_near(plan.people(), km2, 0.005);
    plan
}

#[test]
#[ignore = "needs ../shared"]
fn real_boundaries_have_their_areas_cells_and_hosts() {
    let town = india();
    assert_eq!(area_of(&town, &data("delhi/boundary.geojson"), 1487.719).summary["cells"], 1628);
    assert_eq!(town.grid("can_host").len(), 54 * 50);
    area_of(&town, &data("delhi/wards.geojson"), 1487.370);
    for file in ["mumbai/wards.geojson", "mumbai/wards.kml"] {
        assert_eq!(area_of(&town, &data(file), 458.083).summary["cells"], 546);
        assert_eq!(town.grid("can_host").len(), 42 * 22);
    }
    area_of(&town, &data("awkward/bengaluru_wards_invalid_rings.geojson"), 716.284)
        .warns("repaired 6 invalid polygons");
}

#[test]
#[ignore = "needs ../shared"]
fn kanpurs_metres_are_refused_with_the_crs_that_reads_them() {
    let town = india();
    let path = data("awkward/kanpur_wards_in_metres.geojson");
    town.redraw(&format!("boundary = {path}"));
    town.run(&[]).fails_with(&["kanpur_wards", "metres", "longitude 80.3", "crs = \"EPSG:3857\""]);
    area_of(&town, &format!("{{ path = {path}, crs = 'EPSG:3857' }}"), 228.843);
}

#[test]
#[ignore = "needs ../shared"]
fn every_row_of_the_national_tables_is_placed_and_named() {
    let town = india();
    town.redraw("bbox = [67, 7, 97, 37]");
    let read = |source: String| {
        let existing = format!("constraints.existing={source}");
        town.plan(&["grid.cell_km=100", "satisfaction.theta_km=100", &existing])
    };
    let has = |plan: &Plan, name: &str| plan.placements.iter().any(|one| one["name"] == name);
    let stations = read(data("india/cpcb_sites_202607.csv"));
    assert_eq!(stations.summary["existing"], 602);
    assert!(has(stations.warns("the same point"), "Bandra, Mumbai - MPCB"));
    let cities = read(format!(
        "{{ path = {}, name_field = '130 NCAP Cities' }}",
        data("india/ncap_cities.csv")
    ));
    assert_eq!(cities.summary["existing"], 130);
    assert!(has(&cities, "Anantapur"));
}
