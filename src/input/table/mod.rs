//! CSV and XLSX as people save them.

use geo::Coord;

use super::source::Source;
use crate::error::Result;

/// The rows of an x, y, value table, in the table's own coordinates. An empty value is NaN.
pub struct ValueTable {
    pub points: Vec<Coord>,
    pub values: Vec<f64>,
    /// The value column's heading, which may name a unit.
    pub heading: String,
    pub warnings: Vec<String>,
}

/// Several `value_fields` are added up; none means the only other numeric column.
pub fn read_values(_source: &Source, _value_fields: &[String]) -> Result<ValueTable> {
    todo!()
}
