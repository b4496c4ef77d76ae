//! The table per channel and stage.

use evospec_core::Stage;

use crate::track::Track;
use crate::{Event, Options, Summary};

/// One row for all of a channel's `events`, then one for each stage that was searched.
pub(crate) fn summarize(
    channel: &str,
    events: &[Event],
    track: &Track,
    options: &Options,
) -> Vec<Summary> {
    let mut steps = track.searched_steps.clone();
    steps.insert(None, steps.values().sum());
    let row = |(stage, steps): (Option<Stage>, usize)| {
        let events: Vec<&Event> =
            events.iter().filter(|event| stage.is_none() || event.stage == stage).collect();
        let (count, minutes) = (events.len(), track.seconds(steps) / 60.0);
        let mean = |value: fn(&Event) -> f64| {
            (count > 0).then(|| events.iter().copied().map(value).sum::<f64>() / count as f64)
        };
        let slow = events.iter().filter(|event| event.frequency < options.fast_from).count();
        Summary {
            channel: channel.to_owned(),
            stage,
            minutes,
            count,
            density: count as f64 / minutes,
            duration: mean(|event| event.duration),
            frequency: mean(|event| event.frequency),
            amplitude: mean(|event| event.amplitude),
            slow,
            fast: count - slow,
        }
    };
    steps.into_iter().map(row).collect()
}
