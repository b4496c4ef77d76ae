//! A WFDB header. Its comments, which may describe the patient, are never looked at.

use std::path::Path;
use std::str::FromStr;

use super::packing::Packing;
use crate::error::{Result, invalid, refuse};
use crate::start_time::three_numbers;
use crate::wording::quote;
use crate::{StartTime, limits, text};

/// What the format assumes where a header gives no rate, gain or unit.
const DEFAULT_RATE: f64 = 250.0;
const DEFAULT_GAIN: f64 = 200.0;
const DEFAULT_UNIT: &str = "mV";

pub(super) struct Header {
    /// Frames per second.
    pub(super) rate: f64,
    pub(super) frames: Option<usize>,
    pub(super) start_time: Option<StartTime>,
    signal_count: usize,
    segment_count: Option<usize>,
    /// The lines after the first, with their numbers.
    lines: Vec<(usize, String)>,
}

#[derive(Debug, Clone)]
pub(super) struct SignalLine {
    pub(super) file: String,
    pub(super) packing: Packing,
    pub(super) per_frame: usize,
    /// Frames by which the signal is stored late.
    pub(super) skew: usize,
    /// Bytes before the samples.
    pub(super) offset: u64,
    pub(super) gain: f64,
    pub(super) baseline: f64,
    pub(super) unit: String,
    /// The value that differences start from.
    pub(super) initial: i32,
    pub(super) name: String,
}

impl Header {
    pub(super) fn read(path: &Path) -> Result<Self> {
        Self::parse(&text::read_header(path)?).map_err(|error| error.in_file(path))
    }

    /// The first line is `name[/segments] signals [rate[/counter] [length [time [date]]]]`.
    fn parse(text: &str) -> Result<Self> {
        let mut lines = (1..)
            .zip(text.lines().map(str::trim))
            .filter(|(_, line)| !line.is_empty() && !line.starts_with(['#', '`']));
        let words: Vec<&str> =
            lines.next().map_or("", |(_, line)| line).split_whitespace().collect();
        let [name, signals, rest @ ..] = words.as_slice() else {
            refuse!(
                "this is no WFDB header: its first line must give a name and the number of signals"
            );
        };
        let rate = rest.first().and_then(|rate| rate.split('/').next());
        let rate = optional(rate, "sampling rate")?.unwrap_or(DEFAULT_RATE);
        if !(rate > 0.0 && rate.is_normal()) {
            refuse!("the sampling rate is {rate}, but must be positive");
        }
        let start_time = || {
            let [day, month, year] = three_numbers(rest.get(3)?)?;
            StartTime::new([year, month, day], three_numbers(rest.get(2)?)?)
        };
        Ok(Self {
            rate,
            frames: optional(rest.get(1).copied(), "length")?.filter(|&frames| frames > 0),
            start_time: start_time(),
            signal_count: number(signals, "number of signals")?,
            segment_count: optional(
                name.split_once('/').map(|(_, count)| count),
                "number of segments",
            )?,
            lines: lines.map(|(number, line)| (number, line.to_owned())).collect(),
        })
    }

    fn declared(&self, count: usize, what: &str) -> Result<&[(usize, String)]> {
        let found = self.lines.len();
        let message =
            || invalid(format!("the header declares {count} {what} but describes {found}"));
        self.lines.get(..count).ok_or_else(message)
    }

    pub(super) fn signals(&self) -> Result<Vec<SignalLine>> {
        if self.segment_count.is_some() {
            refuse!("a segment cannot have segments of its own");
        }
        limits::check_channels(self.signal_count)?;
        let parse = |(number, line): &(usize, String)| {
            SignalLine::parse(line).map_err(|error| invalid(format!("line {number}: {error}")))
        };
        self.declared(self.signal_count, "signals")?.iter().map(parse).collect()
    }

    /// The name and length of each segment; `None` for an ordinary record.
    pub(super) fn segments(&self) -> Result<Option<Vec<(&str, usize)>>> {
        let Some(count) = self.segment_count else { return Ok(None) };
        let mut segments = Vec::new();
        for (_, line) in self.declared(count, "segments")? {
            let (name, rest) = next_word(line);
            let frames = number(next_word(rest).0, "length of a segment")?;
            if frames == 0 || name == "~" {
                refuse!(
                    "multi-segment records with a variable layout or `~` gaps are not supported; \
                     open the header of one segment"
                );
            }
            segments.push((name, frames));
        }
        Ok(Some(segments))
    }

    /// Whether a signal is stored in the file with this name.
    pub(super) fn names_file(&self, name: &str) -> bool {
        self.lines.iter().any(|(_, line)| next_word(line).0.eq_ignore_ascii_case(name))
    }
}

impl SignalLine {
    /// Reads `file format[xK][:skew][+offset] gain[(baseline)][/unit] bits zero first checksum
    /// block description`.
    fn parse(line: &str) -> Result<Self> {
        let mut rest = line;
        let [file, format, gain, _, zero, initial, _, _] = std::array::from_fn(|_| {
            let word;
            (word, rest) = next_word(rest);
            Some(word).filter(|word| !word.is_empty())
        });
        let (format, offset) = split(format.unwrap_or(""), '+');
        let (format, skew) = split(format, ':');
        let (format, per_frame) = split(format, 'x');
        let (gain, unit) = split(gain.unwrap_or("0"), '/');
        let (gain, baseline) = split(gain.trim_end_matches(')'), '(');
        let gain: f64 = number(gain, "gain")?;
        let zero: i32 = optional(zero, "zero level")?.unwrap_or(0);
        let baseline: f64 = optional(baseline, "baseline")?.unwrap_or(zero.into());
        if !(gain.is_finite() && baseline.is_finite()) {
            refuse!("the gain and the baseline must be finite");
        }
        Ok(Self {
            file: file.unwrap_or("").to_owned(),
            packing: Packing::from_code(number(format, "format")?)?,
            per_frame: optional::<u16>(per_frame, "samples per frame")?.unwrap_or(1).max(1).into(),
            skew: optional::<u32>(skew, "skew")?.unwrap_or(0) as usize,
            offset: optional(offset, "byte offset")?.unwrap_or(0),
            gain: if gain == 0.0 { DEFAULT_GAIN } else { gain },
            baseline,
            unit: unit.unwrap_or(DEFAULT_UNIT).to_owned(),
            initial: optional(initial, "first value")?.unwrap_or(zero),
            name: rest.to_owned(),
        })
    }
}

fn next_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace)
        .map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

fn split(text: &str, mark: char) -> (&str, Option<&str>) {
    text.split_once(mark).map_or((text, None), |(before, after)| (before, Some(after)))
}

fn number<T: FromStr>(text: &str, what: &str) -> Result<T> {
    text.parse().map_err(|_| invalid(format!("the {what}, {}, is no valid number", quote(text))))
}

fn optional<T: FromStr>(text: Option<&str>, what: &str) -> Result<Option<T>> {
    text.map(|text| number(text, what)).transpose()
}
