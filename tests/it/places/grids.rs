//! The rectangle of cells, which of them count, and their weights.

use gdal::Dataset;
use geo::GeodesicArea;
use serde_json::json;

use super::town::{Town, lon_lat, metres, polygon, rectangle};
use crate::support::{assert_near, number};

/// Columns and rows, and the geotransform.
fn frame(town: &Town) -> ((usize, usize), [f64; 6]) {
    let grid = Dataset::open(town.path("outputs/town/grid.tif")).unwrap();
    (grid.raster_size(), grid.geo_transform().unwrap())
}

#[test]
fn a_boundary_on_cell_edges_gains_no_sliver_of_a_row() {
    let town = Town::new();
    let plan = town.plan(&[]);
    let [west, north] = metres(0.0, 4.0);
    assert_eq!(frame(&town), ((4, 4), [west, 1000.0, 0.0, north, 0.0, -1000.0]));
    assert_eq!(plan.summary["cells"], 16);
    assert_eq!(plan.cells("sensor"), [1]);
    assert_near(number(&plan.placements[0]["lon"]), lon_lat(0.5, 3.5)[0], 1e-7);
    assert_near(number(&plan.placements[0]["lat"]), lon_lat(0.5, 3.5)[1], 1e-7);
}

#[test]
fn a_cell_is_demand_if_it_overlaps_and_a_host_if_its_centre_is_inside() {
    let town = Town::new();
    town.populate(|cell| if cell == 13 { f64::NAN } else { 100.0 });
    town.shapes(
        "town.geojson",
        &[("a", rectangle(0.0, 0.0, 2.0, 1.25)), ("b", rectangle(1.0, 0.0, 2.4, 1.0))],
    );
    let plan = town.plan(&[]);
    assert_eq!(frame(&town).0, (3, 2));
    assert_near(plan.people(), 25.0 + 25.0 + 100.0 + 40.0, 1e-4);
    assert_eq!(format!("{:?}", town.grid("can_host")), "[0.0, 0.0, NaN, 0.0, 1.0, 0.0]");
}

#[test]
fn a_square_is_centred_and_rounded_up_to_whole_cells() {
    let town = Town::new();
    let [lon, lat] = lon_lat(2.0, 2.0);
    for (size_km, side, half) in [(2.1, 7, 1050.0), (2.11, 8, 1200.0)] {
        town.redraw(&format!("center = [{lon}, {lat}], size_km = {size_km}"));
        town.plan(&["grid.cell_km=0.3"]);
        assert_eq!(frame(&town), ((side, side), [-half, 300.0, 0.0, half, 0.0, -300.0]));
    }
}

#[test]
fn cells_in_feet_are_still_cell_km_wide() {
    let town = Town::new();
    let plan = town.plan(&["grid.crs=+proj=utm +zone=43 +datum=WGS84 +units=ft"]);
    let (size, transform) = frame(&town);
    assert_eq!(size, (4, 4));
    assert_near(transform[1], 1000.0 / 0.3048, 1e-9);
    assert_near(plan.people(), 1150.0, 1e-3);
}

#[test]
fn a_crs_that_does_not_suit_the_grid_is_named() {
    let town = Town::new();
    town.run(&["grid.crs=EPSG:4326"]).fails_with(&["projected"]);
    town.plan(&["grid.crs=EPSG:3857"]).warns("is 0.930 km on the ground");
}

#[test]
fn the_date_line_is_like_any_other_meridian() {
    let town = Town::new();
    town.geotiff("people.tif", "EPSG:4326", [-180.0, 1.0, 0.0, -16.0, 0.0, -1.0], 360, &[1.0; 360]);
    let ring = |west: f64, east: f64| {
        json!([[[west, -16.6], [east, -16.6], [east, -16.5], [west, -16.5], [west, -16.6]]])
    };
    let halves = json!({ "type": "MultiPolygon", "coordinates": [ring(179.9, 180.0), ring(-180.0, -179.95)] });
    town.write("halves.geojson", halves.to_string());
    town.write(
        "whole.geojson",
        json!({ "type": "Polygon", "coordinates": ring(179.9, -179.95) }).to_string(),
    );
    town.write(
        "zone.geojson",
        json!({ "type": "Polygon", "coordinates": ring(-179.97, -179.0) }).to_string(),
    );
    town.write("old.csv", "lon,lat\n179.95,-16.55\n-179.99,-16.55\n");
    let km2 = geo::Rect::new((0.0, -16.6), (0.15, -16.5)).geodesic_area_signed().abs() / 1e6;
    for area in [
        "bbox = [179.9, -16.6, -179.95, -16.5]",
        "boundary = 'halves.geojson'",
        "boundary = 'whole.geojson'",
    ] {
        town.redraw(area);
        let plan = town.plan(&[
            "layers.population.kind=density",
            "constraints.sensor_in_any=zone.geojson",
            "constraints.existing=old.csv",
        ]);
        assert_eq!(frame(&town).0, (18, 12), "{area}");
        assert_near(plan.people(), km2, km2 * 1e-5);
        assert_eq!(plan.summary["existing"], 2);
        assert!((-179.97..-179.95).contains(&number(&plan.placements[0]["lon"])));
    }
}

#[test]
fn a_weight_is_the_weighted_mean_of_shares_and_a_level_counts_by_area() {
    let town = Town::new();
    town.shapes("town.geojson", &[("strip", rectangle(0.0, 0.0, 1.6, 1.0))]);
    town.raster("air.tif", |cell| if cell == 13 { 30.0 } else { 100.0 });
    let air = "layers.air={ path = 'air.tif', kind = 'mean', weight = 3 }";
    town.plan(&[air, "layers.population.weight=1"]);
    // People are 10 and 6; level × area is 30 and 60.
    let first = 0.25 * 62.5 + 0.75 * 100.0 / 3.0;
    assert_near(town.grid("weight")[0], first, 1e-3);
    assert_near(town.grid("weight")[1], 100.0 - first, 1e-3);
}

#[test]
fn too_many_cells_are_refused_with_a_size_that_fits() {
    let town = Town::new();
    town.run(&["grid.cell_km=0.001"]).fails_with(&["16,000,000", "limit is 12,000,000", "0.0012"]);
    let speck = |x: f64| polygon(&[(x, x), (x + 0.01, x), (x, x + 0.01)]);
    town.shapes("town.geojson", &[("near", speck(0.0)), ("far", speck(59.99))]);
    town.run(&["grid.cell_km=0.01"]).fails_with(&["6,000 × 6,000", "limit is 25,000,000"]);
}

#[test]
fn a_theta_that_does_not_suit_the_cells_is_a_warning() {
    let town = Town::new();
    town.plan(&["satisfaction.theta_km=0.1"]).warns("far smaller than a cell");
    town.plan(&["satisfaction.function=radius"]).warns("distance between cell centres");
}
