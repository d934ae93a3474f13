//! One synthetic set of numbers, and a city to read it for in whatever layout a test writes it.

use serde_json::Value;

use crate::support::{Finished, Folder, assert_near, number};

pub const COLUMNS: usize = 6;
pub const ROWS: usize = 4;
pub const STEP: f64 = 0.1;
pub const NORTH: f64 = 28.8;
/// Row by row from the north-west. No flip or shift of these gives them back.
#[rustfmt::skip]
pub const AMOUNTS: [f64; COLUMNS * ROWS] = [
    120.0, 340.0, 560.0, 780.0, 910.0, 130.0,
    240.0, 4500.0, 0.0, 8100.0, 320.0, 650.0,
    870.0, 190.0, 7300.0, 260.0, 1480.0, 710.0,
    930.0, 150.0, 370.0, 590.0, 820.0, 140.0,
];
/// Amounts spread evenly over the ground, or over a pixel's degrees, differ by this much in a cell.
pub const CURVATURE: f64 = 1e-3;

pub struct Scene {
    pub folder: Folder,
    pub west: f64,
    pub area: String,
}

pub struct Read {
    /// Per cell of the rectangle; NaN outside the area.
    pub cells: Vec<f64>,
    /// The layer's entry in `summary.json`.
    pub layer: Value,
    pub warnings: Vec<String>,
}

impl Scene {
    pub fn new() -> Self {
        Self::at(77.0)
    }

    /// The Earth is round, so the cells hold the same at any longitude.
    pub fn at(west: f64) -> Self {
        let folder = Folder::new();
        let everywhere = [-180.0, 1.0, 0.0, 30.0, 0.0, -1.0];
        folder.geotiff("people.tif", "EPSG:4326", everywhere, 360, &[1e7; 360 * 3]);
        let lon = (west + 0.3 + 180.0).rem_euclid(360.0) - 180.0;
        Self { folder, west, area: format!("center = [{lon:.3}, 28.6]\nsize_km = 52") }
    }

    /// With an area that holds every pixel whole.
    pub fn around(mut self) -> Self {
        self.area = self.area.replace("52", "68");
        self
    }

    /// With an area that lies within the pixels.
    pub fn within(mut self) -> Self {
        self.area = self.area.replace("52", "40");
        self
    }

    pub fn transform(&self) -> [f64; 6] {
        [self.west, STEP, 0.0, NORTH, 0.0, -STEP]
    }

    pub fn lons(&self) -> Vec<f64> {
        (0..COLUMNS).map(|column| self.west + STEP * (column as f64 + 0.5)).collect()
    }

    /// Each pixel's centre and amount.
    pub fn rows(&self) -> impl Iterator<Item = (f64, f64, f64)> {
        let (lons, lats) = (self.lons(), lats());
        (0..AMOUNTS.len()).map(move |i| (lons[i % COLUMNS], lats[i / COLUMNS], AMOUNTS[i]))
    }

    pub fn geotiff(&self, name: &str, values: &[f64]) {
        self.folder.geotiff(name, "EPSG:4326", self.transform(), COLUMNS, values);
    }

    /// `keys` are those of the layer under test, `x`, separated by `; `.
    pub fn run(&self, keys: &str) -> Finished {
        let config = format!(
            "[layers.population]\npath = 'people.tif'\nkind = 'count'\n[layers.x]\n{}\n\
             [grid]\ncell_km = 4\n[instruments]\nbudget = 3000\nmin_monitors = 0\n\
             [solver]\nmethod = 'greedy'\n[output]\nformats = ['csv']\n\
             [[city]]\nname = 'a'\n{}\n",
            keys.replace("; ", "\n"),
            self.area
        );
        self.folder.write("pipeline.toml", config);
        self.folder.airsite(&["run"])
    }

    #[track_caller]
    pub fn read(&self, keys: &str) -> Read {
        let finished = self.run(keys).succeeds();
        assert!(!finished.stderr.contains("HDF5") && !finished.stderr.contains("ERROR"));
        let summary = self.folder.json("outputs/a/summary.json");
        let warnings = summary["warnings"].as_array().unwrap().iter();
        let warnings = warnings.map(|warning| warning.as_str().unwrap().to_owned());
        Read {
            cells: self.folder.band("outputs/a/grid.tif", "x"),
            layer: summary["layers"]["x"].clone(),
            warnings: warnings.filter(|warning| warning.starts_with("layer \"x\"")).collect(),
        }
    }

    /// The amounts from a plain GeoTIFF, which `layouts` checks against their sum.
    pub fn plain(&self) -> Read {
        self.geotiff("plain.tif", &AMOUNTS);
        self.read("path = 'plain.tif'; kind = 'count'")
    }
}

impl Read {
    pub fn total(&self) -> f64 {
        number(&self.layer["total"])
    }

    #[track_caller]
    pub fn equals(self, other: &Self) -> Self {
        self.resembles(other, 1e-6)
    }

    #[track_caller]
    pub fn resembles(self, other: &Self, share: f64) -> Self {
        assert_eq!(self.cells.len(), other.cells.len());
        for (found, expected) in self.cells.iter().zip(&other.cells) {
            assert_near(*found, *expected, share * expected + 1e-6);
        }
        assert_near(self.total(), other.total(), share * other.total());
        self
    }

    #[track_caller]
    pub fn reported_as(self, kind: &str, unit: &str) -> Self {
        assert_eq!((&self.layer["kind"], &self.layer["unit"]), (&kind.into(), &unit.into()));
        self
    }

    pub fn has_warning(&self, words: &str) -> bool {
        self.warnings.iter().any(|warning| warning.contains(words))
    }

    #[track_caller]
    pub fn warns(self, words: &str) -> Self {
        assert!(self.has_warning(words), "no {words:?} in {:?}", self.warnings);
        self
    }
}

/// From the north.
pub fn lats() -> Vec<f64> {
    (0..ROWS).map(|row| NORTH - STEP * (row as f64 + 0.5)).collect()
}

pub fn scaled(values: &[f64], factor: f64) -> Vec<f64> {
    values.iter().map(|value| value * factor).collect()
}

pub fn south_first(values: &[f64]) -> Vec<f64> {
    values.chunks(COLUMNS).rev().flatten().copied().collect()
}

/// The amounts, with `fill` for the one that is zero.
pub fn filled(fill: f64) -> Vec<f64> {
    AMOUNTS.iter().map(|&amount| if amount == 0.0 { fill } else { amount }).collect()
}

/// The amounts per km², by the closed formula for a zone of the WGS 84 ellipsoid.
pub fn densities() -> Vec<f64> {
    let (minor, e) = (6_356.752_314_245_f64, 0.081_819_190_842_622_f64);
    let zone = |lat: f64| {
        let sin = lat.to_radians().sin();
        minor * minor / 2.0 * (sin / (1.0 - e * e * sin * sin) + (e * sin).atanh() / e)
    };
    let km2 = |lat: f64| (zone(lat + STEP / 2.0) - zone(lat - STEP / 2.0)) * STEP.to_radians();
    AMOUNTS.iter().enumerate().map(|(i, amount)| amount / km2(lats()[i / COLUMNS])).collect()
}

/// The amounts, taken as tonnes a year, in kg m-2 s-1.
pub fn fluxes() -> Vec<f64> {
    scaled(&densities(), 1000.0 / 1e6 / (365.0 * 86_400.0))
}
