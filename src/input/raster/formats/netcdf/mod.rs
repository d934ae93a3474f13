//! NetCDF 3 and 4, read as arrays so that the axes, their order and their meaning are the file's own.

mod calendar;
mod dimensions;
mod flat;
mod layout;
mod length;

use std::sync::{Arc, LazyLock};

use gdal::Dataset;
use gdal::cpl::CslStringList;
use gdal::raster::{GdalDataType, Group, MDArray};
use ndarray::Array2;
use rayon::{ThreadPool, ThreadPoolBuilder};

use self::layout::Layout;
pub use self::length::is_whole;
use super::handles::{Access, Handles};
use super::{Band, Raster, Reader, Variable, choose_variables, variables_note};
use crate::crs::{Crs, check_driver};
use crate::error::{Error, Result};
use crate::input::raster::encoding::Encoding;
use crate::input::raster::files::{File, cut_short};
use crate::input::raster::geotransform::Window;
use crate::input::raster::source::LayerSource;

/// Gridded variables that describe the grid, and are data only if asked for.
const ANCILLARY: [&str; 10] = [
    "area",
    "cell_area",
    "gridcell_area",
    "grid_area",
    "areacella",
    "crs",
    "lon",
    "lat",
    "longitude",
    "latitude",
];
/// Words in the names of variables that say how good another one is.
const QUALITY_WORDS: [&str; 12] = [
    "uncertainty",
    "error",
    "precision",
    "std",
    "stddev",
    "qa",
    "qc",
    "quality",
    "flag",
    "mask",
    "weight",
    "nobs",
];
const UNWRITTEN_SHORT: f64 = -32767.0;

pub fn recognises(file: &File) -> bool {
    [length::CLASSIC_MARK, length::HDF5_MARK].iter().any(|mark| file.head.starts_with(mark))
}

pub fn open(file: &Arc<File>, source: &LayerSource, handles: &Arc<Handles>) -> Result<Raster> {
    if !is_whole(file) {
        return Err(cut_short());
    }
    let describe = |dataset: &Dataset| {
        describe(&dataset.root_group().map_err(|_| cut_short())?, file, source, handles)
    };
    on_library_thread(|| handles.with(file, Access::NetCdfArrays, describe))
        .unwrap_or_else(|| check_driver("netCDF").and(Err(unopened())))
}

fn unopened() -> Error {
    Error::new(
        "is damaged, locked, or a variety of NetCDF or HDF5 that this GDAL does not read",
        "Close any program that is writing it; on a network drive, set HDF5_USE_FILE_LOCKING=FALSE. Otherwise convert it with `nccopy -k nc4`, or download it again.",
    )
}

/// The NetCDF library silences HDF5's diagnostics only on the thread that first calls it. It
/// serves one caller at a time in any case, so nothing is lost by keeping to that thread.
fn on_library_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    static POOL: LazyLock<Option<ThreadPool>> =
        LazyLock::new(|| ThreadPoolBuilder::new().num_threads(1).build().ok());
    let Some(pool) = &*POOL else { return work() };
    // A rayon worker would take up other jobs while it waited, which may be waiting for this one.
    std::thread::scope(|scope| scope.spawn(|| pool.install(work)).join())
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn describe(
    root: &Group,
    file: &Arc<File>,
    source: &LayerSource,
    handles: &Arc<Handles>,
) -> Result<Raster> {
    let mut names = gridded_names(root, root, "");
    if source.variables.is_empty() && names.len() > 1 {
        names.retain(|name| !ANCILLARY.contains(&name.to_lowercase().as_str()));
        let is_quality = |name: &String| {
            name.to_lowercase().split(['_', '/']).any(|word| QUALITY_WORDS.contains(&word))
        };
        if !names.iter().all(is_quality) {
            names.retain(|name| !is_quality(name));
        }
    }
    if names.is_empty() {
        if let Some(raster) = flat::open(root, source) {
            return raster;
        }
        return Err(Error::new(
            "has no variable on a grid of longitude and latitude, or of x and y",
            "Use a gridded product (\"level 3\"), not a satellite's swath, a model's curved grid or station data.",
        ));
    }
    let (mut variables, mut arrays) = (Vec::new(), Vec::<(String, Layout)>::new());
    let has_bands = with_array(root, &names[0], |group, array| {
        dimensions::dimensions([group, root], array)
            .iter()
            .any(|one| !one.is_spatial() && one.size > 1)
    });
    let also = if has_bands == Some(true) && source.bands.is_none() {
        " It has several bands too, so add band = \"all\" as well."
    } else {
        ""
    };
    for index in choose_variables(&names, source, also)? {
        let name = names[index].clone();
        let (layout, bands) = with_array(root, &name, |group, array| {
            let is_mapped = source.crs.is_none() && !text(array, "grid_mapping").is_empty();
            let crs = is_mapped.then(|| grid_mapping(file, &name)).flatten();
            let layout = Layout::of([group, root], array, crs)?;
            let (unit, encoding) = (unit(array), encoding(array));
            let fill_in = |band| Band { unit: unit.clone(), encoding: encoding.clone(), ..band };
            let bands = layout.bands().map(fill_in).collect();
            Ok((layout, bands))
        })
        .unwrap_or_else(|| Err(cut_short()))?;
        if let Some((first, _)) = arrays.first().filter(|(_, first)| first.frame != layout.frame) {
            return Err(Error::new(
                format!("{first:?} and {name:?} are on different grids"),
                "Give each a layer of its own.",
            ));
        }
        variables.push(Variable { name: name.clone(), bands });
        arrays.push((name, layout));
    }
    Ok(Raster {
        frame: arrays[0].1.frame,
        crs: arrays[0].1.crs.clone(),
        notes: vec![variables_note(&variables)],
        variables,
        reader: Box::new(Arrays { file: file.clone(), handles: handles.clone(), arrays }),
        chunk_size: (512, 256),
        warnings: Vec::new(),
    })
}

