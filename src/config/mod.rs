//! TOML and `--set` values to validated settings, once.

mod settings;

use std::path::{Path, PathBuf};

pub use settings::*;

use crate::error::Result;

/// A config file as read, from which settings are made: once for a run, many times for a sweep.
pub struct Document {}

/// One `KEY=VALUE` from the command line.
#[derive(Debug, Clone)]
pub struct Override {
    pub key: String,
    pub value: toml::Value,
}

impl Override {
    /// The value is read as TOML, and otherwise as plain text.
    pub fn parse(_assignment: &str) -> Result<Self> {
        todo!()
    }
}

impl Document {
    pub fn read(_path: &Path) -> Result<Self> {
        todo!()
    }

    /// Every city's settings. A later override wins over an earlier one.
    pub fn settings(&self, _overrides: &[Override]) -> Result<Config> {
        todo!()
    }
}
