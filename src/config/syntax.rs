//! TOML text to a tree, with advice on the slips that text editors invite.

use std::path::Path;
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::tree::{Node, Origin, Value, dotted, excerpt};
use crate::error::{Error, Result};

pub const BACKSLASH_REMEDY: &str = "Between double quotes a backslash starts a special character. Write the path with forward slashes, as in \"C:/data/population.tif\", or between single quotes, as in 'C:\\data\\population.tif'.";

pub fn document(text: &str, path: &Path) -> Result<Node> {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let line_ends: Vec<usize> = text.match_indices('\n').map(|(offset, _)| offset).collect();
    let line_at = |offset: usize| line_ends.partition_point(|&end| end < offset);
    let place = |offset| format!("{}, line {}", path.display(), line_at(offset) + 1);
    let table = DeTable::parse(&text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        let line = text.split('\n').nth(line_at(offset)).unwrap_or_default();
        explain(line.trim_matches([' ', '\t']), error.message()).at(place(offset))
    })?;
    let folder: Arc<Path> = path.parent().unwrap_or(Path::new("")).into();
    let origin = |offset| Origin::File { place: place(offset), folder: folder.clone() };
    Ok(Node {
        key: String::new(),
        value: entries("", table.get_ref(), &origin),
        origin: Origin::File { place: path.display().to_string(), folder: folder.clone() },
    })
}

/// A value from the command line: TOML, and otherwise plain text.
pub fn flag_value(key: &str, text: &str, place: &str) -> Node {
    let origin = |typed| Origin::Flag { place: place.to_owned(), typed };
    let value = match DeValue::parse(text.trim()) {
        Ok(parsed) => convert(key, &parsed, &|_| origin(None)).value,
        Err(_) => Value::Text(text.to_owned()),
    };
    let is_lone = !matches!(value, Value::List(_) | Value::Table(_));
    Node { key: key.to_owned(), value, origin: origin(is_lone.then(|| text.to_owned())) }
}

fn entries(key: &str, table: &DeTable, origin: &dyn Fn(usize) -> Origin) -> Value {
    let entry = |(name, value): (&Spanned<toml::de::DeString>, _)| {
        let mut node = convert(&dotted(key, name.get_ref()), value, origin);
        node.origin = origin(name.span().start);
        (name.get_ref().to_string(), node)
    };
    Value::Table(table.iter().map(entry).collect())
}

fn convert(key: &str, parsed: &Spanned<DeValue>, origin: &dyn Fn(usize) -> Origin) -> Node {
    let value = match parsed.get_ref() {
        DeValue::String(text) => Value::Text(text.to_string()),
        DeValue::Integer(whole) => i128::from_str_radix(whole.as_str(), whole.radix())
            .map_or(Value::Float(f64::INFINITY), Value::Integer),
        DeValue::Float(number) => Value::Float(number.as_str().parse().unwrap_or(f64::NAN)),
        DeValue::Boolean(flag) => Value::Boolean(*flag),
        DeValue::Datetime(date) => Value::Date(date.to_string()),
        DeValue::Array(items) => {
            Value::List(items.iter().map(|item| convert(key, item, origin)).collect())
        }
        DeValue::Table(table) => entries(key, table, origin),
    };
    Node { key: key.to_owned(), value, origin: origin(parsed.span().start) }
}

fn explain(line: &str, parser_message: &str) -> Error {
    let code = line.split(" #").next().unwrap_or(line);
    let value = code.split_once('=').map_or("", |(_, value)| value.trim());
    let is_grouped_number = value.starts_with(|c: char| c.is_ascii_digit())
        && value.contains([',', ' '])
        && value.chars().all(|c| c.is_ascii_digit() || ",. ".contains(c));
    let (problem, remedy) = if parser_message.contains("duplicate") {
        (
            "repeats a key or a section",
            "Keep one of the two. Each city starts with [[city]], in double brackets.",
        )
    } else if code.contains(['“', '”', '‘', '’', '„', '«', '»']) {
        (
            "has curly quotes",
            "Type straight quotes (\") instead, in a plain text editor such as Notepad.",
        )
    } else if code.contains('\\') && code.contains('"') {
        ("has a backslash between double quotes", BACKSLASH_REMEDY)
    } else if code.contains(|c: char| !c.is_ascii() && (c.is_whitespace() || c == '\u{200b}')) {
        ("has a non-breaking or invisible space", "Type the line again, with ordinary spaces.")
    } else if is_grouped_number {
        (
            "has a comma or a space in a number",
            "Write numbers as 295000 or 1.5, and a list in brackets, as in [72.83, 21.17].",
        )
    } else if value.starts_with(char::is_alphabetic) && !value.contains(['"', '\'']) {
        ("has text without quotes", "Put text between double quotes, as in name = \"Surat\".")
    } else {
        return Error::new(
            format!("`{}` is not valid TOML: {}", excerpt(line), excerpt(parser_message)),
            "A line is either a [section] or key = value, with text between double quotes.",
        );
    };
    Error::new(format!("`{}` {problem}", excerpt(line)), remedy)
}
