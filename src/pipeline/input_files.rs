//! Which files a city is planned from, and the mistakes with them that should stop a command at once.

use std::collections::BTreeSet;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::config::{Area, CitySettings, Config, Constraints, Zone};
use crate::error::{Error, Result};
use crate::output::{BATCH_FILES, CITY_FILES};

/// Files that GDAL reads along with the one named, by their extension in place of its own or after it.
const SIDECARS: &str =
    "shx dbf prj cpg csvt tfw tifw wld hdr aux.xml msk gpkg-wal dat map id mid sgrd rdc ige";
/// How many mosaics deep a mosaic's members are followed.
const DEEPEST_MOSAIC: usize = 4;

/// Every path and glob in the settings.
pub fn paths_mut(settings: &mut CitySettings) -> Vec<&mut PathBuf> {
    let mut paths: Vec<_> =
        settings.survey.layers.iter_mut().flat_map(|layer| &mut layer.paths).collect();
    if let Area::Boundary(source) = &mut settings.survey.area {
        paths.push(&mut source.path);
    }
    let Constraints {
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

pub fn paths(settings: &CitySettings) -> Vec<PathBuf> {
    paths_mut(&mut settings.clone()).into_iter().map(std::mem::take).collect()
}

/// Every file that reading a path or a glob may touch, in order.
pub fn behind(path: &Path) -> Vec<PathBuf> {
    let named = match glob::glob(&path.to_string_lossy()) {
        Ok(matches) if !path.exists() => matches.flatten().collect(),
        _ => vec![path.to_owned()],
    };
    let mut files: Vec<_> = named.iter().flat_map(|file| with_companions(file, 0)).collect();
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
    let endings = SIDECARS.split(' ').flat_map(|ending| [ending.to_owned(), ending.to_uppercase()]);
    let sidecars = endings
        .flat_map(|ending| [file.with_extension(&ending), file.with_added_extension(&ending)]);
    // SQLite leaves an empty log while QGIS merely shows a GeoPackage.
    let mut files: Vec<_> =
        sidecars.filter(|sidecar| sidecar.metadata().is_ok_and(|found| found.len() > 0)).collect();
    if has_extension("vrt") && depth < DEEPEST_MOSAIC {
        files.extend(
            mosaic_members(file).iter().flat_map(|member| with_companions(member, depth + 1)),
        );
    }
    files.push(file.to_owned());
    files
}

fn mosaic_members(mosaic: &Path) -> Vec<PathBuf> {
    let text = fs::read_to_string(mosaic).unwrap_or_default();
    let member = |element: &str| {
        let (attributes, rest) = element.split_once('>')?;
        let name = rest.split_once('<')?.0.trim().replace("&apos;", "'").replace("&amp;", "&");
        let base = mosaic.parent().filter(|_| attributes.contains('1'));
        Some(base.unwrap_or(Path::new("")).join(name))
    };
    let mut members: Vec<_> = text.split("<SourceFilename").skip(1).filter_map(member).collect();
    members.sort();
    members.dedup();
    members
}

/// A file that every city needs is one mistake, and gets one message. Globs are left to their reader.
pub fn refuse_shared_missing_file(config: &Config) -> Result<()> {
    let is_missing = |path: &PathBuf| {
        path.metadata().is_err_and(|cause| cause.kind() == ErrorKind::NotFound)
            && !path.to_string_lossy().contains(['*', '?', '['])
    };
    let mut cities = config.cities.iter().filter_map(|city| city.settings.as_ref().ok()).map(paths);
    let mut shared: Vec<_> = cities.next().into_iter().flatten().filter(is_missing).collect();
    while !shared.is_empty()
        && let Some(also) = cities.next()
    {
        shared.retain(|path| also.contains(path));
    }
    shared.first().map_or(Ok(()), |path| Err(Error::reading(path, &ErrorKind::NotFound.into())))
}

/// Last year's placements are a natural list of existing stations, and the run would replace them.
pub fn refuse_outputs_as_inputs(config: &Config, selected: &[usize]) -> Result<()> {
    let dir = &config.output.dir;
    let inputs: BTreeSet<_> = config
        .cities
        .iter()
        .filter_map(|city| city.settings.as_ref().ok())
        .flat_map(paths)
        .collect();
    for path in inputs
        .iter()
        .filter(|path| CITY_FILES.iter().chain(BATCH_FILES).any(|name| path.ends_with(name)))
    {
        refuse_if_replaced(path, dir, BATCH_FILES)?;
        for &city in selected {
            refuse_if_replaced(path, &dir.join(&config.cities[city].slug), CITY_FILES)?;
        }
    }
    Ok(())
}

/// Fails if `input` is one of the `own` files of `folder`.
pub fn refuse_if_replaced(input: &Path, folder: &Path, own: &[&str]) -> Result<()> {
    let is_replaced = |name: &&str| {
        input.ends_with(name)
            && folder.canonicalize().is_ok_and(|folder| {
                input.canonicalize().is_ok_and(|input| input == folder.join(name))
            })
    };
    if !own.iter().any(is_replaced) {
        return Ok(());
    }
    let remedy = "Use a copy of it in another folder, or put the new results elsewhere with --out.";
    Err(Error::new("is an input, and this command would write over it", remedy).in_file(input))
}
