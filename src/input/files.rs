//! Which files a path stands for: a glob's matches, their sidecars, and a mosaic's members.
//!
//! Stored plans are fingerprinted by what [`behind`] lists, so a longer list makes them out of date
//! unless the shorter can still be had, as with [`Members`].
//! That is also why GDAL is not asked: its list differs between versions, and needs the file opened.

use std::fs;
use std::iter::successors;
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
const ARCHIVE_PREFIXES: [&str; 5] = ["/vsizip/", "/vsigzip/", "/vsitar/", "/vsi7z/", "/vsirar/"];
pub const MAX_MOSAIC_DEPTH: usize = 4;
const MAX_LINKS: usize = 40;
/// Bounds the pieces of a member's name that are looked for.
const MAX_NAME_BYTES: usize = 1024;

/// Which of a mosaic's members to list.
#[derive(Clone, Copy)]
pub enum Members {
    /// Also the source of a warped VRT, and the file that a variable or a packed member is in.
    All,
    /// As release 0.1 did.
    Plain,
}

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
pub fn behind(path: &Path, members: Members) -> Vec<PathBuf> {
    let named = matches(path).unwrap_or_else(|| vec![Ok(path.to_owned())]);
    let mut files: Vec<_> =
        named.iter().flatten().flat_map(|file| with_companions(file, members, 0)).collect();
    files.sort();
    files.dedup();
    files
}

fn with_companions(file: &Path, members: Members, depth: usize) -> Vec<PathBuf> {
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
            mosaic_members(file, members)
                .iter()
                .flat_map(|member| with_companions(member, members, depth + 1)),
        );
    }
    files.push(file.to_owned());
    files
}

/// The files that a VRT names.
pub fn mosaic_members(mosaic: &Path, members: Members) -> Vec<PathBuf> {
    let text = fs::read_to_string(mosaic).unwrap_or_default();
    let (tags, mosaic): (&[&str], _) = match members {
        Members::All => (&["<SourceFilename", "<SourceDataset"], link_target(mosaic)),
        Members::Plain => (&["<SourceFilename"], mosaic.to_owned()),
    };
    let member = |element: &str| {
        let (attributes, rest) = element.split_once('>')?;
        let name = rest.split_once('<')?.0.trim().replace("&apos;", "'").replace("&amp;", "&");
        let base = mosaic.parent().filter(|_| attributes.contains('1')).unwrap_or(Path::new(""));
        let plain = base.join(&name);
        Some(match members {
            Members::All if !plain.exists() => container(base, &name).unwrap_or(plain),
            _ => plain,
        })
    };
    let mut files: Vec<_> =
        tags.iter().flat_map(|tag| text.split(tag).skip(1)).filter_map(member).collect();
    files.sort();
    files.dedup();
    files
}

/// GDAL looks for a VRT's members beside the file itself, not beside a link to it.
fn link_target(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    successors(Some(path.to_owned()), follow).take(MAX_LINKS).last().unwrap_or_default()
}

/// The file within a name such as `NETCDF:"file":variable` or `/vsizip/file/part`. Each driver has
/// its own syntax, so this is the first piece after a prefix that is a file. If none is, it is the
/// first that looks like one, so that its absence is recorded.
fn container(base: &Path, name: &str) -> Option<PathBuf> {
    let name = name.replace("&quot;", "\"").replace("vrt://", "vrt:");
    if name.len() > MAX_NAME_BYTES {
        return None;
    }
    // GDAL never takes an archive as relative to the mosaic.
    let base = if name.contains("/vsi") { Path::new("") } else { base };
    let ends_a_prefix = |&(at, mark): &(usize, &str)| match mark {
        "/" => ARCHIVE_PREFIXES.iter().any(|prefix| name[..=at].ends_with(prefix)),
        // Not a drive's colon, nor a web address's: Windows would look for that host's share.
        ":" => at > 1 && !name[at..].starts_with("://"),
        _ => true,
    };
    let rests = name.match_indices([':', '"', '{', '/']).filter(ends_a_prefix);
    let mut pieces = rests.map(|(at, _)| &name[at + 1..]).flat_map(|rest| {
        let ends = rest.match_indices([':', '"', '}', '/', '\\', '?']).map(|(at, _)| at);
        ends.chain([rest.len()]).map(|end| base.join(&rest[..end]))
    });
    let found = pieces.clone().find(|path| path.is_file());
    found.or_else(|| pieces.find(|path| path.extension().is_some()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_of_a_file_stands_for_that_file() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("a.nc");
        fs::write(&file, "").unwrap();
        for name in [
            r#"NETCDF:"a.nc":e"#,
            "NETCDF:&quot;a.nc&quot;:e",
            "NETCDF:a.nc",
            r#"NETCDF:"PATH":e"#,
            r#"HDF5:"a.nc"://e"#,
            "GPKG:PATH:e",
            "GTIFF_DIR:1:a.nc",
            "vrt://a.nc?bands=1",
            "/vsigzip/PATH",
            "/vsitar/PATH/b.tif",
            "/vsizip/{PATH}/b.tif",
            "/vsigzip//vsizip/PATH/b.tif.gz",
        ] {
            let name = name.replace("PATH", file.to_str().unwrap());
            assert_eq!(container(folder.path(), &name).as_ref(), Some(&file), "{name}");
        }
        for name in ["b.nc", "v1.2/b.nc", "https://a.nc/b.tif", "/vsicurl/https://a.nc/b.tif"] {
            assert_eq!(container(folder.path(), name), None, "{name}");
        }
    }
}
