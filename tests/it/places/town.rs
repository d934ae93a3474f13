//! A synthetic town of 4 × 4 cells in UTM, whose positions are given in km from its south-west.
//!
//! ```text
//!  1  2  3  4
//!  5  6  7  8
//!  9 10 11 12
//! 13 14 15 16
//! ```

use std::ops::Deref;

use gdal::spatial_ref::{AxisMappingStrategy, CoordTransform, SpatialRef};
use serde_json::{Value, json};

use crate::support::{Finished, Folder, number};

pub const UTM: &str = "EPSG:32643";
const CONFIG: &str = r#"
layers.population = { path = "people.tif", kind = "count" }
grid.crs = "EPSG:32643"
instruments = { budget = 1, sensor_cost = 1, monitor_cost = 10, min_monitors = 0 }
solver.method = "greedy"
output.formats = ["geojson"]
city = [{ name = "Town", boundary = "town.geojson" }]
"#;

pub struct Town(Folder);

impl Deref for Town {
    type Target = Folder;

    fn deref(&self) -> &Folder {
        &self.0
    }
}

impl Town {
    /// Ten people in each cell, but a thousand in cell 1, where a free choice always goes.
    pub fn new() -> Self {
        let town = Self(Folder::new());
        town.populate(|cell| if cell == 1 { 1000.0 } else { 10.0 });
        town.shapes("town.geojson", &[("town", rectangle(0.0, 0.0, 4.0, 4.0))]);
        town.write("pipeline.toml", CONFIG);
        town
    }

    pub fn populate(&self, people: impl Fn(u32) -> f64) {
        self.raster("people.tif", people);
    }

    pub fn raster(&self, name: &str, value: impl Fn(u32) -> f64) {
        let [west, north] = metres(0.0, 4.0);
        let values: Vec<_> = (1..=16).map(value).collect();
        self.geotiff(name, UTM, [west, 1000.0, 0.0, north, 0.0, -1000.0], 4, &values);
    }

    /// A GeoJSON file in UTM.
    pub fn shapes(&self, file: &str, shapes: &[(&str, Value)]) {
        let feature = |(name, geometry): &(&str, Value)| json!({ "type": "Feature", "properties": { "name": name }, "geometry": geometry });
        let features: Vec<_> = shapes.iter().map(feature).collect();
        let crs = json!({ "type": "name", "properties": { "name": UTM } });
        let all = json!({ "type": "FeatureCollection", "crs": crs, "features": features });
        self.write(file, all.to_string());
    }

    /// A table of `lon,lat,` and then `headings`.
    pub fn points(&self, file: &str, headings: &str, rows: &[(f64, f64, &str)]) {
        let row = |&(x, y, rest): &(f64, f64, &str)| {
            let [lon, lat] = lon_lat(x, y);
            format!("{lon},{lat},{rest}\n")
        };
        self.write(
            file,
            format!("lon,lat,{headings}\n{}", rows.iter().map(row).collect::<String>()),
        );
    }

    pub fn with(&self, command: &[&str], settings: &[&str]) -> Finished {
        let settings = settings.iter().flat_map(|setting| ["--set", setting]);
        self.airsite(&command.iter().copied().chain(settings).collect::<Vec<_>>())
    }

    pub fn run(&self, settings: &[&str]) -> Finished {
        self.with(&["run"], settings)
    }

    #[track_caller]
    pub fn plan(&self, settings: &[&str]) -> Plan {
        self.run(settings).succeeds();
        self.written("outputs/town")
    }

    pub fn written(&self, folder: &str) -> Plan {
        let file = self.json(&format!("{folder}/placements.geojson"));
        let features = file["features"].as_array().unwrap();
        let mut placements: Vec<_> = features.iter().map(|one| one["properties"].clone()).collect();
        placements.sort_by_key(|one| one["id"].as_u64());
        Plan { summary: self.json(&format!("{folder}/summary.json")), placements }
    }

    pub fn grid(&self, band: &str) -> Vec<f64> {
        self.band("outputs/town/grid.tif", band)
    }

    /// Redraws the town's area, with a line such as `bbox = […]`, in the default CRS.
    pub fn redraw(&self, area: &str) {
        let config = CONFIG.replace("boundary = \"town.geojson\"", area);
        self.write("pipeline.toml", config.replace("grid.crs = \"EPSG:32643\"", ""));
    }
}

pub struct Plan {
    pub summary: Value,
    pub placements: Vec<Value>,
}

impl Plan {
    /// Of the new instruments of this type, ascending.
    pub fn cells(&self, kind: &str) -> Vec<u64> {
        let new =
            self.placements.iter().filter(|one| one["status"] == "new" && one["type"] == kind);
        let mut cells: Vec<_> = new.map(|one| one["cell"].as_u64().unwrap()).collect();
        cells.sort_unstable();
        cells
    }

    pub fn people(&self) -> f64 {
        number(&self.summary["layers"]["population"]["total"])
    }

    #[track_caller]
    pub fn warns(&self, words: &str) -> &Self {
        let warnings = self.summary["warnings"].as_array().unwrap();
        let found = warnings.iter().any(|warning| warning.as_str().unwrap().contains(words));
        assert!(found, "no {words:?} in {warnings:#?}");
        self
    }
}

pub fn metres(x: f64, y: f64) -> [f64; 2] {
    [300_000.0 + 1000.0 * x, 2_340_000.0 + 1000.0 * y]
}

pub fn reference(definition: &str) -> SpatialRef {
    let mut reference = SpatialRef::from_definition(definition).unwrap();
    reference.set_axis_mapping_strategy(AxisMappingStrategy::TraditionalGisOrder);
    reference
}

pub fn lon_lat(x: f64, y: f64) -> [f64; 2] {
    let [mut x, mut y] = metres(x, y).map(|value| [value]);
    let transform = CoordTransform::new(&reference(UTM), &reference("EPSG:4326")).unwrap();
    transform.transform_coords(&mut x, &mut y, &mut []).unwrap();
    [x[0], y[0]]
}

pub fn ring(corners: &[(f64, f64)]) -> Vec<[f64; 2]> {
    corners.iter().chain(corners.first()).map(|&(x, y)| metres(x, y)).collect()
}

pub fn polygon(corners: &[(f64, f64)]) -> Value {
    json!({ "type": "Polygon", "coordinates": [ring(corners)] })
}

pub fn rectangle(west: f64, south: f64, east: f64, north: f64) -> Value {
    polygon(&[(west, south), (east, south), (east, north), (west, north)])
}
