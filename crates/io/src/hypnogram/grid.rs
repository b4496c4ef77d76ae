//! From stages with onsets and durations to one stage per epoch.

use evospec_core::{Hypnogram, Stage, Warning};

use super::USUAL_EPOCH;
use crate::error::{Result, refuse};
use crate::limits::MOST_ROWS as MOST_EPOCHS;

/// Epoch lengths in use, in seconds. The longest that fits every change of stage is taken.
const EPOCHS: [f64; 8] = [USUAL_EPOCH, 20.0, 15.0, 10.0, 5.0, 4.0, 2.0, FINEST_EPOCH];

/// The grid for changes of stage that fit no epoch.
pub(super) const FINEST_EPOCH: f64 = 1.0;

/// Seconds by which a time may miss an epoch's edge, as when it was rounded to a sample.
const TOLERANCE: f64 = 0.05;

pub(super) fn is_on_grid(time: f64, epoch: f64) -> bool {
    (time - (time / epoch).round() * epoch).abs() <= TOLERANCE
}

pub(super) fn check_epochs(count: usize) -> Result<usize> {
    if count > MOST_EPOCHS {
        refuse!(
            "the hypnogram would exceed the limit of {MOST_EPOCHS} epochs; check `epoch`, that \
             times are in seconds from the start, and that there is one stage per epoch, not per sample"
        );
    }
    Ok(count)
}

/// Gives each epoch the stage at its middle. An event with no duration lasts until the next, and
/// the last such for one epoch.
pub(super) fn from_events(
    mut events: Vec<([f64; 2], Stage)>,
    epoch: Option<f64>,
) -> Result<(Hypnogram, Option<Warning>)> {
    events.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    let scored = events.iter().filter(|(_, stage)| *stage != Stage::Unscored);
    let edges = scored.flat_map(|([onset, duration], _)| [*onset, onset + duration]);
    let fits = |epoch: f64| edges.clone().all(|edge| is_on_grid(edge, epoch));
    let epoch =
        epoch.or_else(|| EPOCHS.into_iter().find(|&epoch| fits(epoch))).unwrap_or(FINEST_EPOCH);
    let warning = (!fits(epoch)).then(|| {
        let message = format!("changes of stage are rounded to epochs of {epoch} s");
        Warning::new("hypnogram_rounded", message)
    });

    let index = |time: f64| (time / epoch).round() as usize;
    let mut spans = Vec::new();
    for (position, &([onset, duration], stage)) in events.iter().enumerate() {
        let next = events.get(position + 1).map_or(onset + epoch, |([next, _], _)| *next);
        let end = if duration > 0.0 { onset + duration } else { next };
        spans.push((index(onset), check_epochs(index(end))?, stage));
    }
    let mut stages = vec![Stage::Unscored; spans.iter().map(|(_, end, _)| *end).max().unwrap_or(0)];
    // A movement or artefact marked inside a scored stretch leaves the stage as it is.
    spans.retain(|(_, _, stage)| *stage != Stage::Unscored);
    // Where two stages overlap, the earlier ends when the later starts.
    for (position, &(first, end, stage)) in spans.iter().enumerate() {
        let end = spans.get(position + 1).map_or(end, |(next, _, _)| end.min(*next));
        stages[first.min(end)..end].fill(stage);
    }
    Ok((Hypnogram::new(stages, epoch)?, warning))
}
