//! Bytes to text, whatever saved them.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

/// Text is held in memory whole. WorldPop's table of all India is about a sixth of this.
const MAX_BYTES: u64 = 1_000_000_000;
const SAVE_AS_UTF8: &str = "Save it as UTF-8 (in Excel, as \"CSV UTF-8\").";

/// Honours a byte-order mark, and the `encoding` label where one is given. Text in a code page
/// that nothing names is refused.
pub fn decode(bytes: &[u8], encoding: Option<&str>) -> Result<String> {
    match decode_or_guess(bytes, encoding)? {
        (text, None) => Ok(text),
        (_, Some(_)) => {
            Err(Error::new(format!("line {} is not UTF-8", first_bad_line(bytes)), SAVE_AS_UTF8))
        }
    }
}

/// As `decode`, but an unnamed code page is read as Windows-1252, with a warning. Digits are alike
/// in them all, so only names can come out wrong.
pub fn decode_or_guess(bytes: &[u8], encoding: Option<&str>) -> Result<(String, Option<String>)> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(Error::new("it is saved as UTF-32", SAVE_AS_UTF8));
    }
    let (known, body) = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => (Some(encoding), &bytes[mark..]),
        None => (encoding.map(by_label).transpose()?.or_else(|| unmarked_utf16(bytes)), bytes),
    };
    let encoding = known.unwrap_or(UTF_8);
    let (mut text, warning) =
        match encoding.decode_without_bom_handling_and_without_replacement(body) {
            Some(text) => (text.into_owned(), None),
            None if encoding == UTF_8 => (patch_with_windows_1252(body), Some(guess_warning(body))),
            None => {
                let cause = format!("it is cut off, or is not all {} text", encoding.name());
                return Err(Error::new(cause, SAVE_AS_UTF8));
            }
        };
    // DOS ended a file with Ctrl-Z, and files that were joined keep their marks.
    text.truncate(text.trim_end_matches(['\x1A', '\0']).len());
    if text.contains('\u{FEFF}') {
        text = text.replace('\u{FEFF}', "");
    }
    if text.contains('\0') {
        return Err(Error::new("it is not text", "Check that it is the file you meant."));
    }
    Ok((text, warning))
}

fn by_label(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.trim().as_bytes()).ok_or_else(|| {
        Error::new(
            format!("{label:?} is not an encoding that airsite knows"),
            "Use a name such as \"utf-8\", \"windows-1252\", \"windows-1251\" or \"gbk\".",
        )
    })
}

/// In UTF-16, every digit, comma and Latin letter has a zero byte on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(512);
    let zeros = |side: usize| pairs().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count();
    [(UTF_16LE, 1), (UTF_16BE, 0)]
        .into_iter()
        .find(|&(_, side)| 4 * zeros(side) > pairs().count() && zeros(side) > 4 * zeros(1 - side))
        .map(|(encoding, _)| encoding)
}

/// Keeps what is valid UTF-8, since rows pasted from elsewhere may be all that is not.
fn patch_with_windows_1252(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

fn first_bad_line(bytes: &[u8]) -> usize {
    1 + bytes.utf8_chunks().next().map_or(0, |chunk| chunk.valid().matches('\n').count())
}

fn guess_warning(bytes: &[u8]) -> String {
    format!(
        "line {} is not UTF-8, so it was read as Windows-1252. If names look wrong, save the file \
         as UTF-8, or name its code page with `encoding`.",
        first_bad_line(bytes)
    )
}

/// A whole file, unless it is too large to hold.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let failed = |cause| Error::reading(path, &cause);
    let file = File::open(path).map_err(failed)?;
    let length = file.metadata().map_err(failed)?.len();
    check_size(length)?;
    let mut bytes = Vec::with_capacity(length as usize);
    file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(failed)?;
    check_size(bytes.len() as u64).map(|()| bytes)
}

pub fn check_size(bytes: u64) -> Result<()> {
    if bytes <= MAX_BYTES {
        return Ok(());
    }
    Err(Error::new(
        format!("it holds more than the limit of {} GB of text", MAX_BYTES / 1_000_000_000),
        "Save only the part that you need, or save it as a GeoPackage or GeoTIFF.",
    ))
}

/// Names what a failed download leaves in place of the data, from a file's first bytes.
pub fn refuse_failed_download(start: &[u8]) -> Result<()> {
    let text = String::from_utf8_lossy(&start[..start.len().min(1024)]).to_lowercase();
    let text = text.trim_start_matches('\u{FEFF}').trim_start();
    let is_page = text.starts_with('<')
        && !text.contains("<kml")
        && ["<!doctype html", "<html", "<head>", "<body", "<error>"]
            .iter()
            .any(|tag| text.contains(tag));
    let (cause, remedy) = if start.is_empty() {
        ("it is empty, as after an interrupted download", "Download or save it again.")
    } else if is_page {
        (
            "it is a web page, not data",
            "Open the link in a browser and use its Download or Raw button.",
        )
    } else if text.starts_with("version https://git-lfs") {
        (
            "it is a Git LFS pointer, not the data",
            "Run `git lfs pull`, or download the file itself.",
        )
    } else {
        return Ok(());
    };
    Err(Error::new(cause, remedy))
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "name,lon,lat\nसूरत,72.83,21.17\n";

    #[test]
    fn unicode_is_read_with_or_without_its_mark() {
        for mark in ["", "\u{FEFF}"] {
            let text = format!("{mark}{TEXT}");
            let little: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes, None).unwrap(), TEXT);
            }
        }
    }

    #[test]
    fn a_code_page_is_obeyed_if_named_and_never_guessed_silently() {
        let bytes = b"name\nS\xE3o";
        assert_eq!(decode(bytes, Some("windows-1251")).unwrap(), "name\nSгo");
        assert!(decode(bytes, None).unwrap_err().to_string().contains("line 2"));
        let (text, warning) = decode_or_guess(bytes, None).unwrap();
        assert_eq!(text, "name\nSão");
        assert!(warning.unwrap().contains("Windows-1252"));
    }

    #[test]
    fn one_foreign_byte_does_not_spoil_the_devanagari() {
        let bytes = [TEXT.as_bytes(), b"Caf\xE9"].concat();
        assert_eq!(decode_or_guess(&bytes, None).unwrap().0, format!("{TEXT}Café"));
    }
}
