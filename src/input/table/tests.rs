//! One table, saved in random ways, always reads the same; and no damage to it causes a panic.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::input::vector;

#[derive(Debug, Clone)]
struct Row {
    name: String,
    lon: f64,
    lat: f64,
    value: f64,
}

#[derive(Debug, Clone)]
struct Style {
    delimiter: char,
    decimal_comma: bool,
    line_end: &'static str,
    title: &'static str,
    headings: [&'static str; 4],
    order: Vec<usize>,
    quote_all: bool,
    blank_rows: bool,
    encoding: usize,
}

fn rows() -> impl Strategy<Value = Vec<Row>> {
    let name = "[A-Z][a-z,;|\"' é]{0,8}(सूरत|ward)";
    let row = (name, -1_800_000..1_800_000, -900_000..900_000, 0..10_000_000).prop_map(
        |(name, lon, lat, value)| Row {
            name,
            lon: f64::from(lon) / 1e4,
            lat: f64::from(lat) / 1e4,
            value: f64::from(value) / 1e3,
        },
    );
    prop::collection::vec(row, 1..12)
}

fn styles() -> impl Strategy<Value = Style> {
    use prop::sample::select;
    let headings = vec![
        ["name", "lon", "lat", "tonnes"],
        ["Station Name", "LONGITUDE", "LATITUDE", "PM2.5 (t/yr)"],
        ["नाम", "देशांतर", "अक्षांश", "मान"],
        ["NAME", "X", "Y", "Z"],
        ["Site", "Longitude, deg", "Latitude, deg", "Amount, t"],
    ];
    let titles = vec!["", "Stations", "Sites, with latitude, longitude", "sep=;", "\"Open, 2024"];
    (
        (select(vec![',', ';', '\t', '|']), select(vec!["\n", "\r\n", "\r"]), select(titles)),
        (select(headings), Just(vec![0, 1, 2, 3]).prop_shuffle(), any::<[bool; 3]>(), 0..4usize),
    )
        .prop_map(|((delimiter, line_end, title), (headings, order, flags, encoding))| {
            let [decimal_comma, quote_all, blank_rows] = flags;
            Style {
                delimiter,
                decimal_comma,
                line_end,
                title,
                headings,
                order,
                quote_all,
                blank_rows,
                encoding,
            }
        })
}

fn save(rows: &[Row], style: &Style) -> Vec<u8> {
    let number = |text: String| if style.decimal_comma { text.replace('.', ",") } else { text };
    let line = |cells: [String; 4]| {
        let quoted = |cell: &String| match style.quote_all || cell.contains([style.delimiter, '"'])
        {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => cell.clone(),
        };
        let cells: Vec<_> = style.order.iter().map(|&column| quoted(&cells[column])).collect();
        cells.join(&style.delimiter.to_string())
    };
    let mut lines = vec![style.title.to_owned(), line(style.headings.map(String::from))];
    for row in rows {
        let [lon, lat] = [row.lon, row.lat].map(|degrees| number(format!("{degrees:.4}")));
        lines.push(line([row.name.clone(), lon, lat, number(row.value.to_string())]));
        if style.blank_rows {
            lines.extend([String::new(), line(Default::default())]);
        }
    }
    let text = lines.join(style.line_end);
    let marked = format!("\u{FEFF}{text}");
    match style.encoding {
        0 => text.into_bytes(),
        1 => marked.into_bytes(),
        2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn every_style_gives_the_same_rows(rows in rows(), style in styles()) {
        let source = Source::default();
        let table = Table::parse(&save(&rows, &style), &source).unwrap();
        let grid = table.values(&source, None).unwrap();
        let features = vector::of_table(table, &source).unwrap();
        prop_assert_eq!((grid.points.len(), features.items.len()), (rows.len(), rows.len()));
        prop_assert_eq!(features.all_warnings().unwrap(), Vec::<String>::new());
        for (index, row) in rows.iter().enumerate() {
            prop_assert_eq!(grid.points[index], Coord { x: row.lon, y: row.lat });
            prop_assert_eq!(grid.values[index], row.value);
            prop_assert_eq!(&features.items[index].name, &row.name);
            let line = 3 + index * if style.blank_rows { 3 } else { 1 };
            prop_assert_eq!(&features.items[index].origin, &format!("line {line}"));
        }
    }

    #[test]
    fn a_damaged_table_is_refused_or_gives_finite_points(
        rows in rows(),
        style in styles(),
        damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..6),
    ) {
        let mut bytes = save(&rows, &style);
        for (place, byte) in damage {
            *place.get_mut(&mut bytes) = byte;
        }
        let source = Source::default();
        if let Ok(grid) = Table::parse(&bytes, &source).and_then(|table| table.values(&source, None)) {
            prop_assert!(grid.points.iter().all(|point| point.x.is_finite() && point.y.is_finite()));
        }
    }
}

fn values(text: &str, source: &Source, field: Option<&str>) -> Result<Vec<f64>, String> {
    let grid = Table::parse(text.as_bytes(), source).and_then(|table| table.values(source, field));
    grid.map(|grid| grid.values).map_err(|error| error.to_string())
}

#[test]
fn what_is_ambiguous_or_broken_is_refused_with_its_cause() {
    let cases = [
        ("x;y;v\n500;700;1,234\n", "could be 1.234 or 1234"),
        ("lon,lat,v\n1,2,3\n72,5,21,5,3\n", "line 3: it has 5 cells under 3 headings"),
        ("n,lon,lat,v\n\"a,1,2,3\nb,1,3,3\n\"c\",1,4,3\n", "quotation mark on line 2"),
        ("lon,lat,v\n1,2,3\n72.5,21", "cut off in line 3"),
        ("lon,lat,v\n1,2,3\n1,north,3\n", "\"north\" under \"lat\""),
        ("lon,lat,v\n1,2,3 t\n", "\"3 t\" under \"v\""),
        ("lon,lat,road,power\n1,2,3,4\n", "road, power"),
        ("21.5;72.5;3\n", "no header"),
        ("<!DOCTYPE html><html>", "web page"),
    ];
    for (text, cause) in cases {
        let refusal = values(text, &Source::default(), None).unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn the_config_settles_what_is_ambiguous() {
    let with = |table| Source { table, ..Source::default() };
    let comma = with(TableOptions { decimal: Some(','), ..TableOptions::default() });
    assert_eq!(values("x;y;v\n500;700;1,234\n", &comma, None), Ok(vec![1.234]));
    let (lon_field, lat_field) = (Some("2".to_owned()), Some("1".to_owned()));
    let numbered = with(TableOptions { lon_field, lat_field, ..TableOptions::default() });
    assert_eq!(values("A title\n21.5;72.5;3\n21.6;72.5;4\n", &numbered, None), Ok(vec![3.0, 4.0]));
    let sectors = "lon,lat,road,power\n1,2,3,4\n1,3,,5\n";
    assert_eq!(values(sectors, &Source::default(), Some("Power")), Ok(vec![4.0, 5.0]));
}

#[test]
fn totals_notes_units_and_repeated_headers_are_not_data() {
    let text = "id, lon, lat, v\n, deg, deg, t\n1, 1, 2, 3\nid, lon, lat, v\n2, 1, 3, \"1,000.5\"\nTotal,,,1003.5\nSource: synthetic";
    assert_eq!(values(text, &Source::default(), None), Ok(vec![3.0, 1000.5]));
}
