//! The length that a NetCDF file says it has. The library reads zeros past the end of a short
//! version 3 file, and does not say why it cannot open a short version 4 one.

use std::io::{BufReader, Read};

use crate::input::raster::files::File;

pub const CLASSIC_MARK: &[u8] = b"CDF";
pub const HDF5_MARK: &[u8] = b"\x89HDF";

pub fn is_whole(file: &File) -> bool {
    let needed = match file.head.starts_with(HDF5_MARK) {
        true => hdf5_length(&file.head),
        false => std::fs::File::open(&file.path).ok().map(BufReader::new).and_then(classic_length),
    };
    needed.is_some_and(|needed| needed <= file.length)
}

/// The third address in the superblock.
fn hdf5_length(head: &[u8]) -> Option<u64> {
    let (width, addresses) = match head.get(8)? {
        0 => (head.get(13)?, 24),
        1 => (head.get(13)?, 28),
        _ => (head.get(9)?, 12),
    };
    let width = usize::from(*width);
    let bytes = head.get(addresses + 2 * width..addresses + 3 * width)?;
    Some(bytes.iter().rev().fold(0, |length, &byte| length << 8 | u64::from(byte)))
}

/// `None` if the header itself is cut short or makes no sense.
fn classic_length(bytes: impl Read) -> Option<u64> {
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
