//! Publishers' files, fetched once and kept for every project. No other module uses the network.

mod cities;
mod countries;
mod http;
mod products;
mod proxy;
mod verify;

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub use cities::Cities;
pub use countries::Country;
pub use products::{RemoteFile, Resolution, Tile, credits};

use crate::error::{Error, Result};
use http::{Client, Failure};
use verify::Flaw;

/// The waits before each further try. Short, since a person is watching.
const PAUSES: [Duration; 3] =
    [Duration::from_millis(500), Duration::from_secs(1), Duration::from_secs(2)];

/// What a download has to tell while it goes on.
pub enum Event {
    /// The bytes so far, and in all if the server has said.
    Received(u64, Option<u64>),
    Warning(String),
}

pub struct Downloads {
    cache: PathBuf,
    client: Client,
}

/// Why there is no file.
pub struct Unavailable {
    pub error: Error,
    /// The server has said that it has none.
    pub is_absent: bool,
}

impl From<Error> for Unavailable {
    fn from(error: Error) -> Self {
        Self { error, is_absent: false }
    }
}

impl From<Unavailable> for Error {
    fn from(unavailable: Unavailable) -> Self {
        unavailable.error
    }
}

impl Downloads {
    pub fn new() -> Result<Self> {
        Ok(Self { cache: cache_folder()?, client: Client::from_environment()? })
    }

    /// The file's place in the cache, where it is now whole.
    pub fn get(&self, file: &RemoteFile, tell: &dyn Fn(Event)) -> Result<PathBuf, Unavailable> {
        let path = self.cache.join(file.name());
        if path.exists() {
            // It may have been put there by hand.
            let Err(flaw) = verify::whole(&path, file.format) else { return Ok(path) };
            tell(Event::Warning(format!("{} {flaw}, so it is fetched anew.", path.display())));
        }
        let mut pauses = PAUSES.into_iter();
        loop {
            let failure = match self.try_once(file, &path, tell) {
                Ok(()) => return Ok(path),
                Err(failure) => failure,
            };
            match (&failure, pauses.next()) {
                (Failure::Broken(cause), Some(pause)) => {
                    tell(Event::Warning(format!("{}: {cause}; trying again.", file.name())));
                    std::thread::sleep(pause);
                }
                _ => return Err(self.give_up(file, failure)),
            }
        }
    }

    fn try_once(
        &self,
        file: &RemoteFile,
        path: &Path,
        tell: &dyn Fn(Event),
    ) -> Result<(), Failure> {
        // It has no name, so it goes with the process, however that ends.
        let mut received = fs::create_dir_all(&self.cache)
            .and_then(|()| tempfile::tempfile_in(&self.cache))
            .map_err(Failure::Disk)?;
        self.client.get(file, &mut received, tell)?;
        let staged = received.rewind().and_then(|()| staged(&mut received, &self.cache));
        let staged = staged.map_err(Failure::Disk)?;
        verify::whole(&staged, file.format)?;
        match staged.persist(path) {
            // Another process has fetched it meanwhile, and Windows will not replace an open file.
            Err(_) if verify::whole(path, file.format).is_ok() => Ok(()),
            kept => kept.map_err(|cause| Failure::Disk(cause.error)),
        }
    }

    fn give_up(&self, file: &RemoteFile, failure: Failure) -> Unavailable {
        let is_absent = matches!(failure, Failure::Absent);
        let cause = match failure {
            Failure::Disk(cause) => {
                let remedy = "Make room there, or set AIRSITE_CACHE to another folder.";
                let error = Error::new(format!("cannot be written ({cause})"), remedy);
                return error.in_file(&self.cache).into();
            }
            Failure::Absent => "the server has no such file (404), so it may have moved".to_owned(),
            Failure::Broken(cause) => format!("{cause}, at the last of {} tries", PAUSES.len() + 1),
            Failure::Final(cause) => cause,
        };
        let error = Error::new(
            format!("cannot be downloaded{}: {cause}", self.client.route(file)),
            format!(
                "Fetch it with a browser from\n    {}\n  save it as\n    {}\n  and give this command again.",
                file.url,
                self.cache.join(file.name()).display()
            ),
        );
        Unavailable { error: error.at(file.name()), is_absent }
    }
}

impl From<Flaw> for Failure {
    fn from(flaw: Flaw) -> Self {
        let cause = format!("what the server sent {flaw}");
        if flaw == Flaw::CutShort { Self::Broken(cause) } else { Self::Final(cause) }
    }
}

