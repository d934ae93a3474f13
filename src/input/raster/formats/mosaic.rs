//! A VRT's members. GDAL reads those itself, and pads some formats with zeros where they are cut short.

use std::path::Path;

use super::{netcdf, raw};
use crate::error::{Error, Result};
use crate::input::files::{MAX_MOSAIC_DEPTH, Members, mosaic_members};
use crate::input::raster::files::{File, cut_short};

/// Only those that are plain files. An absent one matters only if it is read, and GDAL then fails.
pub fn check_members(mosaic: &Path, depth: usize) -> Result<()> {
    for path in mosaic_members(mosaic, Members::All) {
        let Ok(member) = File::open(&path, path.display().to_string(), None) else { continue };
        let verdict = if netcdf::recognises(&member) {
            netcdf::is_whole(&member).then_some(()).ok_or_else(cut_short)
        } else if member.extension() == "vrt" && depth < MAX_MOSAIC_DEPTH {
            check_members(&path, depth + 1)
        } else {
            raw::check_unopened(&member)
        };
        verdict.map_err(|error| error.at(&member.shown))?;
    }
    Ok(())
}

pub fn unreadable() -> Error {
    Error::new(
        "a file that this mosaic lists is missing, cut short or damaged",
        "Open it in a text editor, and check each file that it names.",
    )
}
