//! `airsite init`: a first config, from a city's name, for the user's own files or with the sample.

mod own_files;
mod paths;
mod place;
mod sample;
mod starter;

use std::env::consts::EXE_SUFFIX;
use std::io::Write;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

pub use own_files::{OwnFiles, Place, from_own_files};
pub use place::{Emissions, NamedPlace, from_name};
pub use sample::sample;

use super::city_feature;
use crate::error::{Error, Result};

const CONFIG: &str = "pipeline.toml";

pub struct Written {
    pub message: String,
    pub warnings: Vec<String>,
}

/// A link that leads nowhere counts as a file.
fn check_is_free(path: &Path) -> Result<()> {
    if path.symlink_metadata().is_err() {
        return Ok(());
    }
    let remedy = "Edit or remove it, or name another folder, as in `airsite init my-plan …`.";
    Err(Error::new("is there already, and `airsite init` never overwrites", remedy).in_file(path))
}

fn create_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, cause))
}

/// Leaves the whole file or none, so that a full disk does not block the next try.
fn create(path: &Path, content: &[u8]) -> Result<()> {
    let mut file = std::fs::File::create_new(path).map_err(|cause| Error::writing(path, cause))?;
    file.write_all(content).map_err(|cause| {
        let _ = std::fs::remove_file(path);
        Error::writing(path, cause)
    })
}

/// Creates those of the files that are not there with this content already, and returns them.
fn create_missing(mut files: Vec<(PathBuf, &[u8])>) -> Result<Vec<PathBuf>> {
    files.retain(|(path, bytes)| !std::fs::read(path).is_ok_and(|found| found == *bytes));
    files.iter().try_for_each(|(path, _)| check_is_free(path))?;
    for (path, bytes) in &files {
        path.parent().map(create_folder).transpose()?;
        create(path, bytes)?;
    }
    Ok(files.into_iter().map(|(path, _)| path).collect())
}

/// The command that plans with this config, ready to paste into a shell.
fn run_command(config: &Path) -> String {
    let path = config.display().to_string();
    let here = format!(".{MAIN_SEPARATOR}");
    let path = path.strip_prefix(&here).filter(|rest| !rest.starts_with('-')).unwrap_or(&path);
    let argument = if path == CONFIG {
        String::new()
    } else if path.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c) || c == MAIN_SEPARATOR)
    {
        format!(" {path}")
    } else if cfg!(windows) {
        // cmd.exe knows no other quotes, and no name on Windows can have one of these.
        format!(" \"{path}\"")
    } else {
        format!(" '{}'", path.replace('\'', r"'\''"))
    };
    // An unpacked archive is used from its own folder, where few shells look for a program.
    let is_here = Path::new(&format!("airsite{EXE_SUFFIX}")).is_file();
    format!("{}airsite run{argument}", if is_here { here.as_str() } else { "" })
}
