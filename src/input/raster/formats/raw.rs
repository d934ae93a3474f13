//! ENVI and Esri binary grids: bare pixels, described by a `.hdr` beside them.
//!
//! GDAL takes any file with the header's name for those pixels, and reads zeros past the end of an
//! ENVI file. Only the length can show that a file is the wrong one, or cut short.

use std::path::Path;
use std::sync::Arc;
use std::{fs, io};

use flate2::read::MultiGzDecoder;
use gdal::Dataset;
use gdal::raster::RasterBand;
use gdal_sys::{GDALGetDataTypeSizeBits, GDALGetRasterDataType};

use super::handles::{Access, Handles};
use crate::error::{Error, Result};
use crate::input::raster::files::File;

/// A file with one of these endings is taken for bare pixels, even with padding.
const ENDINGS: [&str; 11] =
    ["", "dat", "img", "bil", "bsq", "bip", "flt", "raw", "bin", "dem", "envi"];

/// Any other format passes.
pub fn check_length(dataset: &Dataset, file: &File) -> Result<()> {
    let driver = dataset.driver().short_name();
    if driver != "ENVI" && driver != "EHdr" {
        return Ok(());
    }
    // GDAL's own account of the header can come from a stale `.aux.xml`.
    let header = header(&file.path, driver == "ENVI").unwrap_or_default();
    let stated = |key: &str| {
        let value = header.lines().find_map(|line| line.trim().strip_prefix(key))?;
        value.trim_start_matches([' ', '\t', '=']).parse::<u32>().ok()
    };
    let bits = |band: RasterBand| u128::from(stated("nbits").unwrap_or_else(|| type_bits(&band)));
    let (columns, rows) = dataset.raster_size();
    let all_bits =
        columns as u128 * rows as u128 * dataset.rasterbands().flatten().map(bits).sum::<u128>();
    let offset = stated("header offset").or(stated("skipbytes")).unwrap_or(0);
    let needed = all_bits.div_ceil(8) + u128::from(offset);
    let is_packed = stated("file compression").is_some_and(|value| value > 0);
    let length = if is_packed { unpacked_length(file) } else { file.length };
    match u128::from(length) {
        length if length == needed || (length > needed && has_usual_ending(file)) => Ok(()),
        length => Err(Error::new(
            format!(
                "has {length} bytes, but the .hdr beside it describes {needed}. It is cut short, or the header is another file's"
            ),
            "Copy or download both again. If it is in another format, save it as a GeoTIFF.",
        )),
    }
}

/// For a file that GDAL will open in its own way, so only a usual ending marks it as bare pixels.
pub fn check_unopened(file: &Arc<File>) -> Result<()> {
    let check =
        || Handles::default().with(file, Access::Bands, |dataset| check_length(dataset, file));
    has_usual_ending(file).then(check).flatten().unwrap_or(Ok(()))
}

fn has_usual_ending(file: &File) -> bool {
    ENDINGS.contains(&file.extension().as_str())
}

/// In lower case. ENVI's may be named after the whole of the file's name.
fn header(path: &Path, is_envi: bool) -> Option<String> {
    let added = ["hdr", "HDR"].map(|ending| path.with_added_extension(ending));
    let replaced = ["hdr", "HDR"].map(|ending| path.with_extension(ending));
    let mut names = added.into_iter().filter(|_| is_envi).chain(replaced);
    Some(String::from_utf8_lossy(&names.find_map(|name| fs::read(name).ok())?).to_lowercase())
}

/// The `gdal` crate knows no complex types.
fn type_bits(band: &RasterBand) -> u32 {
    // SAFETY: the band outlives both calls, which only read.
    unsafe { GDALGetDataTypeSizeBits(GDALGetRasterDataType(band.c_rasterband())) }.unsigned_abs()
}

/// 0 if it cannot be unpacked whole.
fn unpacked_length(file: &File) -> u64 {
    let bytes = fs::File::open(&file.path)
        .and_then(|packed| io::copy(&mut MultiGzDecoder::new(packed), &mut io::sink()));
    bytes.unwrap_or(0)
}