/// By way of GDAL's older interface: the crate's `MDArray::spatial_reference` panics on finding none.
fn grid_mapping(file: &File, variable: &str) -> Option<Result<Crs>> {
    let path = std::path::absolute(&file.path).ok()?;
    let group = if variable.contains('/') { "/" } else { "" };
    let dataset = Dataset::open(format!("NETCDF:\"{}\":{group}{variable}", path.display())).ok()?;
    Some(Crs::from_spatial_ref(&dataset.spatial_ref().ok()?))
}

/// Those in a group are named `group/variable`.
fn gridded_names(root: &Group, group: &Group, prefix: &str) -> Vec<String> {
    let is_gridded = |name: &String| {
        let array = group.open_md_array(name, CslStringList::new());
        array.is_ok_and(|array| dimensions::is_gridded([group, root], &array))
    };
    let own = group.array_names(CslStringList::new()).into_iter().filter(is_gridded);
    let mut names: Vec<String> = own.map(|name| format!("{prefix}{name}")).collect();
    for name in group.group_names(CslStringList::new()) {
        if let Ok(inner) = group.open_group(&name, CslStringList::new()) {
            names.extend(gridded_names(root, &inner, &format!("{prefix}{name}/")));
        }
    }
    names
}

fn with_array<T>(group: &Group, name: &str, work: impl FnOnce(&Group, &MDArray) -> T) -> Option<T> {
    match name.split_once('/') {
        Some((inner, rest)) => {
            with_array(&group.open_group(inner, CslStringList::new()).ok()?, rest, work)
        }
        None => Some(work(group, &group.open_md_array(name, CslStringList::new()).ok()?)),
    }
}

/// An attribute's text; empty if there is none.
fn text(array: &MDArray, name: &str) -> String {
    let attribute =
        array.attribute(name).ok().filter(|attribute| attribute.datatype().class().is_string());
    attribute.and_then(|attribute| attribute.read_as_string_array().pop()).unwrap_or_default()
}

fn numbers(array: &MDArray, name: &str) -> Vec<f64> {
    match array.attribute(name) {
        Ok(attribute) if attribute.read_as_string_array().is_empty() => Vec::new(),
        Ok(attribute) if attribute.datatype().class().is_numeric() => attribute.read_as_f64_array(),
        _ => text(array, name).trim().parse().into_iter().collect(),
    }
}

fn unit(array: &MDArray) -> String {
    let texts = ["units", "unit", "Units", "UNITS"].map(|name| text(array, name));
    texts.into_iter().find(|text| !text.is_empty()).unwrap_or_default()
}

fn stored_type(array: &MDArray) -> GdalDataType {
    array.datatype().numeric_datatype().try_into().unwrap_or(GdalDataType::Float64)
}

/// NetCDF 3 has only signed integers, which an attribute may say are meant as unsigned.
fn undo_sign(array: &MDArray, values: &mut [f64]) {
    let stored = stored_type(array);
    if stored.is_integer() && text(array, "_Unsigned") == "true" {
        let span = 2f64.powi(stored.bits().into());
        values.iter_mut().for_each(|value| *value = value.rem_euclid(span));
    }
}

fn encoding(array: &MDArray) -> Encoding {
    let number = |name| numbers(array, name).first().copied();

    let mut nodata = [numbers(array, "_FillValue"), numbers(array, "missing_value")].concat();
    undo_sign(array, &mut nodata);
    let mut encoding = Encoding::for_type(stored_type(array), nodata);
    encoding.scale = number("scale_factor").unwrap_or(1.0);
    encoding.offset = number("add_offset").unwrap_or(0.0);
    if encoding.nodata.is_empty()
        && encoding.offset != 0.0
        && stored_type(array) == GdalDataType::Int16
    {
        // Packing may use every number up to the largest, and hides what the library leaves unwritten.
        encoding.customary_fill = Some(UNWRITTEN_SHORT);
    }
    let mut range = numbers(array, "valid_range");
    undo_sign(array, &mut range);
    let least = range.first().copied().or(number("valid_min")).unwrap_or(f64::NEG_INFINITY);
    let most = range.get(1).copied().or(number("valid_max")).unwrap_or(f64::INFINITY);
    // Some files give the range of packed numbers as it is after unpacking, and some as a fill.
    let is_packed = encoding.scale != 1.0 || encoding.offset != 0.0;
    let is_stored_type = |name: &&str| {
        array.attribute(name).is_ok_and(|attribute| {
            attribute.datatype().numeric_datatype() == array.datatype().numeric_datatype()
        })
    };
    if least < most
        && (!is_packed || ["valid_range", "valid_min", "valid_max"].iter().any(is_stored_type))
    {
        encoding.valid = least..=most;
    }
    encoding
}

struct Arrays {
    file: Arc<File>,
    handles: Arc<Handles>,
    arrays: Vec<(String, Layout)>,
}

impl Reader for Arrays {
    fn read(&self, variable: usize, band: usize, window: Window) -> Result<Array2<f64>> {
        let (name, layout) = &self.arrays[variable];
        let read = |dataset: &Dataset| {
            with_array(&dataset.root_group().ok()?, name, |_, array| {
                layout.read(array, band, window)
            })?
        };
        on_library_thread(|| self.handles.with(&self.file, Access::NetCdfArrays, read))
            .flatten()
            .ok_or_else(cut_short)
    }
}
