//! EDGAR's text grids: three lines of header, then `lat;lon;tonnes` for each 0.1° pixel that emits.

use geo::Coord;

use super::Raster;
use super::axis::Axis;
use super::points::Lattice;
use crate::error::{Error, Result};
use crate::input::raster::files::{File, cut_short};
use crate::input::raster::source::{Anchor, LayerSource};
use crate::input::raster::unit::Unit;
use crate::input::table::ValueTable;
use crate::input::text;

const HEADER_LINES: usize = 3;
const PIXEL_SIZE: f64 = 0.1;

/// A city's own table may have this shape too, with coordinates at centres. So EDGAR's must also
/// name its origin, or be a `.txt` file on its lattice.
pub fn recognises(file: &File) -> bool {
    let head = text_of(&file.head).to_lowercase();
    let lines: Vec<&str> = head.lines().filter(|line| !line.trim().is_empty()).collect();
    let Some((header, rows)) = lines.split_at_checked(HEADER_LINES) else { return false };
    let is_on_lattice = |(point, _): (Coord, f64)| {
        [point.x, point.y]
            .map(|value| value / PIXEL_SIZE)
            .iter()
            .all(|n| (n - n.round()).abs() < 0.01)
    };
    let is_marked = header
        .iter()
        .any(|line| line.contains("edgar") || line.starts_with("compound"))
        || file.extension() == "txt" && rows.iter().filter_map(|line| row(line)).all(is_on_lattice);
    is_marked
        && header.iter().all(|line| row(line).is_none())
        && !["lon", "x;"].iter().any(|first| header[HEADER_LINES - 1].starts_with(first))
        && rows.first().is_some_and(|line| row(line).is_some())
}

/// Only the numbers matter, so a header in an unknown code page is no fault.
fn text_of(bytes: &[u8]) -> String {
    text::decode(bytes, None).unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned())
}

fn row(line: &str) -> Option<(Coord, f64)> {
    let mut fields = line.trim().trim_end_matches(';').split(';').map(|field| field.trim().parse());
    let (lat, lon, value) = (fields.next()?.ok()?, fields.next()?.ok()?, fields.next()?.ok()?);
    fields.next().is_none().then_some((Coord { x: lon, y: lat }, value))
}

pub fn open(file: &File, source: &LayerSource) -> Result<Raster> {
    if !source.variables.is_empty() {
        let remedy = format!("Take `variable` out of [layers.{}].", source.name);
        return Err(Error::new("is an EDGAR text grid, which has no variables", remedy));
    }
    let bytes = text::read_bytes(&file.path)?;
    let table = parse(&text_of(&bytes))?;
    let size = source.pixel_size.unwrap_or(PIXEL_SIZE);
    let first = table.points[0];
    let is_centre = |value: f64| ((value / size).fract().abs() - 0.5).abs() < 0.1;
    let at_centres = is_centre(first.x) && is_centre(first.y);
    let anchor =
        source.anchor.unwrap_or(if at_centres { Anchor::Centre } else { Anchor::LowerLeft });

    // The grid is global, and a pixel without a row emits nothing.
    let west = if table.points.iter().any(|point| point.x < 0.0) { -180.0 } else { 0.0 };
    let axis = |start: f64, span: f64, through: f64| Axis {
        first: through - ((through - start) / size + 0.01).floor() * size,
        step: size,
        count: (span / size).round() as usize,
    };
    let lattice = Lattice { x: axis(west, 360.0, first.x), y: axis(-90.0, 180.0, first.y) };
    let mut raster = lattice.raster(&[table], anchor, 0.0, source)?;
    raster.notes.insert(0, "EDGAR text grid".into());
    let unit = &mut raster.variables[0].bands[0].unit;
    if Unit::is_blank(unit) {
        *unit = "tonnes".into();
    }
    Ok(raster)
}

/// Has a row at least.
fn parse(text: &str) -> Result<ValueTable> {
    let mut lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty()).peekable();
    let heading = lines.nth(HEADER_LINES - 1).and_then(|(_, line)| line.rsplit(';').next());
    let heading = heading.unwrap_or_default().trim().into();
    let mut table = ValueTable {
        points: Vec::new(),
        values: Vec::new(),
        heading,
        preamble: String::new(),
        warnings: Vec::new(),
    };

    while let Some((number, line)) = lines.next() {
        match row(line) {
            Some((point, value)) => {
                table.points.push(point);
                table.values.push(value);
            }

            None if lines.peek().is_none() => return Err(cut_short()),
            None => {
                return Err(Error::new(
                    format!("line {number} is not three numbers, as in lat;lon;tonnes"),
                    "Use the file as EDGAR publishes it.",
                ));
            }
        }
    }
    if table.points.is_empty() { Err(cut_short()) } else { Ok(table) }
}
