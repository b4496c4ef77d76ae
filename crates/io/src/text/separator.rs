//! Finding what separates a table's cells.

use evospec_core::Warning;

use super::number::{Mark, is_digits, is_numeric};
use super::records::{Separator, is_remark};
use super::sheet::Content;

/// Lines that are looked at to find the layout. A title must end well within them.
pub(super) const PROBE_LINES: usize = 400;

/// Very wide rows are looked at only until they add up to this.
pub(super) const PROBE_BYTES: usize = 1 << 20;

/// In order of preference: with an earlier one, a comma is a decimal mark.
const CANDIDATES: [u8; 4] = *b"\t;|,";

/// The separator named by a first line such as `sep=;`, which Excel reads.
pub(super) fn declared(text: &str) -> Option<Separator> {
    match *text.lines().next()?.trim_start_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', b' ', ..] => Some(Separator::Blanks),
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, ..] if separator.is_ascii() => {
            Some(Separator::Character(separator))
        }
        _ => None,
    }
}

/// The separator, with a warning if another reading is possible.
pub(super) fn detect(text: &str, content: Content) -> (Separator, Option<Warning>) {
    let mut bytes = 0;
    let lines: Vec<&str> = (text.lines())
        .filter(|line| !line.trim().is_empty() && !is_remark(line.trim_start()))
        .take(PROBE_LINES)
        .take_while(|line| {
            bytes += line.len();
            bytes - line.len() < PROBE_BYTES
        })
        .collect();
    let has_value = |line: &str| {
        let mut words = line.split(['\t', ';', '|', ',', ' ', '"']).filter(|word| !word.is_empty());
        words.clone().next().is_none() || words.any(|word| content.is_value(word))
    };
    let typical = typical(&lines, |line| has_value(line));
    let separates = |separator: &Separator| {
        typical.iter().filter(|line| separator.split(line).len() > 1).count() * 2 > typical.len()
    };
    match CANDIDATES.map(Separator::Character).into_iter().find(separates) {
        Some(Separator::Character(b',')) => read_commas(&lines, typical, content),
        Some(separator) => (separator, None),
        None => (blanks(typical, content), None),
    }
}

/// Rows that are surely data: the later half of the longest run of rows with values. Where there
/// is no such row, the last one.
pub(super) fn typical<T>(rows: &[T], has_value: impl Fn(&T) -> bool) -> &[T] {
    match rows.split(|row| !has_value(row)).max_by_key(|run| run.len()) {
        Some(run) if !run.is_empty() => &run[run.len() / 2..],
        _ => &rows[rows.len().saturating_sub(1)..],
    }
}

fn blanks(typical: &[&str], content: Content) -> Separator {
    // In `Sleep stage 2` the label runs to the end of the line; in `spindle 12.5 0.8` it does not.
    let label_first = |line: &&str| match Separator::Blanks.split(line).as_slice() {
        [first, .., a, b] => !is_numeric(first) && is_numeric(a) && is_numeric(b),
        _ => false,
    };
    match content {
        Content::Words => Separator::None,
        Content::Events | Content::Stages(_) if !typical.iter().all(label_first) => {
            Separator::BlanksBeforeLabel
        }
        _ => Separator::Blanks,
    }
}

/// Tells separating commas from decimal ones.
fn read_commas(lines: &[&str], typical: &[&str], content: Content) -> (Separator, Option<Warning>) {
    const COMMA: Separator = Separator::Character(b',');
    let is_decimal = |word: &str| {
        let Some((whole, fraction)) = word.split_once(',') else {
            return Mark::Comma.parse(word).is_some();
        };
        is_digits(whole.trim_start_matches(['+', '-', '\u{2212}']))
            && fraction.starts_with(|c: char| c.is_ascii_digit())
            && Mark::Comma.parse(word).is_some()
    };
    let all_decimal =
        |line: &str| line.split_ascii_whitespace().all(|word| is_decimal(word.trim_matches('"')));
    let first = lines.iter().position(|line| all_decimal(line)).unwrap_or(0);
    let (above, rows) = lines.split_at(first);
    if !rows.iter().all(|line| all_decimal(line)) {
        return (COMMA, None);
    }
    if typical.iter().all(|line| line.trim().contains(' ')) {
        return (Separator::Blanks, None);
    }
    let one_column = match above.last() {
        Some(header) if COMMA.split(header).len() > 1 => return (COMMA, None),
        Some(_) => true,
        None => looks_decimal(rows, content),
    };
    let example = typical.first().map_or("", |line| line.trim());
    let (separator, reading, remedy) = match one_column {
        true => (Separator::None, "one number with a decimal comma", "two names for two columns"),
        false => (COMMA, "two columns", "one name for a decimal comma"),
    };
    let message = format!(
        "lines such as {} are ambiguous and are read as {reading}; put a header above them with {remedy}",
        crate::wording::quote(example)
    );
    (separator, Some(Warning::new("ambiguous_comma", message)))
}

/// Whether lines such as `12,5`, with no header, hold one number each.
fn looks_decimal(rows: &[&str], content: Content) -> bool {
    // No whole number is written `05` or `-0`. The last line may lack its comma by being cut short.
    let proves = |(index, line): (usize, &&str)| match line.trim().split_once(',') {
        Some((whole, fraction)) => {
            whole == "-0" || fraction.len() > 1 && fraction.starts_with('0') || !is_digits(fraction)
        }
        None => index + 1 < rows.len(),
    };
    let wholes: Vec<Option<f64>> =
        rows.iter().map(|line| Mark::Point.parse(line.split(',').next()?.trim())).collect();
    let counts_up = wholes.is_sorted_by(|a, b| a < b);
    rows.iter().enumerate().any(proves) || matches!(content, Content::Intervals) && !counts_up
}
