//! ENVI and Esri binary grids: bare pixels, described by a `.hdr` beside them.
//!
//! GDAL takes any file with the header's name for those pixels, and reads zeros past the end of an
//! ENVI file. Only the length can show that a file is the wrong one, or cut short.

use std::io;
use std::sync::Arc;

use flate2::read::MultiGzDecoder;
use gdal::raster::RasterBand;
use gdal::{Dataset, Metadata};

use super::handles::{Access, Handles};
use crate::error::{Error, Result};
use crate::input::raster::files::File;

/// A file with one of these endings may have padding that GDAL does not tell of.
const ENDINGS: [&str; 10] = ["", "dat", "img", "bil", "bsq", "bip", "flt", "raw", "bin", "dem"];

/// Any other format passes.
pub fn check_length(dataset: &Dataset, file: &File) -> Result<()> {
    if !["ENVI", "EHdr"].contains(&dataset.driver().short_name().as_str()) {
        return Ok(());
    }
    let number = |text: Option<String>| text?.trim().parse::<u128>().ok();
    let stated = |key| number(dataset.metadata_item(key, "ENVI")).unwrap_or(0);
    let bits = |band: RasterBand| {
        let packed = number(band.metadata_item("NBITS", "IMAGE_STRUCTURE"));
        packed.unwrap_or_else(|| band.band_type().bits().into())
    };
    let (columns, rows) = dataset.raster_size();
    let all_bits =
        columns as u128 * rows as u128 * dataset.rasterbands().flatten().map(bits).sum::<u128>();
    let needed = all_bits.div_ceil(8).saturating_add(stated("header_offset"));
    let length = if stated("file_compression") == 0 { file.length } else { unpacked_length(file) };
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

/// 0 if it cannot be unpacked whole.
fn unpacked_length(file: &File) -> u64 {
    let bytes = std::fs::File::open(&file.path)
        .and_then(|packed| io::copy(&mut MultiGzDecoder::new(packed), &mut io::sink()));
    bytes.unwrap_or(0)
}
