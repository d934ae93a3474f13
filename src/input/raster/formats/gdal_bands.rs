//! GeoTIFF, and the other formats that GDAL presents as bands of pixels.

use std::sync::Arc;

use gdal::raster::{GdalDataType, RasterBand};
use gdal::{Dataset, Metadata};
use gdal_sys::GDALColorInterp::{self, GCI_AlphaBand, GCI_RedBand};
use ndarray::Array2;

use super::handles::{Access, Handles};
use super::{Band, Raster, Reader, Variable, choose_variables, mosaic, raw, variables_note};
use crate::crs::Crs;
use crate::error::{Error, Result};
use crate::input::files;
use crate::input::raster::encoding::Encoding;
use crate::input::raster::files::{File, cut_short};
use crate::input::raster::geotransform::{Georeference, Window};
use crate::input::raster::source::LayerSource;

const TIFF_MARKS: [&[u8]; 4] = [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"];
const UNIT_KEYS: [&str; 2] = ["units", "unit"];

pub fn is_ascii_grid(file: &File) -> bool {
    file.head.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(b"ncols"))
}

pub fn open(file: &Arc<File>, source: &LayerSource, handles: &Arc<Handles>) -> Result<Raster> {
    let describe = |dataset: &Dataset| describe(dataset, file, source, handles);
    handles.with(file, Access::Bands, describe).unwrap_or_else(|| {
        files::check_driver_for(&file.path)?;
        Err(unopened(file))
    })
}

/// Whether it opens, but as a coloured image or with no place on the Earth.
pub fn is_picture(file: &Arc<File>) -> bool {
    let look = |dataset: &Dataset| {
        transform(dataset).is_none() || dataset.rasterband(1).is_ok_and(|first| is_red(&first))
    };
    Handles::default().with(file, Access::Bands, look) == Some(true)
}

fn transform(dataset: &Dataset) -> Option<[f64; 6]> {
    dataset.geo_transform().ok().filter(|terms| *terms != [0.0, 1.0, 0.0, 0.0, 0.0, 1.0])
}

fn is_red(band: &RasterBand) -> bool {
    band.band_type() == GdalDataType::UInt8 && colour(band) == GCI_RedBand
}

/// Before 3.7, GDAL has no type for these, and hands them over as unsigned.
fn has_signed_bytes(band: &RasterBand) -> bool {
    band.band_type() == GdalDataType::UInt8
        && band.metadata_item("PIXELTYPE", "IMAGE_STRUCTURE").as_deref() == Some("SIGNEDBYTE")
}

fn signed(byte: f64) -> f64 {
    if byte > 127.0 { byte - 256.0 } else { byte }
}

fn unopened(file: &File) -> Error {
    let promises_more = ["zip", "gz"].contains(&file.extension().as_str())
        || file.head.iter().all(|&byte| byte == 0)
        || TIFF_MARKS.iter().any(|mark| file.head.starts_with(mark));
    if promises_more {
        cut_short()
    } else if file.head.starts_with(b"PK") || file.head.starts_with(&[0x1f, 0x8b]) {
        Error::new("is an archive under another name", "Give it the ending .zip or .gz.")
    } else {
        Error::new(
            "is not a raster in a format that airsite reads",
            "Use a GeoTIFF, a NetCDF file, or a CSV or XLSX table of longitude, latitude and value.",
        )
    }
}

fn describe(
    dataset: &Dataset,
    file: &Arc<File>,
    source: &LayerSource,
    handles: &Arc<Handles>,
) -> Result<Raster> {
    let bands: Vec<RasterBand> = dataset.rasterbands().flatten().collect();
    let (Some(first), Some(last)) = (bands.first(), bands.last()) else {
        return Err(Error::new(
            "holds no single raster",
            "Export the one that you mean as a GeoTIFF.",
        ));
    };
    raw::check_length(dataset, file)?;
    if dataset.driver().short_name() == "VRT" {
        mosaic::check_members(&file.path, 0)?;
    }
    refuse_picture(first, source)?;
    if end_of_last_block(last).is_some_and(|end| end > file.length) {
        return Err(cut_short());
    }
    let (columns, rows) = dataset.raster_size();
    let frame =
        transform(dataset).and_then(|t| Georeference::new(t, columns, rows)).ok_or_else(|| {
            Error::new(
                "does not say where on Earth its pixels are",
                "Use the publisher's original file, or georeference this one in QGIS.",
            )
        })?;

    let numbers = band_numbers(&bands, source)?;
    let variables: Vec<Variable> = (numbers.iter())
        .map(|numbers| Variable {
            name: match source.variables.is_empty() {
                true => String::new(),
                false => bands[numbers[0] - 1].description().unwrap_or_default(),
            },
            bands: (numbers.iter().enumerate())
                .map(|(place, number)| describe_band(dataset, &bands[number - 1], place))
                .collect(),
        })
        .collect();
    let crs = source.crs.is_none().then(|| dataset.spatial_ref().ok()).flatten();
    Ok(Raster {
        frame,
        crs: crs.map(|reference| Crs::from_spatial_ref(&reference)),
        notes: (!source.variables.is_empty())
            .then(|| variables_note(&variables))
            .into_iter()
            .collect(),
        variables,
        reader: Box::new(Image { file: file.clone(), handles: handles.clone(), numbers }),
        chunk_size: chunk_size(first.block_size()),
        warnings: Vec::new(),
    })
}

