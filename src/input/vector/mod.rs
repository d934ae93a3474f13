//! Points, lines and polygons from any vector file or table.

use std::sync::Arc;

use super::source::Source;
use crate::error::Result;

/// A file's features, valid and in WGS 84.
#[derive(Debug)]
pub struct Features {
    pub items: Vec<Feature>,
    pub field_names: Vec<String>,
    /// How the file was understood, in one line, for `airsite check`.
    pub account: String,
    pub warnings: Vec<String>,
}

#[derive(Debug)]
pub struct Feature {
    pub geometry: geo::Geometry,
    /// From `name_field` or a usual name column; else empty.
    pub name: String,
    /// Where it stands in its file, for messages: `line 12`, `feature 3`.
    pub origin: String,
    /// One per entry of `field_names`.
    pub fields: Vec<String>,
}

impl Features {
    /// A field's trimmed text, by its name in any letter case. `None` if absent or empty.
    pub fn text<'a>(&self, _feature: &'a Feature, _field: &str) -> Option<&'a str> {
        todo!()
    }
    /// A field as a number, read with the file's own decimal mark.
    pub fn number(&self, _feature: &Feature, _field: &str) -> Result<Option<f64>> {
        todo!()
    }
}

pub fn read(_source: &Source) -> Result<Features> {
    todo!()
}

/// Reads a file once, however many cities and threads ask for it.
#[derive(Default)]
pub struct Cache {}

impl Cache {
    pub fn read(&self, _source: &Source) -> Result<Arc<Features>> {
        todo!()
    }
}
