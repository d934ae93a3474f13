//! What each dimension of a NetCDF variable is.

use gdal::cpl::CslStringList;
use gdal::raster::{Group, MDArray};
use ndarray::{Array2, ShapeBuilder};

use super::text;
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::input::raster::formats::Band;
use crate::input::raster::formats::axis::{self, Axis};
use crate::input::raster::frame::{Frame, Window};
use crate::numerals;

const MOST_BANDS: usize = 20_000;
const LONGEST_AXIS: usize = 10_000_000;
const SECTOR_WORDS: [&str; 8] =
    ["sector", "source", "categor", "snap", "nfr", "ipcc", "fuel", "activit"];

/// Where a variable's coordinates may be: in its own group, or in the root.
type Scope<'a> = [&'a Group<'a>; 2];

#[derive(Clone, Copy, PartialEq)]
enum Role {
    X,
    Y,
    Time,
    Sector,
    Other,
}

struct Dimension {
    name: String,
    size: usize,
    role: Role,
    /// One for each step, or none.
    labels: Vec<String>,
}

pub struct Layout {
    pub frame: Frame,
    pub crs: Option<Result<Crs>>,
    dimensions: Vec<Dimension>,
}

pub fn is_gridded(groups: Scope, array: &MDArray) -> bool {
    let roles: Vec<Role> =
        dimensions(groups, array).iter().map(|dimension| dimension.role).collect();
    let once = |role| roles.iter().filter(|other| **other == role).count() == 1;
    once(Role::X) && once(Role::Y) && array.datatype().class().is_numeric()
}

fn dimensions(groups: Scope, array: &MDArray) -> Vec<Dimension> {
    let describe = |dimension: &gdal::raster::Dimension| {
        let (name, size) = (dimension.name(), dimension.size());
        let coordinates = coordinates(groups, &name);
        let role = role(&name, coordinates.as_ref());
        let labels = coordinates
            .filter(|array| array.datatype().class().is_string() && size <= MOST_BANDS)
            .and_then(|array| array.read_as_string_array().ok())
            .filter(|labels| labels.len() == size);
        Dimension { name, size, role, labels: labels.unwrap_or_default() }
    };
    array.dimensions().unwrap_or_default().iter().map(describe).collect()
}

/// The variable with a value for each step of a dimension: its namesake, or one that says so.
fn coordinates<'a>(groups: Scope<'a>, dimension: &str) -> Option<MDArray<'a>> {
    groups.into_iter().find_map(|group| coordinates_in(group, dimension))
}

fn coordinates_in<'a>(group: &'a Group, dimension: &str) -> Option<MDArray<'a>> {
    let open = |name: &str| {
        let array = group.open_md_array(name, CslStringList::new()).ok()?;
        let fits = matches!(&array.dimensions().ok()?[..], [only] if only.name() == dimension);
        fits.then_some(array)
    };
    open(dimension).or_else(|| {
        group.array_names(CslStringList::new()).iter().find_map(|name| {
            open(name).filter(|array| {
                array.datatype().class().is_string() || role(name, Some(array)) != Role::Other
            })
        })
    })
}

fn role(name: &str, coordinates: Option<&MDArray>) -> Role {
    let attribute =
        |key| coordinates.map(|array| text(array, key).to_lowercase()).unwrap_or_default();
    let (name, units, axis) = (name.to_lowercase(), attribute("units"), attribute("axis"));
    let standard = attribute("standard_name");
    let is_named =
        |names: &[&str]| names.contains(&name.as_str()) || names.contains(&standard.as_str());
    let points = |letter| {
        units.starts_with("degree")
            && units.split('_').nth(1).is_some_and(|way| way.starts_with(letter))
    };
    if points('e')
        || axis == "x"
        || is_named(&["lon", "long", "longitude", "x", "easting", "projection_x_coordinate"])
    {
        Role::X
    } else if points('n')
        || axis == "y"
        || is_named(&["lat", "latitude", "y", "northing", "projection_y_coordinate"])
    {
        Role::Y
    } else if axis == "t"
        || units.contains(" since ")
        || name.contains("time")
        || is_named(&["t", "month", "months", "year", "day", "date", "hour"])
    {
        Role::Time
    } else if SECTOR_WORDS.iter().any(|word| name.contains(word)) {
        Role::Sector
    } else {
        Role::Other
    }
}

