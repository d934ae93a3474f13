//! Tables with a row for each pixel: two coordinates and a value.

use geo::Coord;
use ndarray::Array2;

use super::axis::{self, Axis};
use super::{Band, Raster, Reader, Variable, refuse_double_counting};
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::input::raster::files::File;
use crate::input::raster::frame::{Frame, Window};
use crate::input::raster::source::{Anchor, LayerKind, LayerSource};
use crate::input::raster::unit::Unit;
use crate::input::source::Source;
use crate::input::table::{Table, ValueTable};
use crate::numerals;

/// Rows that fill less of their lattice than this are points that only seem to lie on one,
/// because their coordinates were rounded.
const LEAST_FILL: f64 = 0.01;

pub fn open(file: &File, source: &LayerSource) -> Result<Raster> {
    refuse_double_counting(&source.variables)?;
    let sheet = source.layer.clone().filter(|_| file.archive.is_none());
    let options = source.table.clone();
    let from = Source {
        path: file.shown.clone().into(),
        layer: sheet,
        crs: source.crs.clone(),
        table: options,
        ..Source::default()
    };
    let table = Table::read(&file.path, &from)?.values(&from, &source.variables)?;
    let lattice = Lattice::under(&table.points, source.pixel_size);
    let anchor = source.anchor.unwrap_or(Anchor::Centre);
    let mut raster = match (lattice, source.pixel_size) {
        (Some(lattice), _) => lattice.raster(&table, anchor, f64::NAN, source)?,
        (None, Some(size)) if source.kind == Some(LayerKind::Count) => {
            binned(&table, size, source)?
        }
        (None, _) => return Err(off_lattice(source)),
    };
    raster.notes.insert(0, format!("column {:?}", table.heading));
    raster.warnings.extend(table.warnings);
    Ok(raster)
}

fn off_lattice(source: &LayerSource) -> Error {
    Error::new(
        "its rows do not make an evenly spaced grid",
        format!(
            "Give the spacing in [layers.{}], in the table's own coordinates, as in pixel_size = 0.01. With kind = \"count\" as well, scattered points are added up in pixels of that size.",
            source.name
        ),
    )
}

