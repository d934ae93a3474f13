//! One text that changes whenever a city's plan could: with its settings, its input files or airsite.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::config::{Area, CitySettings, Format, Zone};
use crate::error::Error;

/// A larger input is known by its size and time of change: reading it would outlast the run.
const LARGEST_READ_WHOLE: u64 = 64 << 20;
/// Files that GDAL reads along with the one named, by their extension in place of its own or after it.
const SIDECARS: [&str; 16] = [
    "shx", "dbf", "prj", "cpg", "csvt", "tfw", "tifw", "wld", "hdr", "aux.xml", "msk", "gpkg-wal",
    "dat", "map", "id", "mid",
];

/// Looks at each input once, however many cities share it.
#[derive(Default)]
pub struct Fingerprints {
    inputs: HashMap<PathBuf, String>,
}

impl Fingerprints {
    /// Inputs count by name and content, not by where they are, so a project can move or be run
    /// from another folder.
    pub fn of(&mut self, settings: &Result<CitySettings, Error>, formats: &[Format]) -> String {
        let settings = settings.clone().map(|mut settings| {
            settings.as_used = serde_json::Value::Null;
            for path in input_paths(&mut settings) {
                let identity = self.inputs.entry(path.clone()).or_insert_with(|| identify(path));
                *path = PathBuf::from(&identity);
            }
            settings
        });
        // `Debug` covers every field, those added later too. Its form need hold only within a version.
        Self::of_text(&format!("{} {settings:?} {formats:?}", env!("CARGO_PKG_VERSION")))
    }

    pub fn of_text(text: &str) -> String {
        Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

/// Files that are plainly not there. Globs and paths into archives are left to their readers.
pub fn missing_inputs(settings: &CitySettings) -> Vec<PathBuf> {
    let is_missing = |path: &PathBuf| {
        path.metadata().is_err_and(|cause| cause.kind() == io::ErrorKind::NotFound)
            && !path.to_string_lossy().contains(['*', '?', '['])
    };
    input_paths(&mut settings.clone())
        .into_iter()
        .map(|path| path.clone())
        .filter(is_missing)
        .collect()
}

fn input_paths(settings: &mut CitySettings) -> Vec<&mut PathBuf> {
    let mut paths: Vec<_> =
        settings.survey.layers.iter_mut().flat_map(|layer| &mut layer.paths).collect();
    if let Area::Boundary(source) = &mut settings.survey.area {
        paths.push(&mut source.path);
    }
    let crate::config::Constraints {
        existing,
        sensor_in_any,
        sensor_in_each,
        no_monitor,
        no_instrument,
        candidates,
    } = &mut settings.constraints;
    paths.extend(existing.iter_mut().map(|source| &mut source.path));
    for zone in [sensor_in_any, sensor_in_each, no_monitor, no_instrument, candidates] {
        if let Some(Zone::File(source)) = zone {
            paths.push(&mut source.path);
        }
    }
    paths
}

/// The name and state of every file that a path or a glob stands for.
fn identify(path: &Path) -> String {
    let mut files: Vec<_> = members(path).iter().flat_map(|file| with_companions(file)).collect();
    files.sort();
    files.dedup();
    let describe = |file: &PathBuf| {
        let state = state(file).unwrap_or_else(|cause| cause.kind().to_string());
        format!("{:?} {state};", file.file_name())
    };
    Fingerprints::of_text(&files.iter().map(describe).collect::<String>())
}

fn members(path: &Path) -> Vec<PathBuf> {
    match glob::glob(&path.to_string_lossy()) {
        Ok(matches) if !path.exists() => matches.flatten().collect(),
        _ => vec![path.to_owned()],
    }
}

fn with_companions(file: &Path) -> Vec<PathBuf> {
    if let Ok(entries) = fs::read_dir(file) {
        return entries.flatten().map(|entry| entry.path()).collect();
    }
    let endings = SIDECARS.iter().flat_map(|ending| [ending.to_string(), ending.to_uppercase()]);
    let sidecars = endings
        .flat_map(|ending| [file.with_extension(&ending), file.with_added_extension(&ending)]);
    // SQLite leaves an empty log while QGIS merely shows a GeoPackage.
    let sidecars = sidecars.filter(|sidecar| sidecar.metadata().is_ok_and(|found| found.len() > 0));
    sidecars.chain([file.to_owned()]).collect()
}

fn state(file: &Path) -> io::Result<String> {
    let found = file.metadata()?;
    if found.is_file() && found.len() <= LARGEST_READ_WHOLE {
        return checksum(file);
    }
    let changed = found.modified()?.duration_since(std::time::UNIX_EPOCH).unwrap_or_default();
    Ok(format!("{} bytes of {changed:?}", found.len()))
}

/// Size and CRC-32: quick, and enough against accidents.
pub(super) fn checksum(file: &Path) -> io::Result<String> {
    let mut crc = flate2::CrcWriter::new(io::sink());
    let size = io::copy(&mut BufReader::with_capacity(1 << 16, File::open(file)?), &mut crc)?;
    Ok(format!("{size}:{:08x}", crc.crc().sum()))
}
