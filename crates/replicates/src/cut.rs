//! Cuts a continuous recording into trials.

use evospec_core::{Error, Signal, Warning};

/// The trials that [`cut_trials`] took from a recording.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Cut<'a> {
    /// The trials in order of time. Each one's times count from its own event.
    pub trials: Vec<Signal<'a>>,
    /// The time of each trial's event in the recording, in seconds.
    pub onsets: Vec<f64>,
    /// Events that were left out, and trials that share samples.
    pub warnings: Vec<Warning>,
}

/// Cuts a trial around each of `onsets`, from the unbroken `stretches` of one recording.
///
/// `window` is the start and the end in seconds from the event, such as `[-1.0, 2.0]`; the sample
/// at the end is left out. Events move to the nearest sample. One whose window lies in no single
/// stretch is left out with a warning, and so is one that repeats another.
///
/// # Errors
/// If the window is empty, an onset is not finite, or no trial fits.
///
/// # Examples
/// ```
/// let samples: Vec<f64> = (0..100).map(f64::from).collect();
/// let recording = [evospec_core::Signal::from_slice(&samples, 10.0)?];
/// let cut = evospec_replicates::cut_trials(&recording, &[3.0, 6.0, 9.9], [-0.1, 0.2])?;
/// assert_eq!(cut.onsets, [3.0, 6.0]);
/// assert_eq!(cut.trials[1].channel(0), [59.0, 60.0, 61.0]);
/// # Ok::<(), evospec_core::Error>(())
/// ```
pub fn cut_trials<'a>(
    stretches: &'a [Signal<'_>],
    onsets: &[f64],
    window: [f64; 2],
) -> Result<Cut<'a>, Error> {
    let rate = stretches.first().ok_or_else(|| Error::too_short("samples", 0, 1))?.rate();
    let [before, after] = window.map(|time| (time * rate).round());
    if !(before < after && before.is_finite() && after.is_finite()) {
        let expected = "a start and an end at least one sample later, in seconds from the event";
        return Err(Error::option("window", format!("{} to {}", window[0], window[1]), expected));
    }
    if let Some(onset) = onsets.iter().find(|onset| !onset.is_finite()) {
        return Err(Error::input(format!("an event's onset is {onset}, which is not finite")));
    }
    let mut sorted = onsets.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted.dedup_by(|later, earlier| (*later - *earlier) * rate < 0.5);
    let mut cut = Cut { trials: Vec::new(), onsets: Vec::new(), warnings: Vec::new() };
    for &onset in &sorted {
        let within = |stretch: &'a Signal<'_>| {
            let event = ((onset - stretch.start()) * rate).round();
            let (first, end) = (event + before, event + after);
            (first >= 0.0 && end <= stretch.samples() as f64)
                .then(|| stretch.slice(first as usize..end as usize)?.with_start(before / rate))
        };
        if let Some(trial) = stretches.iter().find_map(within) {
            cut.trials.push(trial?);
            cut.onsets.push(onset);
        }
    }
    if cut.trials.is_empty() {
        return Err(Error::input(format!(
            "none of the {} events has its window of {} to {} s within the recording; onsets are \
             seconds from the first sample",
            onsets.len(),
            window[0],
            window[1]
        )));
    }
    let overlap = |pair: &&[f64]| ((pair[1] - pair[0]) * rate).round() < after - before;
    let counts = [
        ("repeated_events", onsets.len() - sorted.len(), "repeat an earlier one, and are left out"),
        (
            "events_left_out",
            sorted.len() - cut.onsets.len(),
            "have a window that crosses a gap or an end of the recording, and are left out",
        ),
        (
            "overlapping_trials",
            cut.onsets.windows(2).filter(overlap).count(),
            "share samples with the trial before, which makes neighbours look alike to the \
             smoothing and the test; a shorter window avoids that",
        ),
    ];
    for (code, count, what) in counts.into_iter().filter(|&(_, count, _)| count > 0) {
        cut.warnings.push(Warning::new(code, format!("{count} of {} events {what}", onsets.len())));
    }
    Ok(cut)
}
