//! Open GDAL datasets, each lent to one thread at a time.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::{Arc, Mutex, Once, PoisonError};

use gdal::{Dataset, DatasetOptions, GdalOpenFlags};

use crate::input::raster::files::File;

/// Far fewer than a process may have files open, however many tiles a layer has.
const MAX_IDLE: usize = 32;
/// GDAL would take a twentieth of the memory, and what it reads for us we keep ourselves.
const BLOCK_CACHE_BYTES: i64 = 32 << 20;
/// Formats of plain grids. Others would read a page, a map service or a table as a picture.
const DRIVERS: [&str; 14] = [
    "GTiff", "VRT", "AAIGrid", "HFA", "EHdr", "ENVI", "GPKG", "GRIB", "AIG", "RST", "SAGA", "GSBG",
    "GS7BG", "GSAG",
];

#[derive(Clone, Copy)]
pub enum Access {
    Bands,
    NetCdfArrays,
}

#[derive(Default)]
pub struct Handles {
    /// In this order, so that an archive's unpacked copy outlasts the dataset that has it open.
    /// Windows cannot delete an open file.
    idle: Mutex<VecDeque<(Dataset, Arc<File>)>>,
}

impl Handles {
    /// `None` if GDAL cannot open the file.
    pub fn with<T>(
        &self,
        file: &Arc<File>,
        access: Access,
        work: impl FnOnce(&Dataset) -> T,
    ) -> Option<T> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = {
            let mut idle = idle();
            idle.iter()
                .rposition(|(_, known)| known.path == file.path)
                .and_then(|index| idle.remove(index))
        };
        let entry = kept.or_else(|| Some((open(&file.path, access)?, file.clone())))?;
        let outcome = work(&entry.0);
        let mut idle = idle();
        idle.push_back(entry);
        if idle.len() > MAX_IDLE {
            idle.pop_front();
        }
        Some(outcome)
    }
}

fn open(path: &Path, access: Access) -> Option<Dataset> {
    static CAPPED: Once = Once::new();
    crate::crs::prepare_libraries();
    // SAFETY: this only sets a number, under GDAL's own lock.
    CAPPED.call_once(|| unsafe { gdal_sys::GDALSetCacheMax64(BLOCK_CACHE_BYTES) });
    let (open_flags, drivers): (_, &[&str]) = match access {
        Access::Bands => (GdalOpenFlags::GDAL_OF_RASTER, &DRIVERS),
        Access::NetCdfArrays => (GdalOpenFlags::GDAL_OF_MULTIDIM_RASTER, &["netCDF"]),
    };
    let options =
        DatasetOptions { open_flags, allowed_drivers: Some(drivers), ..Default::default() };
    // GDAL would take a relative name such as `GPKG:a.tif` for an instruction.
    Dataset::open_ex(std::path::absolute(path).ok()?, options).ok()
}
