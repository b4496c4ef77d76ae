//! EDF+ annotation lists, and the clock that their time stamps give.

use evospec_core::{Annotation, Warning};

use crate::recording::Stretch;
use crate::text::decode_field;

/// Ends the timing and each text of a list.
pub(crate) const END_TEXT: u8 = 0x14;
/// Stands between onset and duration.
pub(crate) const DURATION_MARK: u8 = 0x15;

/// The content of a file's annotation signals. Times count from the header's start time.
#[derive(Default)]
pub(super) struct Lists {
    pub(super) annotations: Vec<Annotation>,
    /// The start of each record, where it states one.
    pub(super) stamps: Vec<Option<f64>>,
    pub(super) unreadable: usize,
}

impl Lists {
    /// Takes in one record's block. The first annotation signal `keeps_time`.
    pub(super) fn add(&mut self, block: &[u8], keeps_time: bool) {
        let mut stamp = None;
        let used = block.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        let lists =
            block[..used].split(|&byte| byte == 0).filter(|list| !list.trim_ascii().is_empty());
        for (index, list) in lists.enumerate() {
            let mut parts = list.split(|&byte| byte == END_TEXT).peekable();
            let Some((onset, duration)) = parts.next().and_then(timing) else {
                self.unreadable += 1;
                continue;
            };
            if index == 0 && parts.peek().is_none_or(|text| text.is_empty()) {
                stamp = Some(onset);
            }
            let texts = parts.map(decode_field).filter(|text| !text.trim().is_empty());
            self.annotations
                .extend(texts.map(|text| Annotation::new(onset, duration, text.trim())));
        }
        if keeps_time {
            self.stamps.push(stamp);
        }
    }

    /// The start of the first record.
    pub(super) fn origin(&self) -> f64 {
        self.stamps.first().copied().flatten().unwrap_or(0.0)
    }
}

fn timing(bytes: &[u8]) -> Option<(f64, f64)> {
    let seconds = |bytes: &[u8]| {
        let seconds: f64 = str::from_utf8(bytes).ok()?.trim().replace(',', ".").parse().ok()?;
        seconds.is_finite().then_some(seconds)
    };
    let mut parts = bytes.splitn(2, |&byte| byte == DURATION_MARK);
    let onset = seconds(parts.next()?)?;
    let duration = parts.next().filter(|part| !part.is_empty()).map_or(Some(0.0), seconds)?;
    Some((onset, duration.max(0.0)))
}

/// The unbroken runs of records. A record that starts within `tolerance` seconds of the last
/// one's end continues it.
pub(super) fn stretches(
    lists: &Lists,
    record_seconds: f64,
    tolerance: f64,
    discontinuous: bool,
) -> (Vec<Stretch>, Option<Warning>) {
    let mut stretches: Vec<Stretch> = Vec::new();
    let (mut expected, mut backwards) = (0.0, 0);
    for (record, stamp) in lists.stamps.iter().enumerate() {
        let start = stamp.map_or(expected, |stamp| stamp - lists.origin());
        match stretches.last_mut() {
            Some(last) if (start - expected).abs() <= tolerance => last.frames.end += 1,
            last => {
                backwards += usize::from(start < expected);
                let end = |last: &mut Stretch| {
                    last.start.unwrap_or(0.0) + last.frames.len() as f64 * record_seconds
                };
                let start = Some(start.max(last.map_or(0.0, end)));
                stretches.push(Stretch { start, frames: record..record + 1 });
            }
        }
        expected = start + record_seconds;
    }
    if backwards == 0 {
        return (stretches, None);
    }
    let reading = if discontinuous {
        "each is read as a break that takes no time"
    } else {
        stretches.clear();
        "the time stamps are ignored, as the header calls the recording continuous"
    };
    let message = format!("{backwards} records start before the last one ends; {reading}");
    (stretches, Some(Warning::new("time_stamps", message)))
}