/// A copy in `folder` that goes unless it is given a name.
fn staged(content: &mut File, folder: &Path) -> io::Result<tempfile::TempPath> {
    // Made as any file is, since a temporary one is for its owner alone, and a cache may be shared.
    let mut copy = tempfile::Builder::new()
        .prefix(".airsite-")
        .make_in(folder, |path| File::create_new(path))?;
    io::copy(content, copy.as_file_mut())?;
    Ok(copy.into_temp_path())
}

/// Copies a download into a folder, whole or not at all, and over no other file. Returns its path
/// there, and whether it is new.
pub fn copy_into(download: &Path, folder: &Path) -> Result<(PathBuf, bool)> {
    let path = folder.join(download.file_name().unwrap_or_default());
    if path.symlink_metadata().is_ok() {
        return match have_same_bytes(download, &path) {
            Ok(true) => Ok((path, false)),
            _ => Err(Error::new(
                "is there already, and differs from the download",
                "Move or remove it, or name another folder.",
            )
            .in_file(&path)),
        };
    }
    let mut content = File::open(download).map_err(|cause| Error::reading(download, &cause))?;
    fs::create_dir_all(folder)
        .and_then(|()| Ok(staged(&mut content, folder)?.persist(&path)?))
        .map_err(|cause| Error::writing(&path, cause))?;
    Ok((path, true))
}

fn have_same_bytes(first: &Path, second: &Path) -> io::Result<bool> {
    use io::Read;
    const CHUNK: u64 = 1 << 20;
    let files = [File::open(first)?, File::open(second)?];
    loop {
        let mut chunks = [Vec::new(), Vec::new()];
        for (file, chunk) in files.iter().zip(&mut chunks) {
            file.take(CHUNK).read_to_end(chunk)?;
        }
        if chunks[0] != chunks[1] || chunks[0].is_empty() {
            return Ok(chunks[0] == chunks[1]);
        }
    }
}

fn variable(name: &str) -> Option<std::ffi::OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

fn cache_folder() -> Result<PathBuf> {
    let at_home = |folder: &str| std::env::home_dir().map(|home| home.join(folder));
    let users = if cfg!(windows) {
        variable("LOCALAPPDATA").map(PathBuf::from)
    } else if cfg!(target_os = "macos") {
        at_home("Library/Caches")
    } else {
        let stated = variable("XDG_CACHE_HOME").map(PathBuf::from);
        stated.filter(|folder| folder.is_absolute()).or_else(|| at_home(".cache"))
    };
    let chosen = variable("AIRSITE_CACHE").and_then(|folder| std::path::absolute(folder).ok());
    chosen.or(users.map(|folder| folder.join("airsite"))).ok_or_else(|| {
        Error::new("this user has no cache folder", "Set AIRSITE_CACHE to a folder for downloads.")
    })
}

/// Equal for two spellings that differ in case, accents, spaces or punctuation alone.
fn folded(name: &str) -> String {
    use unicode_normalization::UnicodeNormalization;
    let is_latin_accent = |c: &char| ('\u{300}'..='\u{36f}').contains(c);
    let is_spelling =
        |c: &char| c.is_alphanumeric() || unicode_normalization::char::is_combining_mark(*c);
    // Unicode does not part these from their strokes.
    let plain = |letter| match letter {
        'ł' => 'l',
        'đ' => 'd',
        'ı' => 'i',
        'ø' => 'o',
        other => other,
    };
    let letters = name.nfkd().flat_map(char::to_lowercase).map(plain);
    letters.filter(|c| is_spelling(c) && !is_latin_accent(c)).collect()
}

/// The items whose names are likest to `wanted`: those that hold it or are part of it, and then
/// by spelling. Ties keep their order.
fn likest<T>(wanted: &str, mut items: Vec<T>, name: impl Fn(&T) -> &str, most: usize) -> Vec<T> {
    /// Shorter names are found inside others by chance.
    const TELLING_LENGTH: usize = 4;
    let wanted = folded(wanted);
    let holds = |whole: &str, part: &str| part.len() >= TELLING_LENGTH && whole.contains(part);
    items.sort_by_cached_key(|item| {
        let name = folded(name(item));
        let edits = strsim::damerau_levenshtein(&name, &wanted);
        // A part of a name ranks after one slip of the hand, and before two.
        if holds(&name, &wanted) || holds(&wanted, &name) { 3.min(2 * edits) } else { 2 * edits }
    });
    items.truncate(most);
    items
}
