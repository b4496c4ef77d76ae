//! Splitting text into rows of cells.
//!
//! The `csv` crate cannot do this job: it has no runs of blanks as a separator, hides empty lines,
//! and lets one stray quote in a title swallow the file.

use std::borrow::Cow;

use super::number::starts_with_spreadsheet_error;

/// A quote that is not closed within this many bytes is an ordinary character.
const LONGEST_QUOTED: usize = 4096;

pub(crate) type Cell<'a> = Cow<'a, str>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Separator {
    /// One ASCII character.
    Character(u8),
    /// Any run of spaces and tabs.
    Blanks,
    /// Blanks, up to a label of several words that ends the line.
    BlanksBeforeLabel,
    /// Each line is one cell.
    None,
}

impl Separator {
    #[inline]
    fn matches(self, byte: u8) -> bool {
        match self {
            Self::Character(separator) => byte == separator,
            Self::Blanks | Self::BlanksBeforeLabel => byte == b' ' || byte == b'\t',
            Self::None => false,
        }
    }

    pub(super) fn is_blanks(self) -> bool {
        matches!(self, Self::Blanks | Self::BlanksBeforeLabel)
    }

    /// The cells of a single line.
    pub(super) fn split(self, line: &str) -> Vec<Cell<'_>> {
        let mut cells = Vec::new();
        Records::new(line, self).read_cells(&mut cells);
        cells
    }
}

/// Whether a line is a comment (`%` in MATLAB and OpenBCI files), an ARFF declaration or the
/// fence of a Markdown code block.
#[inline]
pub(super) fn is_remark(line: &str) -> bool {
    match line.as_bytes() {
        [b'#', ..] => !starts_with_spreadsheet_error(line),
        [b'%' | b'@', ..] | [b'`', b'`', b'`', ..] => true,
        _ => false,
    }
}

/// A position in a text, from which rows are read.
#[derive(Debug, Clone)]
pub(super) struct Records<'a> {
    pub(super) rest: &'a str,
    separator: Separator,
    /// The number of the next line, from 1.
    line: usize,
}

impl<'a> Records<'a> {
    pub(super) fn new(text: &'a str, separator: Separator) -> Self {
        Self { rest: text, separator, line: 1 }
    }

    pub(super) fn skip_line(&mut self) {
        self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest);
        self.line += 1;
    }

    /// Replaces `cells` with the next row's, trimmed, and returns its line number. Remarks are
    /// skipped, and a blank line has no cells.
    pub(super) fn next(&mut self, cells: &mut Vec<Cell<'a>>) -> Option<usize> {
        while is_remark(self.rest.trim_start_matches(' ')) {
            self.skip_line();
        }
        let line = self.line;
        (!self.rest.is_empty()).then(|| {
            self.read_cells(cells);
            line
        })
    }

    fn read_cells(&mut self, cells: &mut Vec<Cell<'a>>) {
        cells.clear();
        loop {
            let is_padding = |byte: u8| byte == b' ' || byte == b'\t' && self.separator.is_blanks();
            self.rest =
                &self.rest[self.rest.bytes().take_while(|&byte| is_padding(byte)).count()..];
            if let Some(cell) = self.quoted() {
                cells.push(cell);
            } else {
                let cell = self.unquoted();
                let at_end = self.rest.bytes().next().is_none_or(|byte| byte == b'\n');
                if !cell.is_empty() || !(self.separator.is_blanks() || at_end && cells.is_empty()) {
                    cells.push(cell.into());
                }
            }
            let ending = self.rest.bytes().next();
            self.rest = self.rest.get(1..).unwrap_or_default();
            if ending.is_none_or(|byte| byte == b'\n') {
                self.line += 1;
                return;
            }
        }
    }

    #[inline]
    fn unquoted(&mut self) -> &'a str {
        let starts_label = self.separator == Separator::BlanksBeforeLabel
            && self.rest.starts_with(char::is_alphabetic);
        let separator = if starts_label { Separator::None } else { self.separator };
        let end = self.rest.bytes().position(|byte| byte == b'\n' || separator.matches(byte));
        let (cell, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        cell.trim()
    }

    /// Takes a cell in double quotes, or in the `="…"` that keeps Excel from converting it.
    fn quoted(&mut self) -> Option<Cell<'a>> {
        let inside = self.rest.strip_prefix('"').or_else(|| self.rest.strip_prefix("=\""))?;
        let window = &inside.as_bytes()[..inside.len().min(LONGEST_QUOTED)];
        let mut end = 0;
        loop {
            end += window.get(end..)?.iter().position(|&byte| byte == b'"')?;
            if window.get(end + 1) != Some(&b'"') {
                break;
            }
            end += 2;
        }
        let (cell, mut rest) = (&inside[..end], &inside[end + 1..]);
        if !self.separator.is_blanks() {
            rest = rest.trim_start_matches(' ');
        }
        if rest.bytes().next().is_some_and(|byte| byte != b'\n' && !self.separator.matches(byte)) {
            return None;
        }
        self.rest = rest;
        self.line += cell.matches('\n').count();
        let cell = cell.trim();
        Some(if cell.contains('"') { cell.replace("\"\"", "\"").into() } else { cell.into() })
    }
}
