//! The flags of `airsite init`.

use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueHint};

use super::arguments::Options;
use crate::config::Override;
use crate::error::{Error, Result};
use crate::geodesy::LonLat;
use crate::pipeline::init::{self, Downloads, Place, Written};
use crate::pipeline::{self, Outcome, Terminal};

#[derive(Args)]
#[command(group(ArgGroup::new("area").args(["boundary", "center"])))]
pub struct Start {
    /// The folder to write in
    #[arg(default_value = ".", value_hint = ValueHint::DirPath)]
    dir: PathBuf,
    /// A population raster, such as WorldPop's, as downloaded
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, required_unless_present = "sample", requires = "area")]
    population: Option<PathBuf>,
    /// An emission raster, such as EDGAR's, as downloaded
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    emissions: Option<PathBuf>,
    /// The city's outline or its wards: GeoJSON, shapefile, GeoPackage or KML
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    boundary: Option<PathBuf>,
    /// Instead of a boundary, the middle of a square: longitude first, in degrees
    #[arg(long, value_name = "LON,LAT", value_parser = position, allow_hyphen_values = true, requires = "size_km")]
    center: Option<LonLat>,
    /// The side of that square, in kilometres
    #[arg(long, value_name = "N", requires = "center", conflicts_with = "boundary")]
    size_km: Option<f64>,
    /// Lay out a synthetic city with its data, instead of using your own
    #[arg(long, conflicts_with_all = ["population", "emissions", "area", "size_km"])]
    sample: bool,
}

pub fn execute(start: Start, options: &Options, terminal: &Terminal) -> Result<Outcome> {
    let written = write(start, overrides(options)?)?;
    terminal.warn(&written.warnings);
    terminal.result(&written.message);
    Ok(Outcome::AllDone)
}

fn write(start: Start, overrides: Vec<Override>) -> Result<Written> {
    let square =
        start.center.zip(start.size_km).map(|(centre, size_km)| Place::Square { centre, size_km });
    match start.population.zip(start.boundary.map(Place::Boundary).or(square)) {
        Some((population, area)) => init::from_downloads(
            &start.dir,
            &Downloads { population, emissions: start.emissions, area, overrides },
        ),
        None if overrides.is_empty() => init::sample(&start.dir),
        None => Err(Error::new(
            "--sample takes no --set, --city or --out",
            "Give them to `airsite run`, or edit the sample's pipeline.toml.",
        )),
    }
}

fn overrides(options: &Options) -> Result<Vec<Override>> {
    if options.city.len() > 1 {
        return Err(Error::new(
            "`airsite init` writes one city",
            "Give --city once, and add the others to the file.",
        ));
    }
    // Quoted, so that a name such as 2024 stays text.
    let text =
        |flag, key, text: &str| Override::new(flag, key, &toml::Value::from(text).to_string());
    let name = options.city.iter().map(|name| text("--city", "city.name", name));
    let out = options.out.iter().map(|dir| text("--out", "output.dir", &dir.to_string_lossy()));
    Ok([pipeline::overrides(&options.set)?, name.chain(out).collect::<Result<_>>()?].concat())
}

fn position(text: &str) -> Result<LonLat, &'static str> {
    match text.split_once(',').map(|(lon, lat)| (lon.trim().parse(), lat.trim().parse())) {
        Some((Ok(lon), Ok(lat))) => Ok(LonLat { lon, lat }),
        _ => Err("write LON,LAT in decimal degrees, such as 72.83,21.19"),
    }
}
