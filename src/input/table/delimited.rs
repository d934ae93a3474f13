//! Text with its cells set apart by commas, semicolons, tabs, bars or spaces.

use std::ops::ControlFlow;

use csv::StringRecord;

use super::header::{Header, HeaderSearch, LINES_SEARCHED};
use super::numbers::Reading;
use crate::error::{Error, Result};
use crate::input::source::TableOptions;

const DELIMITERS: [u8; 5] = *b",;\t| ";

/// The rows under a header.
pub struct Delimited {
    text: String,
    /// Where the first row starts, in bytes and in lines.
    start: usize,
    line: usize,
    delimiter: u8,
}

impl Delimited {
    pub fn parse(mut text: String, options: &TableOptions) -> Result<(Header, Self)> {
        // Old Macs, and Excel's "CSV (Macintosh)", end lines with a carriage return alone.
        if text.matches('\r').count() > 2 * text.matches('\n').count() {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let mut search = HeaderSearch::new(options);
        let mut start = 0;
        for (content, line) in text.split_inclusive('\n').zip(1..).take(LINES_SEARCHED) {
            let rest = &text[start..text.floor_char_boundary(start + (1 << 16))];
            let readings = DELIMITERS.map(|delimiter| {
                let (cells, length) = first_record(rest, delimiter);
                (cells, (delimiter, start, start + length))
            });
            if !content.trim().is_empty() && search.offer(line, content, readings).is_break() {
                break;
            }
            start += content.len();
        }
        let (header, (delimiter, own_start, own_end)) = search.finish()?;
        let start = if header.is_made_up { own_start } else { own_end };
        let line = 1 + text[..start].matches('\n').count();
        Ok((header, Self { text, start, line, delimiter }))
    }

    pub fn describe(&self) -> &'static str {
        match self.delimiter {
            b',' => "commas",
            b';' => "semicolons",
            b'\t' => "tabs",
            b'|' => "bars",
            _ => "spaces",
        }
    }

    /// False where commas set cells apart and none is quoted, so no number can hold one.
    pub fn may_have_decimal_commas(&self) -> bool {
        self.delimiter != b',' || self.text[self.start..].contains('"')
    }

    /// The line of a last row that stops short of the others, with no line end after it.
    pub fn cut_off_line(&self, columns: usize) -> Option<usize> {
        let (before, last) = self.text[self.start..].rsplit_once('\n')?;
        let previous = before.rsplit('\n').next()?;
        let cells = |line| first_record(line, self.delimiter).0;
        let (last_cells, is_full) = (cells(last), cells(previous).len() >= columns);
        let has_a_number = last_cells.iter().any(|cell| Reading::of(cell).is_numeric());
        (is_full && has_a_number && last_cells.len() < columns && !super::is_note(&last_cells[0]))
            .then(|| self.text.matches('\n').count() + 1)
    }

    pub fn each_row(
        &self,
        visit: &mut dyn FnMut(usize, &StringRecord) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let body = &self.text.as_bytes()[self.start..];
        let mut rows = reader(body, self.delimiter);
        let mut row = StringRecord::new();
        let (mut line, mut counted) = (self.line, 0);
        loop {
            let from = rows.position().byte() as usize;
            // Text in memory cannot fail to be read, and rows may have any length.
            if !rows.read_record(&mut row).unwrap_or(false) {
                return Ok(());
            }
            let from = from + body[from..].iter().take_while(|byte| b"\r\n".contains(byte)).count();
            line += body[counted..from].iter().filter(|&&byte| byte == b'\n').count();
            counted = from;
            if row.as_slice().contains('\n') {
                self.refuse_swallowed_rows(&row, line)?;
            }
            tidy(&mut row, self.delimiter);
            if visit(line, &row)?.is_break() {
                return Ok(());
            }
        }
    }

    /// A quotation mark that is never closed takes the rows after it into one cell.
    fn refuse_swallowed_rows(&self, row: &StringRecord, line: usize) -> Result<()> {
        let is_a_row = |text: &str| {
            let cells = text.split(char::from(self.delimiter));
            cells.filter(|cell| Reading::of(cell).is_numeric()).count() >= 2
        };
        if !row.iter().any(|cell| cell.contains('\n') && cell.lines().any(is_a_row)) {
            return Ok(());
        }
        Err(Error::new(
            format!("a quotation mark on line {line} is not closed"),
            "Close it or remove it.",
        ))
    }
}

fn reader(text: &[u8], delimiter: u8) -> csv::Reader<&[u8]> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text)
}

/// Its cells, and its length in bytes.
fn first_record(text: &str, delimiter: u8) -> (Vec<String>, usize) {
    let mut rows = reader(text.as_bytes(), delimiter);
    let mut row = StringRecord::new();
    if !rows.read_record(&mut row).unwrap_or(false) {
        return (Vec::new(), 0);
    }
    tidy(&mut row, delimiter);
    (row.iter().map(|cell| cell.trim().to_owned()).collect(), rows.position().byte() as usize)
}

/// Mends what typing by hand leaves: runs of spaces, or a space before a quoted cell.
fn tidy(row: &mut StringRecord, delimiter: u8) {
    if delimiter == b' ' && row.iter().any(str::is_empty) {
        *row = row.iter().filter(|cell| !cell.is_empty()).collect();
    }
    let opens = |cell: &str| cell.starts_with(' ') && cell.trim_start().starts_with('"');
    if !row.as_slice().contains('"') || !row.iter().any(opens) {
        return;
    }
    let mut mended = StringRecord::new();
    let mut cells = row.iter();
    while let Some(cell) = cells.next() {
        let mut text = cell.to_owned();
        if opens(cell) {
            let mut is_open = cell.matches('"').count() % 2 == 1;
            while is_open && let Some(next) = cells.next() {
                is_open ^= next.matches('"').count() % 2 == 1;
                text.push(char::from(delimiter));
                text.push_str(next);
            }
            let inner = &text.trim()[1..];
            text = inner.strip_suffix('"').unwrap_or(inner).replace("\"\"", "\"");
        }
        mended.push_field(&text);
    }
    *row = mended;
}
