//! Polar's `.hrm` files.

use super::Heartbeats;
use crate::error::{Result, refuse};
use crate::text::Ini;
use crate::wording::quote;

/// The `Interval` that means beat-to-beat data. Any other is the seconds between heart rates.
const BEAT_TO_BEAT: u32 = 238;

pub(super) fn parse(text: &str) -> Result<Heartbeats> {
    let file = Ini(text);
    match file.number::<u32>("Params", "Interval")? {
        Some(BEAT_TO_BEAT) => {}
        Some(other) => refuse!(
            "the file holds a sampled heart rate in bpm (Interval={other}), not RR intervals \
             (Interval={BEAT_TO_BEAT}); record in R-R mode"
        ),
        None => refuse!("this is no Polar file: it has no `Interval` under [Params]"),
    }
    let interval = |(number, line): (usize, &str)| {
        // Speed and cadence may follow.
        match line.split_whitespace().next().and_then(|cell| cell.parse::<u32>().ok()) {
            Some(milliseconds @ 1..) => Ok(f64::from(milliseconds) / 1e3),
            _ => refuse!("line {number}: {} is no positive whole number of ms", quote(line)),
        }
    };
    Heartbeats::new(file.lines("HRData").map(interval).collect::<Result<_>>()?, "ms")
}
