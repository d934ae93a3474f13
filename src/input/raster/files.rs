//! From a layer's paths to the files to open: globs matched, archives unpacked, failed downloads refused.

use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::formats;
use super::source::LayerSource;
use crate::error::{Error, Result};
use crate::format::listed;
use crate::input::archive::{self, Unpacked};
use crate::input::{extension, files, text, vector};

/// What to look for in an archive, in order of preference.
pub const PACKED: [&str; 4] = [
    "tif tiff nc nc4 cdf",
    "asc img bil bsq bip flt sdat rst grd grb grb2 grib grib2 gpkg",
    "csv xyz tsv xlsx",
    "txt",
];
/// What a glob such as `tiles/*` finds beside the tiles.
const NEVER_TILES: [&str; 16] = [
    "xml", "ovr", "prj", "tfw", "hdr", "msk", "qml", "pdf", "md", "html", "json", "docx", "shx",
    "dbf", "cpg", "qmd",
];
const PARTIAL_DOWNLOADS: [&str; 3] = ["crdownload", "part", "download"];

pub struct File {
    pub path: PathBuf,
    /// The name to give users, which for an archive's member is not `path`.
    pub shown: String,
    /// The first bytes, which tell the format.
    pub head: Vec<u8>,
    pub length: u64,
    /// Keeps the unpacked copy alive.
    pub archive: Option<Arc<Unpacked>>,
}

impl File {
    pub fn open(path: &Path, shown: String, archive: Option<Arc<Unpacked>>) -> Result<Arc<Self>> {
        let mut head = Vec::new();
        let length = std::fs::File::open(path)
            .and_then(|file| (&file).take(2048).read_to_end(&mut head).and(file.metadata()))
            .map_err(|cause| Error::reading(path, &cause))?
            .len();
        let file = Self { path: path.into(), shown, head, length, archive };
        file.refuse_failed_download().map_err(|error| error.at(&file.shown))?;
        Ok(Arc::new(file))
    }

    pub fn extension(&self) -> String {
        extension(&self.path)
    }

    fn refuse_failed_download(&self) -> Result<()> {
        if PARTIAL_DOWNLOADS.contains(&self.extension().as_str()) {
            return Err(cut_short());
        }
        text::refuse_failed_download(&self.head)
    }
}

pub fn cut_short() -> Error {
    Error::new(
        "the file is cut short or damaged, as after an interrupted download",
        "Download it again, and compare its size with the publisher's.",
    )
}

/// The files, never none, and a warning for each archive with members that were passed over.
pub fn gather(source: &LayerSource) -> Result<(Vec<Arc<File>>, Vec<String>)> {
    let (mut files, mut warnings) = (Vec::new(), Vec::new());
    for path in expand_globs(source)? {
        if !archive::is_archive(&path) {
            files.push(File::open(&path, path.display().to_string(), None)?);
            continue;
        }
        let mut unpacked =
            archive::unpack(&path, &PACKED, source.layer.as_deref()).or_else(|error| {
                let is_workbook =
                    |all: &Unpacked| all.only("").is_ok_and(|one| extension(&one.path) == "xlsx");
                archive::unpack(&path, &PACKED, None).ok().filter(is_workbook).ok_or(error)
            })?;
        if source.layer.is_none() && unpacked.files.len() > 1 {
            warnings.extend(drop_unusable(&mut unpacked, source));
            unpacked.only(". If they are tiles, take them all with layer = \"*\"; to add them up, add combine = \"sum\" as well.")?;
        }
        let unpacked = Arc::new(unpacked);
        for member in &unpacked.files {
            files.push(File::open(&member.path, member.shown.clone(), Some(unpacked.clone()))?);
        }
    }
    Ok((files, warnings))
}

/// Downloads come with previews and with tables of codes.
fn drop_unusable(unpacked: &mut Unpacked, source: &LayerSource) -> Option<String> {
    let is_unusable = |member: &archive::Member| {
        File::open(&member.path, member.shown.clone(), None)
            .is_ok_and(|file| formats::is_no_grid(&file, source))
    };
    let unusable: Vec<_> = unpacked
        .files
        .iter()
        .filter(|member| is_unusable(member))
        .map(|member| member.shown.clone())
        .collect();
    (1..unpacked.files.len()).contains(&unusable.len()).then(|| {
        unpacked.files.retain(|member| !unusable.contains(&member.shown));
        format!("passed over what holds no grid of values: {}", listed(&unusable))
    })
}

/// The files that a layer's paths name, in order and each once. Never empty.
pub fn expand_globs(source: &LayerSource) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for pattern in &source.paths {
        for path in matches(pattern)? {
            if !paths.contains(&path) {
                paths.push(path);
            }
        }
    }
    if paths.is_empty() {
        let remedy = format!("Set `path` in [layers.{}].", source.name);
        return Err(Error::new("a layer names no file", remedy));
    }
    Ok(paths)
}

fn matches(pattern: &Path) -> Result<Vec<PathBuf>> {
    if pattern.is_dir() && extension(pattern) != "gdb" {
        let inside: Vec<_> = std::fs::read_dir(pattern)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| extension(&entry.path()))
            .collect();
        let mut known = PACKED
            .iter()
            .chain(&vector::IN_ARCHIVES)
            .flat_map(|rank| rank.split(' '))
            .chain(["zip", "gz"]);
        let ending = known.find(|end| inside.iter().any(|found| found == end)).unwrap_or("tif");
        let remedy =
            format!("Name a file in it, or all its tiles by ending `path` with /*.{ending}");
        return Err(Error::new("is a folder", remedy).in_file(pattern));
    }
    let Some(all) = files::matches(pattern) else { return Ok(vec![pattern.into()]) };
    // macOS leaves a hidden `._tile.tif` beside each file on other systems' disks.
    let is_hidden = |part: Component| {
        part.as_os_str().as_encoded_bytes().starts_with(b".")
            && !pattern.components().any(|typed| typed == part)
    };
    let mut found = all.into_iter().collect::<Result<Vec<_>>>()?;
    found.retain(|path| {
        path.is_file()
            && !path.components().any(is_hidden)
            && (extension(pattern) == "json" || !NEVER_TILES.contains(&extension(path).as_str()))
    });
    if found.is_empty() {
        return Err(Error::new(
            "no file matches this pattern",
            "Check the path. In a config it is relative to the config file.",
        )
        .in_file(pattern));
    }
    Ok(found)
}
