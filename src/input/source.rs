//! A vector file or table, with what the config says about how to read it.

use std::path::PathBuf;

/// In a config, a path or an inline table with these keys.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Source {
    pub path: PathBuf,
    /// The layer, sheet or archive member, where the file has several.
    pub layer: Option<String>,
    /// States or corrects the file's CRS.
    pub crs: Option<String>,
    pub name_field: Option<String>,
    pub type_field: Option<String>,
    pub table: TableOptions,
}

/// What settles an ambiguous table.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct TableOptions {
    /// A WHATWG label such as `windows-1252`.
    pub encoding: Option<String>,
    /// `.` or `,`.
    pub decimal: Option<char>,
    pub lon_field: Option<String>,
    pub lat_field: Option<String>,
}
