//! The length that a NetCDF 3 file should have. The library reads zeros past the end of a short one.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

pub const MARK: &[u8] = b"CDF";

pub fn is_whole(path: &Path, length: u64) -> bool {
    let needed = File::open(path).ok().and_then(|file| needed_length(BufReader::new(file)));
    needed.is_some_and(|needed| needed <= length)
}

/// `None` if the header itself is cut short or makes no sense.
fn needed_length(bytes: impl Read) -> Option<u64> {
    let mut header = Header { bytes, count_width: 4 };
    let version = header.number(4)? & 0xff;
    header.count_width = if version == 5 { 8 } else { 4 };
    // A file that was written as a stream does not count its records.
    let records = Some(header.count()?).filter(|&count| count as u32 != u32::MAX).unwrap_or(0);
    let dimensions = header.list(|header| header.skip_name().and_then(|()| header.count()))?;
    header.skip_attributes()?;
    let variables = header.list(|header| header.variable(&dimensions, version))?;

    let in_records = || variables.iter().filter(|variable| variable.in_records);
    let padding = if in_records().count() == 1 { 1 } else { 4 };
    let record = in_records().try_fold(0u64, |sum, variable| {
        sum.checked_add(variable.bytes.checked_next_multiple_of(padding)?)
    })?;
    variables.iter().try_fold(0, |longest, variable| {
        let earlier = match (variable.in_records, records) {
            (false, _) => 0,
            (true, 0) => return Some(longest),
            (true, _) => record.checked_mul(records - 1)?,
        };
        Some(variable.start.checked_add(earlier)?.checked_add(variable.bytes)?.max(longest))
    })
}

struct Variable {
    start: u64,
    /// In all, or in each record.
    bytes: u64,
    in_records: bool,
}

struct Header<R> {
    bytes: R,
    count_width: usize,
}

impl<R: Read> Header<R> {
    fn number(&mut self, width: usize) -> Option<u64> {
        let mut bytes = [0; 8];
        self.bytes.read_exact(&mut bytes[8 - width..]).ok()?;
        Some(u64::from_be_bytes(bytes))
    }

    fn count(&mut self) -> Option<u64> {
        self.number(self.count_width)
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        self.number(4)?;
        (0..self.count()?).map(|_| item(self)).collect()
    }

    /// Skips a count and that many items of this size.
    fn skip_items(&mut self, size: u64) -> Option<()> {
        let length = self.count()?.checked_mul(size)?.checked_next_multiple_of(4)?;
        let skipped = std::io::copy(&mut self.bytes.by_ref().take(length), &mut std::io::sink());
        (skipped.ok()? == length).then_some(())
    }

    fn skip_name(&mut self) -> Option<()> {
        self.skip_items(1)
    }

    fn type_size(&mut self) -> Option<u64> {
        [1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8].get(self.number(4)?.checked_sub(1)? as usize).copied()
    }

    fn skip_attributes(&mut self) -> Option<()> {
        let skip = |header: &mut Self| {
            header.skip_name()?;
            let size = header.type_size()?;
            header.skip_items(size)
        };
        self.list(skip).map(drop)
    }

    fn variable(&mut self, dimensions: &[u64], version: u64) -> Option<Variable> {
        self.skip_name()?;
        let sizes = (0..self.count()?).map(|_| dimensions.get(self.count()? as usize).copied());
        let sizes: Vec<u64> = sizes.collect::<Option<_>>()?;
        self.skip_attributes()?;
        let size = self.type_size()?;
        self.count()?;
        Some(Variable {
            start: self.number(if version == 1 { 4 } else { 8 })?,
            bytes: sizes.iter().try_fold(size, |bytes, &size| bytes.checked_mul(size.max(1)))?,
            in_records: sizes.first() == Some(&0),
        })
    }
}
