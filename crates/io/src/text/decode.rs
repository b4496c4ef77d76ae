//! From bytes in any usual encoding to text whose lines end in `\n`.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Result, invalid};
use crate::{disk, limits};

/// Bytes that are enough to tell UTF-16 from other text.
const PROBE_BYTES: usize = 512;

/// Reads a table of samples.
pub(crate) fn read_table(path: &Path) -> Result<String> {
    read(
        path,
        limits::MOST_TABLE_BYTES,
        "split it, or save it as .npy or EDF, which are read in parts",
    )
}

/// Reads a list of markers, events, stages or beats.
pub(crate) fn read_list(path: &Path) -> Result<String> {
    read(
        path,
        limits::MOST_LIST_BYTES,
        "split it, or check that it is the list and not the recording",
    )
}

/// Reads a header that describes other files.
pub(crate) fn read_header(path: &Path) -> Result<String> {
    read(path, limits::MOST_HEADER_BYTES, "check that it is the header and not the data")
}

fn read(path: &Path, limit: u64, remedy: &str) -> Result<String> {
    let text = decode(disk::read_whole(path, limit, remedy)?);
    if let Some((before, _)) = text.split_once('\0') {
        let line = before.matches('\n').count() + 1;
        let message = format!(
            "line {line} holds a zero byte, so the file is not text in UTF-8, UTF-16 or Latin-1"
        );
        return Err(invalid(message).in_file(path));
    }
    Ok(text)
}

/// Whether the start of a file rules out text.
pub(crate) fn is_binary(head: &[u8]) -> bool {
    let is_control = |c: char| c.is_ascii_control() && !c.is_ascii_whitespace();
    decode(head.to_vec()).contains(is_control)
}

/// Decodes a field of a binary file: as UTF-8 if it is valid, else as Latin-1.
pub(crate) fn decode_field(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

fn decode(bytes: Vec<u8>) -> String {
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let mut text = match marked.filter(|&marked| marked != UTF_8).or_else(|| unmarked_utf16(&bytes))
    {
        Some(encoding) => encoding.decode_without_bom_handling(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            let bytes = error.as_bytes();
            decode_field(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)).into_owned()
        }),
    };
    if !text.is_ascii() {
        // Byte-order marks also turn up inside files that were joined, and zero-width spaces in pasted text.
        text.retain(|c| !matches!(c, '\u{feff}' | '\u{200b}'));
    }
    // DOS programs end a file with Ctrl-Z, and loggers pad it with zeros.
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    if text.contains('\r') { unify_line_ends(&text) } else { text }
}

/// Digits in UTF-16 have a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(PROBE_BYTES)].as_chunks::<2>().0;
    let mostly = |high: usize| {
        let ascii = pairs.iter().filter(|pair| pair[high] == 0 && pair[1 - high] != 0);
        ascii.count() * 2 > pairs.len()
    };
    [(UTF_16LE, 1), (UTF_16BE, 0)]
        .into_iter()
        .find(|(_, high)| mostly(*high))
        .map(|(found, _)| found)
}

/// Also mends `\r\r\n`, which Python's `csv` module leaves on Windows.
fn unify_line_ends(text: &str) -> String {
    let mut unified = String::with_capacity(text.len());
    for line in text.split_terminator('\n') {
        for part in line.trim_end_matches('\r').split('\r') {
            unified.push_str(part);
            unified.push('\n');
        }
    }
    unified
}
