//! Getting bytes onto the disk, with errors that name the file.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::{Error, Result};

pub fn save(folder: &Path, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
    let path = folder.join(name);
    std::fs::write(&path, content).map_err(|cause| Error::writing(&path, cause))
}

/// Lets GDAL build `names[0]` and any of its sidecars `names[1..]` in memory, then saves them.
///
/// So SQLite never syncs, and a full disk is an error that we see: GDAL reports few of its own.
pub fn save_from_gdal(
    folder: &Path,
    names: &[&str],
    build: impl FnOnce(&str) -> gdal::errors::Result<()>,
) -> Result<()> {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    let prefix = format!("/vsimem/airsite-output-{}-", NEXT.fetch_add(1, Ordering::Relaxed));
    let built = build(&format!("{prefix}{}", names[0]));
    // Taking a file frees it, so all are taken before anything can return.
    let contents: Vec<_> = (names.iter())
        .map(|name| gdal::vsi::get_vsi_mem_file_bytes_owned(format!("{prefix}{name}")).ok())
        .collect();
    if built.is_err() || contents[0].is_none() {
        return Err(Error::new(
            "GDAL could not build this file",
            "Check that memory has not run out, and that `gdalinfo --formats` and `ogrinfo --formats` list GTiff, GPKG and ESRI Shapefile.",
        )
        .in_file(&folder.join(names[0])));
    }
    (names.iter().zip(contents))
        .try_for_each(|(name, content)| content.map_or(Ok(()), |bytes| save(folder, name, bytes)))
}
