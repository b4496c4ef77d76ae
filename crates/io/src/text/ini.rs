//! INI text, as in BrainVision and Polar files. Sections and keys match in any case.

use std::str::FromStr;

use crate::error::{Result, refuse};
use crate::wording::quote;

#[derive(Clone, Copy)]
pub(crate) struct Ini<'a>(pub(crate) &'a str);

impl<'a> Ini<'a> {
    /// The lines of a section with their numbers, trimmed, without blank ones and comments.
    pub(crate) fn lines(self, section: &str) -> impl Iterator<Item = (usize, &'a str)> {
        let mut inside = false;
        (1..).zip(self.0.lines().map(str::trim)).filter(move |(_, line)| {
            let title = line.strip_prefix('[').and_then(|rest| rest.split_once(']'));
            if let Some((title, _)) = title {
                inside = title.trim().eq_ignore_ascii_case(section);
            }
            inside && title.is_none() && !line.is_empty() && !line.starts_with([';', '#', '`'])
        })
    }

    /// The line number, key and value of each entry of a section.
    pub(crate) fn entries(self, section: &str) -> impl Iterator<Item = (usize, &'a str, &'a str)> {
        self.lines(section).filter_map(|(number, line)| {
            let (key, value) = line.split_once('=')?;
            let value = value.trim();
            let unquoted = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
            Some((
                number,
                key.trim(),
                unquoted.filter(|inside| !inside.contains('"')).unwrap_or(value),
            ))
        })
    }

    /// A setting, without any comment after it; `None` if it is absent or empty.
    pub(crate) fn get(self, section: &str, key: &str) -> Option<&'a str> {
        let (_, _, value) =
            self.entries(section).find(|(_, name, _)| name.eq_ignore_ascii_case(key))?;
        value.split(" ;").next().map(str::trim).filter(|value| !value.is_empty())
    }

    /// A numeric setting, which may have a decimal comma.
    pub(crate) fn number<T: FromStr>(self, section: &str, key: &str) -> Result<Option<T>> {
        let parse = |value: &str| match value.replace(',', ".").parse() {
            Ok(number) => Ok(number),
            Err(_) => refuse!("`{key}` is {}, which is no valid number", quote(value)),
        };
        self.get(section, key).map(parse).transpose()
    }
}
