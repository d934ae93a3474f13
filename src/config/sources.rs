//! Vector files and tables: a path, or a table with the path and how to read it.

use super::tree::{Node, Value};
use super::{Constraints, Zone, values};
use crate::error::Result;
use crate::input::source::{Source, TableOptions};

pub fn source(node: &Node) -> Result<Source> {
    if let Some(field) = node.get("type_field").filter(|_| !node.key.ends_with(".existing")) {
        let cause = format!("`{}` would do nothing: only existing stations have a type", field.key);
        return Err(field.fault(cause, "Remove it."));
    }
    Ok(Source {
        path: values::path(if node.is_table() { node.required("path")? } else { node })?,
        layer: node.optional("layer", values::text)?,
        crs: node.optional("crs", values::text)?,
        name_field: node.optional("name_field", values::text)?,
        type_field: node.optional("type_field", values::text)?,
        table: table_options(node)?,
    })
}

pub fn table_options(node: &Node) -> Result<TableOptions> {
    Ok(TableOptions {
        encoding: node.optional("encoding", values::encoding)?,
        decimal: node.optional("decimal", values::decimal)?,
        lon_field: node.optional("lon_field", values::text)?,
        lat_field: node.optional("lat_field", values::text)?,
    })
}

/// An empty list is no constraint: it is how a city or a flag lifts one.
pub fn zone(node: &Node) -> Result<Option<Zone>> {
    Ok(match node.value {
        Value::Text(_) | Value::Table(_) => Some(Zone::File(source(node)?)),
        _ => Some(values::cells(node)?).filter(|cells| !cells.is_empty()).map(Zone::Cells),
    })
}

pub fn stations(node: &Node) -> Result<Option<Source>> {
    match node.value {
        Value::Text(_) | Value::Table(_) => source(node).map(Some),
        _ if node.items().is_empty() => Ok(None),
        _ => Err(values::must_be(node, "a file of points, such as \"stations.csv\"")),
    }
}

pub fn constraints(section: &Node) -> Result<Constraints> {
    let zone = |name| section.optional(name, zone).map(Option::flatten);
    Ok(Constraints {
        existing: section.optional("existing", stations)?.flatten(),
        sensor_in_any: zone("sensor_in_any")?,
        sensor_in_each: zone("sensor_in_each")?,
        no_monitor: zone("no_monitor")?,
        no_instrument: zone("no_instrument")?,
        candidates: zone("candidates")?,
    })
}
