//! Cuts a continuous recording at its annotations, or at the events of a file.

use std::collections::BTreeMap;
use std::path::Path;

use evospec::io::{self, Recording};
use evospec::{Annotation, Signal, Warning, replicates};

use crate::arguments::Selection;
use crate::run::Run;
use crate::{Error, Input};

/// Messages list this many kinds of event.
const MOST_LISTED: usize = 20;

/// The trials around the events with these `labels`, or around all if there are none.
pub(super) fn cut(
    input: &Input,
    selection: &Selection,
    window: [f64; 2],
    file: Option<&Path>,
    labels: &[String],
    run: &mut Run,
) -> Result<Vec<Signal<'static>>, Error> {
    let recording = run.open(input, selection)?;
    let events = file.map_or_else(|| Ok(recording.annotations().to_vec()), io::read_events)?;
    let span = selection.start.unwrap_or(f64::NEG_INFINITY)..selection.end.unwrap_or(f64::INFINITY);
    let mut onsets = onsets(&events, labels, &mut run.warnings)?;
    onsets.retain(|onset| span.contains(onset));
    let channel = recording.select_one(&selection.channel)?;
    let stretches = match run.load_channels(&recording, &[channel], selection) {
        Ok(whole) => vec![whole],
        Err(_) => unbroken_stretches(&recording, channel, selection)?,
    };
    let cut = replicates::cut_trials(&stretches, &onsets, window)?;
    run.warnings.extend(cut.warnings);
    let own = |trial: &Signal| {
        Signal::from_array(trial.data().to_owned(), trial.rate())?
            .with_start(trial.start())?
            .with_names(&run.source.channels)
    };
    Ok(cut.trials.iter().map(own).collect::<Result<_, _>>()?)
}

fn onsets(
    events: &[Annotation],
    labels: &[String],
    warnings: &mut Vec<Warning>,
) -> Result<Vec<f64>, Error> {
    if events.is_empty() {
        return Err(Error::input(
            "there are no events to cut at; give a file of `events`, or leave out `window` if each \
             row is already a trial",
        ));
    }
    let has = |event: &Annotation, label: &String| event.text.trim() == label.trim();
    if let Some(label) = labels.iter().find(|label| !events.iter().any(|event| has(event, label))) {
        return Err(Error::input(format!("there is no event {label:?}, only {}", list(events))));
    }
    if labels.is_empty() && events.iter().any(|event| !has(event, &events[0].text)) {
        let message = format!("the trials mix the events {}; choose with `event`", list(events));
        warnings.push(Warning::new("mixed_events", message));
    }
    let wanted = |event: &&Annotation| labels.is_empty() || labels.iter().any(|l| has(event, l));
    Ok(events.iter().filter(wanted).map(|event| event.onset).collect())
}

/// The parts of a channel between its gaps and missing values.
fn unbroken_stretches(
    recording: &Recording,
    channel: usize,
    selection: &Selection,
) -> Result<Vec<Signal<'static>>, Error> {
    let rate = recording.channels()[channel].rate.unwrap_or(1.0);
    let mut stretches = Vec::new();
    for segment in recording.segments_in(channel, selection.span())? {
        let (values, mut first) = (recording.read(channel, segment.samples)?, 0);
        for part in values.split(|value| !value.is_finite()) {
            if !part.is_empty() {
                let start = segment.start + first as f64 / rate;
                stretches.push(Signal::from_vec(part.to_vec(), rate)?.with_start(start)?);
            }
            first += part.len() + 1;
        }
    }
    Ok(stretches)
}

/// Each label with its count, such as `"left" (23), "right" (22)`.
pub(super) fn list(events: &[Annotation]) -> String {
    let mut counts = BTreeMap::<&str, usize>::new();
    events.iter().for_each(|event| *counts.entry(event.text.trim()).or_default() += 1);
    let mut listed: Vec<String> = counts
        .iter()
        .take(MOST_LISTED)
        .map(|(label, count)| format!("{label:?} ({count})"))
        .collect();
    listed.extend((counts.len() > MOST_LISTED).then(|| "...".to_owned()));
    listed.join(", ")
}
