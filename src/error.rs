//! The one error type: what went wrong, where, and what to do about it.

use std::fmt::Display;
use std::path::Path;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure in words that a planner can act on.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{}{cause}\n  {remedy}", place.as_ref().map(|place| format!("{place}: ")).unwrap_or_default())]
pub struct Error {
    place: Option<String>,
    cause: String,
    remedy: String,
}

impl Error {
    /// `cause` is a clause without a full stop; `remedy` is one or more whole sentences.
    pub fn new(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self { place: None, cause: cause.into(), remedy: remedy.into() }
    }

    /// Names the line, flag or key at fault, unless a nearer caller already has.
    pub fn at(mut self, place: impl Display) -> Self {
        self.place.get_or_insert_with(|| place.to_string());
        self
    }

    /// Names the file at fault, unless a nearer caller already has.
    pub fn in_file(self, path: &Path) -> Self {
        self.at(path.display())
    }

    /// Names a file in the folder `from` by where it would have been in `to`.
    pub fn moved(self, from: &Path, to: &Path) -> Self {
        let name = self.place.as_ref().and_then(|place| Path::new(place).strip_prefix(from).ok());
        match name.map(|name| to.join(name)) {
            Some(path) => Self { place: None, ..self }.in_file(&path),
            None => self,
        }
    }

    pub fn reading(path: &Path, cause: &std::io::Error) -> Self {
        match cause.kind() {
            std::io::ErrorKind::NotFound => Self::new(
                "there is no such file",
                "Check the path. In a config it is relative to the config file, and on the command line to the working folder.",
            ),
            _ => Self::new(format!("cannot be read ({cause})"), "Check that it is a file and that you may read it."),
        }
        .in_file(path)
    }

    pub fn writing(path: &Path, cause: impl Display) -> Self {
        Self::new(
            format!("cannot be written ({cause})"),
            "Check that the disk has room, that you may write there, and that no other program has the file open.",
        )
        .in_file(path)
    }

    /// The whole message on one line, for a table cell.
    pub fn one_line(&self) -> String {
        self.to_string().replacen("\n  ", ". ", 1).split_whitespace().collect::<Vec<_>>().join(" ")
    }
}