/// The `gdal` crate's own call panics at what GDAL 3.10 added, such as near infrared.
fn colour(band: &RasterBand) -> GDALColorInterp::Type {
    // SAFETY: the handle is live for as long as `band` is, and is only read.
    unsafe { gdal_sys::GDALGetRasterColorInterpretation(band.c_rasterband()) }
}

fn refuse_picture(first: &RasterBand, source: &LayerSource) -> Result<()> {
    if is_red(first) && source.bands.is_none() {
        return Err(Error::new(
            "is a coloured picture of a map: its 3 bands are red, green and blue, not data",
            "Use the data itself: in QGIS, export as \"Raw data\", not \"Rendered image\". If a band does hold data, name it, as in band = 1.",
        ));
    }
    Ok(())
}

/// A TIFF's header lists its blocks, so a short file shows even if the city's part has arrived.
fn end_of_last_block(band: &RasterBand) -> Option<u64> {
    let ((columns, rows), (width, height)) = (band.size(), band.block_size());
    let block = format!("{}_{}", (columns - 1) / width.max(1), (rows - 1) / height.max(1));
    let item =
        |key| band.metadata_item(&format!("BLOCK_{key}_{block}"), "TIFF")?.parse::<u64>().ok();
    item("OFFSET")?.checked_add(item("SIZE")?)
}

/// GDAL's numbers for each variable's bands. `variable` picks bands by their descriptions.
fn band_numbers(bands: &[RasterBand], source: &LayerSource) -> Result<Vec<Vec<usize>>> {
    let is_data = |number: &usize| *number == 1 || colour(&bands[number - 1]) != GCI_AlphaBand;
    if source.variables.is_empty() {
        return Ok(vec![(1..=bands.len()).filter(is_data).collect()]);
    }
    let names: Vec<String> =
        bands.iter().map(|band| band.description().unwrap_or_default()).collect();
    if names.iter().all(String::is_empty) {
        return Err(Error::new(
            "has no variables, only numbered bands",
            format!("Take `variable` out of [layers.{}]; `band` chooses a band.", source.name),
        ));
    }
    Ok(choose_variables(&names, source, "")?.into_iter().map(|index| vec![index + 1]).collect())
}

fn describe_band(dataset: &Dataset, band: &RasterBand, place: usize) -> Band {
    let label = band.description().unwrap_or_default();
    let unit = Some(band.unit())
        .filter(|unit| !unit.is_empty())
        .or_else(|| UNIT_KEYS.iter().find_map(|key| band.metadata_item(key, "")))
        .or_else(|| UNIT_KEYS.iter().find_map(|key| dataset.metadata_item(key, "")));
    let nodata =
        band.no_data_value().map(|tag| if has_signed_bytes(band) { signed(tag) } else { tag });
    let encoding = Encoding {
        scale: band.scale().unwrap_or(1.0),
        offset: band.offset().unwrap_or(0.0),
        ..Encoding::for_type(band.band_type(), nodata.into_iter().collect())
    };
    let label = if label.is_empty() { netcdf_steps(band) } else { label };
    let (part, unit) = (label.clone(), unit.unwrap_or_default());
    Band { label, part, unit, encoding, other: place, ..Band::default() }
}

/// `level 2, time 31`, for a band that GDAL converted from NetCDF.
fn netcdf_steps(band: &RasterBand) -> String {
    let items = band.metadata_domain("").unwrap_or_default();
    let steps = items.iter().filter_map(|item| item.strip_prefix("NETCDF_DIM_"));
    steps.map(|step| step.replace('=', " ")).collect::<Vec<_>>().join(", ")
}

/// Whole blocks, since each is unpacked whole, but no more than a slice of a very wide strip.
fn chunk_size((width, height): (usize, usize)) -> (usize, usize) {
    let whole_blocks = |block: usize, least: usize| least.next_multiple_of(block.max(1));
    let columns = whole_blocks(width, 256).min(4096);
    (columns, whole_blocks(height, (65_536 / columns).max(32)).min(1024))
}

struct Image {
    file: Arc<File>,
    handles: Arc<Handles>,
    numbers: Vec<Vec<usize>>,
}

impl Reader for Image {
    fn read(&self, variable: usize, band: usize, window: Window) -> Result<Array2<f64>> {
        let read =
            |dataset: &Dataset| read_band(dataset, self.numbers[variable][band], window).ok();
        let failure = if self.file.extension() == "vrt" { mosaic::unreadable } else { cut_short };
        self.handles.with(&self.file, Access::Bands, read).flatten().ok_or_else(failure)
    }
}

fn read_band(
    dataset: &Dataset,
    number: usize,
    window: Window,
) -> gdal::errors::Result<Array2<f64>> {
    let band = dataset.rasterband(number)?;
    let (corner, size) =
        ((window.column as isize, window.row as isize), (window.columns, window.rows));
    let mut values = band.read_as::<f64>(corner, size, size, None)?;
    if has_signed_bytes(&band) {
        values.data_mut().iter_mut().for_each(|value| *value = signed(*value));
    }
    let flags = band.mask_flags()?;
    if !flags.is_all_valid() && !flags.is_nodata() {
        let mask = band.open_mask_band()?.read_as::<u8>(corner, size, size, None)?;
        let masked = values.data_mut().iter_mut().zip(mask.data()).filter(|(_, mask)| **mask == 0);
        masked.for_each(|(value, _)| *value = f64::NAN);
    }
    values.to_array()
}
