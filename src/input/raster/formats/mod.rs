//! Each file format, opened as the same kind of raster.

mod axis;
mod edgar;
mod gdal_bands;
mod handles;
mod mosaic;
mod netcdf;
mod points;
mod raw;

use std::sync::Arc;

pub use handles::Handles;
use ndarray::Array2;

use super::encoding::Encoding;
use super::files::File;
use super::geotransform::{Georeference, Window};
use super::source::LayerSource;
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::format::listed;
use crate::input::files::TABLES;
use crate::input::source::Source;
use crate::input::table::Table;

const TOTALS: [&str; 5] = ["sum", "total", "totals", "tot", "all"];
/// Beginnings of words that name no sector. With another, as in `industry_total`, a total is a part.
const GENERAL: [&str; 9] = ["emi", "flux", "sector", "source", "anthro", "pop", "pm", "nox", "bc"];

pub struct Raster {
    pub frame: Georeference,
    /// As the file has it. A false one is no fault while the config states another.
    pub crs: Option<Result<Crs>>,
    /// Those that the config chose. Never empty.
    pub variables: Vec<Variable>,
    pub reader: Box<dyn Reader>,
    /// The columns and rows that are best read at one time.
    pub chunk_size: (usize, usize),
    /// How the file was understood, a phrase each.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

pub struct Variable {
    /// Empty where the format has no variables.
    pub name: String,
    /// Never empty.
    pub bands: Vec<Band>,
}

#[derive(Default)]
pub struct Band {
    /// How to describe it in a list.
    pub label: String,
    /// The name of the sector or other part of a whole that it holds, if it has one.
    pub part: String,
    pub unit: String,
    pub encoding: Encoding,
    /// Its place in time, among the sectors, and along any other dimension.
    pub time: usize,
    pub sector: usize,
    pub other: usize,
    /// From one time step to the next, where the file tells.
    pub days_apart: Option<f64>,
}

pub trait Reader: Send + Sync {
    /// The stored numbers. `window` lies within the frame.
    fn read(&self, variable: usize, band: usize, window: Window) -> Result<Array2<f64>>;
}

impl Raster {
    /// The unit of the first band.
    pub fn unit(&self) -> &str {
        &self.variables[0].bands[0].unit
    }
}

pub fn open(file: &Arc<File>, source: &LayerSource, handles: &Arc<Handles>) -> Result<Raster> {
    let is_table = TABLES.contains(&file.extension().as_str()) && !gdal_bands::is_ascii_grid(file);
    let raster = if source.spread.is_some() {
        Err(meaningless("spread", source))
    } else if !source.filter.is_empty() && (!is_table || edgar::recognises(file)) {
        Err(meaningless("where", source))
    } else if is_table && edgar::recognises(file) {
        edgar::open(file, source)
    } else if is_table {
        points::open(file, source)
    } else if let Err(error) = refuse_table_keys(file, source) {
        Err(error)
    } else if netcdf::recognises(file) {
        netcdf::open(file, source, handles)
    } else {
        gdal_bands::open(file, source, handles)
    };
    raster.map_err(|error| error.at(&file.shown))
}

/// Whether a file is plainly something else, such as a picture. A damaged one may be a grid.
pub fn is_no_grid(file: &Arc<File>, source: &LayerSource) -> bool {
    if !TABLES.contains(&file.extension().as_str()) {
        return !netcdf::recognises(file) && gdal_bands::is_picture(file);
    }
    let table = Source { table: source.table.clone(), ..Source::default() };
    !gdal_bands::is_ascii_grid(file)
        && !edgar::recognises(file)
        && Table::read(&file.path, &table).is_err()
}

fn refuse_table_keys(file: &File, source: &LayerSource) -> Result<()> {
    let table = &source.table;
    let keys = [
        ("pixel_size", source.pixel_size.is_some()),
        ("anchor", source.anchor.is_some()),
        ("encoding", table.encoding.is_some()),
        ("decimal", table.decimal.is_some()),
        ("lon_field", table.lon_field.is_some()),
        ("lat_field", table.lat_field.is_some()),
        ("layer", source.layer.is_some() && file.archive.is_none()),
    ];
    match keys.iter().find(|(_, is_set)| *is_set) {
        Some((key, _)) => Err(meaningless(key, source)),
        None => Ok(()),
    }
}

pub fn meaningless(key: &str, source: &LayerSource) -> Error {
    Error::new(
        format!("`{key}` has no meaning for a file of this format"),
        format!("Take it out of [layers.{}].", source.name),
    )
}

/// Whether a variable or sector is, by its name, the sum of the others.
pub fn is_total(name: &str) -> bool {
    let name = name.trim().to_lowercase();
    let mut words = name.split(['_', ' ', '-']);
    let is_general = |word: &str| {
        word.contains(|letter: char| letter.is_ascii_digit()) && !word.starts_with(char::is_numeric)
            || GENERAL.iter().any(|start| word.starts_with(start))
    };
    words.clone().any(|word| TOTALS.contains(&word))
        && words.all(|word| TOTALS.contains(&word) || is_general(word))
}

/// The places among `names` of the variables that the config asks for. `also` ends the remedy.
fn choose_variables(names: &[String], source: &LayerSource, also: &str) -> Result<Vec<usize>> {
    let sum = names.iter().find(|name| is_total(name));
    let ask = |cause: String| {
        let remedy = match sum {
            Some(sum) => format!("variable = {sum:?}, or a list of the others to add up"),
            None if names.len() == 1 => format!("variable = {:?}", names[0]),
            None => format!(
                "variable = {:?}. To add up sectors, list them: variable = {names:?}",
                names[0]
            ),
        };
        Error::new(
            format!("{cause}: {}", listed(names)),
            format!("Add to [layers.{}] the one that you mean, as in {remedy}.{also}", source.name),
        )
    };
    if source.variables.is_empty() && names.len() > 1 {
        return Err(ask("has several variables that could be meant".into()));
    } else if source.variables.is_empty() {
        return Ok(vec![0]);
    }
    let mut chosen = Vec::new();
    for wanted in &source.variables {
        let index = (names.iter().position(|name| name == wanted))
            .or_else(|| names.iter().position(|name| name.eq_ignore_ascii_case(wanted)))
            .ok_or_else(|| ask(format!("has no variable {wanted:?}, only")))?;
        if chosen.contains(&index) {
            return Err(Error::new(format!("{wanted:?} is listed twice"), "List it once."));
        }
        chosen.push(index);
    }
    refuse_double_counting(&source.variables)?;
    Ok(chosen)
}

pub fn refuse_double_counting(names: &[String]) -> Result<()> {
    match names.iter().find(|name| is_total(name)) {
        Some(sum) if !names.iter().all(|name| is_total(name)) => Err(Error::new(
            format!("{sum:?} is the sum of the other variables, which would count twice"),
            format!("Use variable = {sum:?} alone, or the others without it."),
        )),
        _ => Ok(()),
    }
}

fn variables_note(variables: &[Variable]) -> String {
    let names = listed(variables.iter().map(|variable| &variable.name));
    if variables.len() == 1 { format!("variable {names}") } else { format!("the sum of {names}") }
}
