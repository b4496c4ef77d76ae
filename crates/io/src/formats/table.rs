//! Text tables with a row per time point and a column per channel.

use std::path::Path;

use evospec_core::Warning;

use crate::error::{Result, refuse};
use crate::recording::Source;
use crate::text::{self, Columns, Content, EmptyRows, Heading, Sheet};
use crate::wording::{decimal, quote};
use crate::{Channel, ReadOptions, Recording, limits};

/// The values of each channel.
#[derive(Debug)]
pub(super) struct Parsed(pub(super) Vec<Vec<f64>>);

impl Source for Parsed {
    fn read(&self, channel: usize, first: usize, values: &mut [f64]) -> Result<()> {
        values.copy_from_slice(&self.0[channel][first..first + values.len()]);
        Ok(())
    }
}

pub(super) fn open(path: &Path, options: &ReadOptions) -> Result<Recording> {
    let text = text::read_table(path)?;
    let sheet = Sheet::parse(&text, Content::Samples)?;
    let timed = sheet.headings.iter().any(Heading::is_time);
    let mut table =
        Columns::read(&sheet, if timed { EmptyRows::Skip } else { EmptyRows::MayBeMissing })?;
    let rate = take_rate(&mut table, options.rate)?;
    table.lay_single_row_in_time(&sheet);
    limits::check_channels(table.columns.len())?;
    let samples = table.rows();
    let (channels, values) = (table.columns.into_iter().enumerate())
        .map(|(index, column)| {
            let Heading { name, unit } = &column.heading;
            (Channel::new(index, name, unit, rate, samples), column.values)
        })
        .unzip();
    let mut recording = Recording::new("text table", channels, Parsed(values));
    recording.warnings = table.warnings;
    Ok(recording)
}

/// Removes the time column, if there is one, and settles the rate.
fn take_rate(table: &mut Columns, given: Option<f64>) -> Result<Option<f64>> {
    /// Rounded time stamps move the rate by less than this share.
    const TOLERANCE: f64 = 1e-3;
    // Further right, `T` may well be a channel; it is time only if it rises throughout.
    let position = table.columns.iter().position(|column| {
        column.heading.is_time() && (column.index == 0 || column.values.is_sorted_by(|a, b| a < b))
    });
    let Some(position) = position else { return Ok(given) };
    if table.columns.len() == 1 {
        refuse!("the table has a time column, but no samples in any other");
    }
    let time = table.columns.remove(position);
    let stamped = rate_of(&time.heading, &time.values, |row| table.line(row));
    let Some(given) = given else { return stamped };
    let ignored = match stamped {
        Ok(Some(rate)) if (rate / given - 1.0).abs() > TOLERANCE => {
            format!("gives {} Hz", decimal(rate))
        }
        Ok(_) => return Ok(Some(given)),
        Err(_) => "is uneven".to_owned(),
    };
    let message =
        format!("the time column {ignored}; it is ignored, and `rate`, {given} Hz, is used");
    table.warnings.push(Warning::new("time_column_ignored", message));
    Ok(Some(given))
}

/// The rate from the first and last stamp, which rounding in the others cannot disturb.
fn rate_of(
    heading: &Heading,
    stamps: &[f64],
    line: impl Fn(usize) -> usize,
) -> Result<Option<f64>> {
    const REMEDY: &str = "correct it, or give `rate` to ignore the column";
    let name = quote(&heading.name);
    let per_second = heading.time_scale()?;
    if let Some(row) = stamps.iter().position(|stamp| stamp.is_nan()) {
        refuse!("line {}: the time column {name} has a missing value; {REMEDY}", line(row));
    }
    let [first, .., last] = *stamps else { return Ok(None) };
    let steps = (stamps.len() - 1) as f64;
    let mean = (last - first) / steps;
    let deviation = |row: usize| (stamps[row] - stamps[row - 1] - mean).abs();
    let worst =
        (1..stamps.len()).max_by(|&a, &b| deviation(a).total_cmp(&deviation(b))).unwrap_or(1);
    if mean <= 0.0 || deviation(worst) > mean / 2.0 {
        refuse!(
            "line {}: the time column {name} is uneven or has a gap: it goes from {} to {}, where \
             the mean step is {}; {REMEDY}",
            line(worst),
            stamps[worst - 1],
            stamps[worst],
            decimal(mean)
        );
    }
    let rate = steps * per_second / (last - first);
    // Twelve digits turn 249.99999999999997 into 250 and change nothing that was measured.
    Ok(format!("{rate:.11e}").parse().ok())
}
