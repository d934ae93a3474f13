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

impl Source {
    /// The file's name without its folder, for warnings.
    pub fn shown(&self) -> String {
        self.path.file_name().unwrap_or(self.path.as_os_str()).to_string_lossy().into_owned()
    }

    /// How to write this source in a config with one more key, for a remedy.
    pub fn with_key(&self, key: &str, value: &str) -> String {
        let value = toml::Value::from(value);
        format!("add `{key} = {value}` beside its path, as in {{ path = \"…\", {key} = {value} }}")
    }
}
