//! Feeds a recording to the analysis in chunks, around its gaps.

use evospec::io::{Channel, Recording, Span};
use evospec::ndarray::{Array2, s};
use evospec::ratio::{Analysis, Options, Tracker};
use evospec::{Control, Signal, Warning};

use crate::Error;
use crate::run::Run;

/// A chunk holds so many values (16 MB): dozens of epochs to share out among threads.
const VALUES_PER_CHUNK: usize = 1 << 21;

/// A message names at most so many channels.
const MOST_NAMED: usize = 6;

/// Analyses a `span` of some `channels`, at least one.
pub(super) fn analyze(
    recording: &Recording,
    channels: &[usize],
    span: Span,
    options: &Options,
    run: &mut Run,
) -> Result<Analysis, Error> {
    let chosen: Vec<&Channel> = channels.iter().map(|&at| &recording.channels()[at]).collect();
    let rate = recording.common_rate(channels)?;
    let segments = recording.segments_in(channels[0], span)?;
    let last = &segments[segments.len() - 1];
    let covered = [segments[0].start, last.start + last.samples.len() as f64 / rate];
    let mut tracker = Tracker::new(options, rate, covered)?;
    let mut missing = vec![0; channels.len()];
    let length = VALUES_PER_CHUNK.div_ceil(channels.len());
    for segment in &segments {
        for first in segment.samples.clone().step_by(length) {
            let chunk = recording
                .read_channels(channels, first..segment.samples.end.min(first + length))?;
            let start = segment.start + (first - segment.samples.start) as f64 / rate;
            let complete = complete_samples(&chunk, &mut missing);
            push_complete(&mut tracker, &chunk, &complete, (start, rate), run.control)?;
        }
        tracker.interrupt();
    }
    let missing = describe_missing(&chosen, &missing);
    let analysis = tracker.finish(run.control).map_err(|error| match (&error, &missing) {
        (evospec::Error::InvalidInput { .. }, Some(cause)) => {
            Error::input(format!("{error} ({cause})"))
        }
        _ => error.into(),
    })?;
    run.warnings.extend(missing.map(|message| Warning::new("missing_samples", message)));
    run.warnings.extend(warn_of_units(&chosen, options));
    if span.end.is_some_and(|end| end > covered[1] + 1.0 / rate) {
        let message = format!("the span asked for passes the recording's end, at {}", covered[1]);
        run.warnings.push(Warning::new("span_cut", message));
    }
    Ok(analysis)
}

/// Whether every channel has each sample. It adds to each channel's count of `missing` ones.
fn complete_samples(chunk: &Array2<f64>, missing: &mut [usize]) -> Vec<bool> {
    let mut complete = vec![true; chunk.ncols()];
    for (row, missing) in chunk.rows().into_iter().zip(missing) {
        let count = row.fold(0, |count, value| count + usize::from(!value.is_finite()));
        if count > 0 {
            complete
                .iter_mut()
                .zip(row)
                .for_each(|(complete, value)| *complete &= value.is_finite());
            *missing += count;
        }
    }
    complete
}

/// Pushes each run of `complete` samples of a chunk that has this start time and rate.
fn push_complete(
    tracker: &mut Tracker,
    chunk: &Array2<f64>,
    complete: &[bool],
    (start, rate): (f64, f64),
    control: &mut Control,
) -> Result<(), Error> {
    let mut first = 0;
    for stretch in complete.chunk_by(|a, b| a == b) {
        if stretch[0] {
            let piece = Signal::new(chunk.slice(s![.., first..first + stretch.len()]), rate)?;
            tracker.push(&piece.with_start(start + first as f64 / rate)?, control)?;
        }
        first += stretch.len();
    }
    Ok(())
}

fn describe_missing(channels: &[&Channel], missing: &[usize]) -> Option<String> {
    let mut faulty: Vec<_> =
        channels.iter().zip(missing).filter(|&(_, &count)| count > 0).collect();
    faulty.sort_by_key(|&(_, &count)| std::cmp::Reverse(count));
    let named = faulty.iter().take(MOST_NAMED).map(|(c, count)| format!("{count} in {:?}", c.name));
    let rest = if faulty.len() > MOST_NAMED { ", and more" } else { "" };
    let list = named.collect::<Vec<_>>().join(", ");
    (!faulty.is_empty()).then(|| format!("missing samples (empty, NaN or infinite): {list}{rest}"))
}

/// The norm adds up all channels as they are, so one in a smaller unit outweighs the rest.
fn warn_of_units(channels: &[&Channel], options: &Options) -> Option<Warning> {
    let other = channels.iter().find(|other| other.unit != channels[0].unit)?;
    let message = format!(
        "the channels differ in unit ({:?} and {:?}), and the largest numbers decide the ratio; \
         choose channels of one kind with `channel`",
        channels[0].unit, other.unit,
    );
    (!options.sources && !options.prewhiten).then(|| Warning::new("mixed_units", message))
}
