//! Which files a path stands for: a glob's matches, their sidecars, and a mosaic's members.
//!
//! Stored plans are fingerprinted by what [`behind`] lists, so a longer list makes them out of date.
//! That is also why GDAL is not asked: its list differs between versions, and needs the file opened.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Files that GDAL reads along with the one named, by their extension in place of its own or after it.
pub const SIDECARS: [&str; 19] = [
    "shx", "dbf", "prj", "cpg", "csvt", "tfw", "tifw", "wld", "hdr", "aux.xml", "msk", "gpkg-wal",
    "dat", "map", "id", "mid", "sgrd", "rdc", "ige",
];
/// Files that are read as rows and columns.
pub const TABLES: [&str; 9] = ["csv", "tsv", "txt", "psv", "xyz", "xlsx", "xlsm", "xls", "ods"];
/// GDAL's drivers, with their extensions. Portable builds of GDAL leave some out.
#[rustfmt::skip]
const DRIVERS: [(&str, &str); 23] = [
    ("GTiff", "tif tiff"), ("AAIGrid", "asc"), ("HFA", "img"), ("EHdr", "bil flt"), ("VRT", "vrt"),
    ("GRIB", "grb grb2 grib grib2"), ("AIG", "adf"), ("RST", "rst"), ("SAGA", "sdat"), ("GSBG", "grd"),
    ("GPKG", "gpkg"), ("ESRI Shapefile", "shp"), ("FlatGeobuf", "fgb"), ("OpenFileGDB", "gdb"),
    ("SQLite", "sqlite"), ("MapInfo File", "tab mif"), ("GML", "gml"), ("GPX", "gpx"), ("DXF", "dxf"),
    ("DGN", "dgn"), ("Parquet", "parquet geoparquet"), ("OSM", "osm pbf"), ("TopoJSON", "topojson"),
];
pub const MAX_MOSAIC_DEPTH: usize = 4;

/// For a file that GDAL did not open: an error if it lacks the driver that the name calls for.
pub fn check_driver_for(path: &Path) -> Result<()> {
    let extension = super::extension(path);
    let driver = DRIVERS.iter().find(|(_, ends)| ends.split(' ').any(|end| end == extension));
    driver.map_or(Ok(()), |(name, _)| crate::crs::check_driver(name))
}

pub fn is_pattern(path: &Path) -> bool {
    path.to_string_lossy().contains(['*', '?', '['])
}

/// What a glob matches, in order. `None` for a plain path, or one that exists as it is written.
pub fn matches(path: &Path) -> Option<Vec<Result<PathBuf>>> {
    (is_pattern(path) && !path.exists()).then(|| {
        let found = glob::glob(&path.to_string_lossy()).into_iter().flatten();
        found
            .map(|file| file.map_err(|cause| Error::reading(cause.path(), cause.error())))
            .collect()
    })
}

/// Every file that reading a path or a glob may touch, in order.
pub fn behind(path: &Path) -> Vec<PathBuf> {
    let named = matches(path).unwrap_or_else(|| vec![Ok(path.to_owned())]);
    let mut files: Vec<_> =
        named.iter().flatten().flat_map(|file| with_companions(file, 0)).collect();
    files.sort();
    files.dedup();
    files
}

fn with_companions(file: &Path, depth: usize) -> Vec<PathBuf> {
    let has_extension =
        |wanted: &str| file.extension().is_some_and(|found| found.eq_ignore_ascii_case(wanted));
    // A file geodatabase or an ArcInfo grid is a whole folder.
    let folder = if has_extension("adf") { file.with_file_name(".") } else { file.to_owned() };
    if let Ok(entries) = fs::read_dir(folder) {
        return entries.flatten().map(|entry| entry.path()).collect();
    }
    let endings =
        SIDECARS.into_iter().flat_map(|ending| [ending.to_owned(), ending.to_uppercase()]);
    let sidecars = endings
        .flat_map(|ending| [file.with_extension(&ending), file.with_added_extension(&ending)]);
    // SQLite leaves an empty log while QGIS merely shows a GeoPackage.
    let mut files: Vec<_> =
        sidecars.filter(|sidecar| sidecar.metadata().is_ok_and(|found| found.len() > 0)).collect();
    if has_extension("vrt") && depth < MAX_MOSAIC_DEPTH {
        files.extend(
            mosaic_members(file, &["SourceFilename"])
                .iter()
                .flat_map(|member| with_companions(member, depth + 1)),
        );
    }
    files.push(file.to_owned());
    files
}

/// The files that a VRT names in elements with these tags.
pub fn mosaic_members(mosaic: &Path, tags: &[&str]) -> Vec<PathBuf> {
    let text = fs::read_to_string(mosaic).unwrap_or_default();
    let member = |element: &str| {
        let (attributes, rest) = element.split_once('>')?;
        let name = rest.split_once('<')?.0.trim().replace("&apos;", "'").replace("&amp;", "&");
        let base = mosaic.parent().filter(|_| attributes.contains('1'));
        Some(base.unwrap_or(Path::new("")).join(name))
    };
    let mut members = Vec::new();
    for tag in tags {
        members.extend(text.split(&format!("<{tag}")).skip(1).filter_map(member));
    }
    members.sort();
    members.dedup();
    members
}
