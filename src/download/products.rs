//! Where each publisher keeps its files, and the credit that each asks for.

use std::ops::RangeInclusive;

use geo::{Coord, Rect};

use super::Country;
use super::verify::Format;
use crate::error::{Error, Result};

const WORLDPOP: &str = "https://data.worldpop.org/GIS/Population/Global_2015_2030/R2025A";
const JRC: &str = "https://jeodpp.jrc.ec.europa.eu/ftp/jrc-opendata";

/// What a product's file names have in them, and its credit.
const CREDITS: [(&str, &str); 4] = [
    ("_R2025A_", "Population: WorldPop, University of Southampton, release R2025A"),
    ("GHS_POP_", "Population: GHS-POP, European Commission, Joint Research Centre"),
    ("v8.1_FT2022_AP_", "Emissions: EDGAR v8.1, European Commission, Joint Research Centre"),
    (
        "GHS_UCDB_",
        "City outline (the built-up area, not the municipal limit): GHS-UCDB, European Commission, Joint Research Centre",
    ),
];

/// One sentence for each of the products that these files are named as.
pub fn credits<'a>(paths: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let names: Vec<_> =
        paths.into_iter().filter_map(|path| path.rsplit(['/', '\\']).next()).collect();
    let used = CREDITS.iter().filter(|(mark, _)| names.iter().any(|name| name.contains(mark)));
    used.map(|(_, credit)| format!("{credit} (CC BY 4.0).")).collect()
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Resolution {
    #[default]
    Kilometre,
    HundredMetres,
}

pub struct RemoteFile {
    /// Short, so that a progress bar has room for the megabytes.
    pub product: &'static str,
    pub url: String,
    pub(super) format: Format,
}

impl RemoteFile {
    pub fn worldpop(country: Country, year: Option<u16>, resolution: Resolution) -> Result<Self> {
        let year = chosen_year("WorldPop", year, 2025, 2015..=2030, 1)?;
        let (folder, ending) = match resolution {
            Resolution::Kilometre => ("1km_ua", "1km_R2025A_UA"),
            Resolution::HundredMetres => ("100m", "100m_R2025A"),
        };
        let (code, lower) = (country.code(), country.code().to_lowercase());
        let name = format!("{lower}_pop_{year}_CN_{ending}_v1.tif");
        let url = format!("{WORLDPOP}/{year}/{code}/v1/{folder}/constrained/{name}");
        Ok(Self { product: "WorldPop", url, format: Format::GeoTiff })
    }

    /// Checks the year at once, and gives the file of any tile.
    pub fn ghs_pop(year: Option<u16>, resolution: Resolution) -> Result<impl Fn(Tile) -> Self> {
        let epoch = chosen_year("GHS-POP", year, 2025, 1975..=2030, 5)?;
        let metres = if resolution == Resolution::Kilometre { 1000 } else { 100 };
        let set = format!("GHS_POP_E{epoch}_GLOBE_R2023A_54009_{metres}");
        let folder = format!("{JRC}/GHSL/GHS_POP_GLOBE_R2023A/{set}/V1-0/tiles");
        Ok(move |Tile { row, column }| Self {
            product: "GHS-POP",
            url: format!("{folder}/{set}_V1_0_R{row}_C{column}.zip"),
            format: Format::Zip("tif"),
        })
    }

    pub fn edgar(year: Option<u16>) -> Result<Self> {
        let year = chosen_year("EDGAR v8.1", year, 2022, 1970..=2022, 1)?;
        let folder = format!("{JRC}/EDGAR/datasets/v81_FT2022_AP_new/PM2.5/TOTALS/emi_nc");
        let url = format!("{folder}/v8.1_FT2022_AP_PM2.5_{year}_TOTALS_emi_nc.zip");
        Ok(Self { product: "EDGAR", url, format: Format::Zip("nc") })
    }

    pub fn cities() -> Self {
        let theme = "GHS_UCDB_THEME_GENERAL_CHARACTERISTICS_GLOBE_R2024A";
        let folder = format!("{JRC}/GHSL/GHS_UCDB_GLOBE_R2024A/GHS_UCDB_THEME_GLOBE_R2024A");
        Self {
            product: "List of cities",
            url: format!("{folder}/{theme}/V1-2/{theme}_V1_2.zip"),
            format: Format::Zip("gpkg"),
        }
    }

    pub fn name(&self) -> &str {
        self.url.rsplit('/').next().unwrap_or_default()
    }
}

fn chosen_year(
    product: &str,
    asked: Option<u16>,
    default: u16,
    years: RangeInclusive<u16>,
    step: usize,
) -> Result<u16> {
    let year = asked.unwrap_or(default);
    if years.clone().step_by(step).any(|published| published == year) {
        return Ok(year);
    }
    let steps = if step > 1 { format!(", in steps of {step}") } else { String::new() };
    let remedy = format!("Choose from {} to {}{steps}.", years.start(), years.end());
    Err(Error::new(format!("{product} has no year {year}"), remedy).at("--year"))
}

/// One of GHSL's squares, counted from 1 at the top left.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tile {
    row: i32,
    column: i32,
}

impl Tile {
    pub const CRS: &str = "ESRI:54009";
    const TOP_LEFT: Coord = Coord { x: -18_041_000.0, y: 9_000_000.0 };
    const SIDE: f64 = 1e6;

    /// Those that a box in `CRS` touches.
    pub fn under(bounds: Rect) -> impl Iterator<Item = Self> {
        let number = |distance: f64| (distance / Self::SIDE).floor() as i32 + 1;
        let rows = [bounds.max(), bounds.min()].map(|at| number(Self::TOP_LEFT.y - at.y));
        let columns = [bounds.min(), bounds.max()].map(|at| number(at.x - Self::TOP_LEFT.x));
        (rows[0]..=rows[1])
            .flat_map(move |row| (columns[0]..=columns[1]).map(move |column| Self { row, column }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::crs::{Crs, Transform};

    #[test]
    fn cities_lie_in_the_tiles_that_ghsl_has_them_in() {
        let to_map = Transform::new(&Crs::wgs84(), &Crs::parse(Tile::CRS).unwrap()).unwrap();
        let delhi_mumbai_bengaluru_kolkata = [
            (77.21, 28.61, 6, 26),
            (72.88, 19.08, 7, 26),
            (77.59, 12.97, 8, 26),
            (88.36, 22.57, 7, 27),
        ];
        for (x, y, row, column) in delhi_mumbai_bengaluru_kolkata {
            let at = to_map.point(Coord { x, y });
            assert_eq!(Vec::from_iter(Tile::under(Rect::new(at, at))), [Tile { row, column }]);
        }
    }
}
