//! The flags that several commands share.

use clap::Args;
use evospec::io::{ReadOptions, Span};
use serde::{Deserialize, Serialize};

use crate::Error;

/// Which part of a recording to analyse.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Selection {
    /// Sampling rate, where the file has none; without one, time is in samples
    #[arg(long, value_name = "HZ", help_heading = "Input")]
    pub(crate) rate: Option<f64>,
    /// A channel's name, or its position from 1; may be repeated
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    pub(crate) channel: Vec<String>,
    /// Start of the part to analyse, in seconds from the first sample
    #[arg(long, value_name = "S", help_heading = "Input")]
    pub(crate) start: Option<f64>,
    /// End of the part to analyse, in seconds from the first sample
    #[arg(long, value_name = "S", help_heading = "Input")]
    pub(crate) end: Option<f64>,
}

impl Selection {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        let refuse =
            |name, value, expected| Err(evospec::Error::option(name, value, expected).into());
        match *self {
            Self { rate: Some(rate), .. } if !(rate > 0.0 && rate.is_finite()) => {
                refuse("rate", rate, "positive and finite")
            }
            Self { start: Some(start), .. } if !(start >= 0.0 && start.is_finite()) => {
                refuse("start", start, "finite and at least 0")
            }
            Self { start, end: Some(end), .. }
                if !(end > start.unwrap_or(0.0) && end.is_finite()) =>
            {
                refuse("end", end, "finite and after the start")
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn read_options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.rate = self.rate;
        options
    }

    pub(crate) fn span(&self) -> Span {
        Span { start: self.start, end: self.end }
    }
}

/// Reads two numbers such as `11-16`, `-1-2`, `-1:2` or `1e-3,0.5`: a band, a window or a span.
pub(crate) fn parse_range(text: &str) -> Result<[f64; 2], String> {
    let number = |part: &str| part.trim().parse::<f64>().ok().filter(|value| value.is_finite());
    let mut cuts = text.match_indices("..").chain(text.match_indices([':', ',', '–', '-']));
    cuts.find_map(|(at, mark)| Some([number(&text[..at])?, number(&text[at + mark.len()..])?]))
        .ok_or_else(|| "expected two numbers, as in 11-16".to_owned())
}

/// Overwrites `option` if its flag was given, so that defaults live in `Options` alone.
pub(crate) fn assign<T: Clone>(option: &mut T, flag: &Option<T>) {
    if let Some(value) = flag {
        *option = value.clone();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_may_be_negative_and_have_exponents() {
        assert_eq!(parse_range("11-16"), Ok([11.0, 16.0]));
        assert_eq!(parse_range("-1-2"), Ok([-1.0, 2.0]));
        assert_eq!(parse_range("-2--1"), Ok([-2.0, -1.0]));
        assert_eq!(parse_range("1e-3-5e-1"), Ok([0.001, 0.5]));
        assert_eq!(parse_range("-1..2"), Ok([-1.0, 2.0]));
        assert_eq!(parse_range("0.5:4"), Ok([0.5, 4.0]));
        for bad in ["11", "a-b", "1-nan", "", "0,5-4"] {
            assert!(parse_range(bad).is_err(), "{bad}");
        }
    }
}