impl Layout {
    /// For an array that `is_gridded`, and the CRS that its grid mapping gives.
    pub fn of(groups: Scope, array: &MDArray, crs: Option<Result<Crs>>) -> Result<Self> {
        let dimensions = dimensions(groups, array);
        let bands = (dimensions.iter().filter(|dimension| !dimension.is_spatial()))
            .fold(1, |bands, dimension| dimension.size.saturating_mul(bands));
        if !(1..=MOST_BANDS).contains(&bands) {
            return Err(Error::new(
                format!(
                    "has {}, where 1 to {MOST_BANDS} can be read",
                    numerals::count(bands, "band")
                ),
                "Use a monthly or yearly product.",
            ));
        }

        let axis = |role| {
            let dimension = dimensions.iter().find(|dimension| dimension.role == role);
            dimension.expect("a gridded array has both axes").axis(groups, crs.as_ref())
        };
        let ((x, x_in_degrees), (y, y_in_degrees)) = (axis(Role::X)?, axis(Role::Y)?);
        let frame = Frame::new(axis::transform(x, y, 0.5), x.count, y.count);
        let frame = frame.ok_or_else(|| uneven("x and y"))?;
        let is_rotated = text(array, "grid_mapping").contains("rotated");
        let in_degrees = x_in_degrees && y_in_degrees && !is_rotated && frame.fits_degrees();
        let crs = crs.or_else(|| in_degrees.then(|| Ok(Crs::wgs84())));
        Ok(Self { frame, crs, dimensions })
    }

    /// In GDAL's order, which QGIS shows too: the last dimension changes fastest.
    pub fn bands(&self) -> impl Iterator<Item = Band> {
        let others = || self.dimensions.iter().filter(|dimension| !dimension.is_spatial());
        (0..others().map(|dimension| dimension.size).product()).map(|number| {
            let mut band = Band::default();
            let mut labels = Vec::new();
            for (dimension, step) in self.dimensions.iter().zip(self.steps(number)) {
                let place = match dimension.role {
                    Role::X | Role::Y => continue,
                    Role::Time => &mut band.time,
                    Role::Sector => &mut band.sector,
                    Role::Other => &mut band.other,
                };
                *place = *place * dimension.size + step;
                match dimension.labels.get(step) {
                    Some(label) => {
                        band.part = label.trim().into();
                        labels.push(band.part.clone());
                    }
                    None => labels.push(format!("{} {}", dimension.name, step + 1)),
                }
            }
            Band { label: labels.join(", "), ..band }
        })
    }

    /// A band's step along each dimension.
    fn steps(&self, mut band: usize) -> Vec<usize> {
        let mut steps = vec![0; self.dimensions.len()];
        for (step, dimension) in steps.iter_mut().zip(&self.dimensions).rev() {
            if !dimension.is_spatial() {
                (*step, band) = (band % dimension.size, band / dimension.size);
            }
        }
        steps
    }

    pub fn read(&self, array: &MDArray, band: usize, window: Window) -> Option<Array2<f64>> {
        let ranges = self.dimensions.iter().zip(self.steps(band));
        let (starts, counts) = ranges
            .map(|(dimension, step)| match dimension.role {
                Role::X => (window.column as u64, window.columns),
                Role::Y => (window.row as u64, window.rows),
                _ => (step as u64, 1),
            })
            .unzip();
        let mut values = array.read_as::<f64>(starts, counts).ok()?;
        super::undo_sign(array, &mut values);
        let first = self.dimensions.iter().find(|dimension| dimension.is_spatial())?;
        let shape = (window.rows, window.columns).set_f(first.role == Role::X);
        Array2::from_shape_vec(shape, values).ok()
    }
}

impl Dimension {
    fn is_spatial(&self) -> bool {
        matches!(self.role, Role::X | Role::Y)
    }

    /// The pixels' centres, and whether the file says that they are in degrees.
    fn axis(&self, groups: Scope, crs: Option<&Result<Crs>>) -> Result<(Axis, bool)> {
        let array = coordinates(groups, &self.name).filter(|_| self.size <= LONGEST_AXIS);
        let array = array.ok_or_else(|| {
            Error::new(
                format!("gives no coordinates for its dimension {:?}", self.name),
                "Use a product on a regular grid of longitude and latitude.",
            )
        })?;
        let mut values =
            array.read_as::<f64>(vec![0], vec![self.size]).map_err(|_| uneven(&self.name))?;
        let packing = super::encoding(&array);
        values.iter_mut().for_each(|value| *value = *value * packing.scale + packing.offset);
        let units = text(&array, "units").to_lowercase();
        let in_degrees = units.starts_with("degree") || self.name.to_lowercase().starts_with('l');
        if in_degrees && self.role == Role::X {
            // A cut across Greenwich or the date line may jump by a turn.
            for index in 1..values.len() {
                values[index] -= 360.0 * ((values[index] - values[index - 1]) / 360.0).round();
            }
            let turns = if values.iter().any(|value| *value > 360.0) { 360.0 } else { 0.0 };
            values.iter_mut().for_each(|value| *value -= turns);
        }
        let mut axis = Axis::through(&values).ok_or_else(|| uneven(&self.name))?;
        if units == "km" || units.starts_with("kilomet") {
            let metres = crs.and_then(|crs| crs.as_ref().ok()?.metres_per_unit());
            let factor = 1000.0 / metres.unwrap_or(1.0);
            (axis.first, axis.step) = (axis.first * factor, axis.step * factor);
        }
        Ok((axis, in_degrees))
    }
}

fn uneven(name: &str) -> Error {
    Error::new(
        format!("the coordinates of {name} are not two or more evenly spaced numbers"),
        "Use a product on a regular grid, or regrid this one in a way that keeps its totals.",
    )
}
