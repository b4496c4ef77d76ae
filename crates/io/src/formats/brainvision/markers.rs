//! BrainVision's marker file.

use evospec_core::{Annotation, Warning};

use super::{fields, numbered};
use crate::recording::Stretch;
use crate::text::Ini;
use crate::wording::{FEW, list};
use crate::{Recording, StartTime};

/// Marks the start of the recording, and each place where it was resumed.
const NEW_SEGMENT: &str = "New Segment";

/// Gives the recording its annotations, breaks and start time.
pub(super) fn apply(markers: Ini, recording: &mut Recording) {
    let (rate, samples) = (recording.channels[0].clock_rate(), recording.channels[0].samples);
    let (mut breaks, mut damaged) = (Vec::new(), Vec::new());
    let entries =
        markers.entries("Marker Infos").filter(|(_, key, _)| numbered(key, "Mk").is_some());
    for (line, _, value) in entries {
        let [kind, description, position, size, channel, date] = fields(value);
        let size = if size.is_empty() { Ok(0) } else { size.parse::<usize>() };
        let (Ok(position), Ok(size)) = (position.parse::<usize>(), size) else {
            damaged.push(line);
            continue;
        };
        let sample = position.saturating_sub(1);
        if kind.eq_ignore_ascii_case(NEW_SEGMENT) {
            if sample == 0 {
                recording.start_time = start_time(&date);
                continue;
            }
            breaks.push(sample);
        }
        let text = format!("{kind}/{description}");
        let mut annotation = Annotation::new(sample as f64 / rate, size as f64 / rate, text);
        let index = channel.parse::<usize>().ok().and_then(|position| position.checked_sub(1));
        annotation.channel =
            index.and_then(|index| Some(recording.channels.get(index)?.name.clone()));
        recording.annotations.push(annotation);
    }
    recording.stretches = Stretch::between(breaks, samples);
    if !damaged.is_empty() {
        let message = format!("damaged markers are skipped (line {})", list(damaged, FEW));
        recording.warnings.push(Warning::new("damaged_annotations", message));
    }
}

/// Reads `YYYYMMDDhhmmssuuuuuu`.
fn start_time(stamp: &str) -> Option<StartTime> {
    let part = |start: usize, end: usize| stamp.get(start..end)?.parse::<u32>().ok();
    let date = [part(0, 4)?, part(4, 6)?, part(6, 8)?];
    let start = StartTime::new(date, [part(8, 10)?, part(10, 12)?, part(12, 14)?])?;
    Some(start.with_fraction(f64::from(part(14, 20).unwrap_or(0)) / 1e6))
}
