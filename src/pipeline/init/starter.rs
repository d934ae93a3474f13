//! The text of a first config.

use serde_json::Value;

use crate::grid::DOLLAR_PRICES;

const HEAD: &str = "\
# Plan with `airsite run`; `airsite check` shows how each file is understood.
# Paths are relative to this file.
format = 1
";
const CONSTRAINTS: &str = "\
# existing = \"stations.csv\"         # the instruments that you have
# sensor_in_each = \"wards.geojson\"  # a sensor in every ward
# no_instrument = \"lakes.geojson\"
";

/// `settings` has the config's shape.
pub fn text(settings: &Value) -> String {
    let mut text = HEAD.to_owned();
    let layers = entries(&settings["layers"]).map(|(_, layer)| &layer["path"]);
    let files = layers.chain([&settings["city"]["boundary"]]).flat_map(texts);
    for credit in crate::download::credits(files) {
        text += &format!("# {credit}\n");
    }
    for (name, layer) in entries(&settings["layers"]) {
        text += &section(&format!("layers.{}", key(name)), layer);
    }
    for (name, table) in entries(settings).filter(|(name, _)| *name != "layers") {
        match name.as_str() {
            "constraints" if entries(table).count() == 1 => {
                text += &(section(name, table) + CONSTRAINTS)
            }
            "city" => text += &section("[city]", table),
            _ if table.is_object() => text += &section(name, table),
            _ => {}
        }
    }
    text
}

/// A path may stand alone, in a list or in a table.
fn texts(value: &Value) -> Vec<&str> {
    match value {
        Value::Array(items) => items.iter().flat_map(texts).collect(),
        Value::Object(_) => texts(&value["path"]),
        _ => Vec::from_iter(value.as_str()),
    }
}

fn entries(table: &Value) -> impl Iterator<Item = (&String, &Value)> {
    table.as_object().into_iter().flatten()
}

fn section(heading: &str, table: &Value) -> String {
    let mut given: Vec<_> = entries(table).filter(|(_, value)| !value.is_null()).collect();
    given.sort_by_key(|(name, _)| *name != "budget");
    let lines = given.into_iter().map(|(name, value)| {
        let comment = comment(name, value).map(|text| format!("  # {text}")).unwrap_or_default();
        let value = toml::Value::try_from(value).map(|toml| toml.to_string()).unwrap_or_default();
        format!("{name} = {value}{comment}\n")
    });
    format!("\n[{heading}]\n{}", lines.collect::<String>())
}

fn key(name: &str) -> String {
    let is_bare = name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    if is_bare { name.to_owned() } else { toml::Value::from(name).to_string() }
}

fn comment(key: &str, value: &Value) -> Option<&'static str> {
    let is_default_price = value.as_f64().is_some_and(|price| DOLLAR_PRICES.contains(&price));
    Some(match key {
        "weight" => "how much this layer counts, relative to the others",
        "budget" => "for new instruments, in the same currency as the prices",
        "sensor_cost" | "monitor_cost" if is_default_price => "the default, in US dollars",
        "min_monitors" => "or \"cpcb\", for India's minimum by population",
        "function" => "or \"inverse\", or \"radius\"",
        "theta_km" => "how far an instrument's readings are taken to hold",
        "neighbours_km" => "existing stations this near outside the area serve its people too",
        "center" => "longitude, latitude",
        "size_km" => "the side of the square",
        _ => return None,
    })
}