/// Scattered amounts, such as chimneys', each moved to the middle of the pixel that it lies in.
fn binned(table: &ValueTable, size: f64, source: &LayerSource) -> Result<Raster> {
    let middle = |value: f64| ((value / size).floor() + 0.5) * size;
    let mut rows: Vec<(Coord, f64)> = (table.points.iter().zip(&table.values))
        .filter(|(_, value)| !value.is_nan() && Some(**value) != source.nodata)
        .map(|(point, &value)| (Coord { x: middle(point.x), y: middle(point.y) }, value))
        .collect();
    rows.sort_by(|(a, _), (b, _)| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    rows.dedup_by(|(point, value), (kept, sum)| {
        if point == kept {
            // A negative value has to survive, to be refused or left out as a fill.
            *sum = if sum.min(*value) < 0.0 { sum.min(*value) } else { *sum + *value };
        }
        point == kept
    });
    let (points, values): (Vec<_>, _) = rows.into_iter().unzip();
    let lattice = Lattice::under(&points, Some(size)).ok_or_else(|| off_lattice(source))?;
    let heading = table.heading.clone();
    let sums =
        ValueTable { points, values, heading, preamble: String::new(), warnings: Vec::new() };
    let mut raster = lattice.raster(&sums, Anchor::Centre, 0.0, source)?;
    raster
        .warnings
        .push(format!("its rows do not lie on a grid, so they are added up in pixels of {size}"));
    Ok(raster)
}

/// Both axes rise.
pub struct Lattice {
    pub x: Axis,
    pub y: Axis,
}

impl Lattice {
    pub fn under(points: &[Coord], size: Option<f64>) -> Option<Self> {
        let (xs, ys) = (distinct(points, |point| point.x), distinct(points, |point| point.y));
        let (x, y) = (Axis::under(&xs, size), Axis::under(&ys, size));
        // A single row or column takes its spacing from the other axis.
        let like = |values: &[f64], other: Option<Axis>| {
            (values.len() == 1).then(|| Axis::under(values, Some(other?.step))).flatten()
        };
        let (x, y) = (x.or_else(|| like(&xs, y))?, y.or_else(|| like(&ys, x))?);
        let fill = points.len() as f64 / (x.count as f64 * y.count as f64);
        (size.is_some() || fill >= LEAST_FILL).then_some(Self { x, y })
    }

    /// `absent` is the value of a pixel that has no row.
    pub fn raster(
        &self,
        table: &ValueTable,
        anchor: Anchor,
        absent: f64,
        source: &LayerSource,
    ) -> Result<Raster> {
        let (share, point) = match anchor {
            Anchor::Centre => (0.5, "centres"),
            Anchor::LowerLeft => (0.0, "lower-left corners"),
        };
        let transform = axis::transform(self.x, self.y, share);
        let frame =
            Frame::new(transform, self.x.count, self.y.count).ok_or_else(|| off_lattice(source))?;
        let band = Band { unit: Unit::in_heading(&table.heading), ..Band::default() };
        Ok(Raster {
            frame,
            crs: frame.fits_degrees().then(|| Ok(Crs::wgs84())),
            variables: vec![Variable { name: String::new(), bands: vec![band] }],
            reader: Box::new(Sparse { pixels: self.place(table, source)?, absent }),
            chunk_size: (256, 256),
            notes: vec![format!("{} at pixel {point}", numerals::count(table.points.len(), "row"))],
            warnings: Vec::new(),
        })
    }

    fn place(&self, table: &ValueTable, source: &LayerSource) -> Result<Vec<([u32; 2], f64)>> {
        let index = |point: &Coord| {
            Some([self.y.index_of(point.y)? as u32, self.x.index_of(point.x)? as u32])
        };
        let pixels = table.points.iter().zip(&table.values);
        let pixels: Option<Vec<_>> =
            pixels.map(|(point, &value)| Some((index(point)?, value))).collect();
        let mut pixels = pixels.ok_or_else(|| off_lattice(source))?;
        pixels.sort_unstable_by_key(|(place, _)| *place);
        let twice = pixels.windows(2).find(|pair| pair[0].0 == pair[1].0);
        match twice
            .and_then(|pair| table.points.iter().find(|point| index(point) == Some(pair[0].0)))
        {
            Some(point) => Err(Error::new(
                format!("has more than one row for the pixel at {}, {}", point.x, point.y),
                "Keep one row for each pixel. Sectors can stand in columns, which `variable` adds up.",
            )),
            None => Ok(pixels),
        }
    }
}

/// Sorted. Values that differ only by the noise of a spreadsheet's arithmetic count as one.
fn distinct(points: &[Coord], part: impl Fn(&Coord) -> f64) -> Vec<f64> {
    let mut values: Vec<f64> = points.iter().map(part).collect();
    values.sort_unstable_by(f64::total_cmp);
    values.dedup_by(|next, kept| *next - *kept <= 1e-9 * kept.abs().max(1.0));
    values
}

struct Sparse {
    /// Sorted by row and column.
    pixels: Vec<([u32; 2], f64)>,
    absent: f64,
}

impl Reader for Sparse {
    fn read(&self, _variable: usize, _band: usize, window: Window) -> Result<Array2<f64>> {
        let mut values = Array2::from_elem((window.rows, window.columns), self.absent);
        let (left, right) = (window.column as u32, window.column as u32 + window.columns as u32);
        for (mut line, row) in values.rows_mut().into_iter().zip(window.row as u32..) {
            let from = |column| self.pixels.partition_point(|(place, _)| *place < [row, column]);
            for ([_, column], value) in &self.pixels[from(left)..from(right)] {
                line[(column - left) as usize] = *value;
            }
        }
        Ok(values)
    }
}
