//! Signals as EDF, and the header that annotation files share.

use evospec_core::Signal;

use crate::StartTime;
use crate::error::{Result, refuse};
use crate::formats::edf::header::{BLOCK, FIRST_YEAR, SIGNAL_FIELDS};
use crate::wording::quote;

/// Characters of a numeric field.
const NUMBER_WIDTH: usize = 8;

/// The largest counts that their fields hold.
const MOST_SIGNALS: usize = 9999;
const MOST_RECORDS: usize = 99_999_999;

/// The search for a record length ends here, far above a second of any biosignal.
const MOST_PER_RECORD: usize = 1 << 20;

const MONTHS: [&str; 12] =
    ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"];

pub(super) struct SignalFields<'a> {
    pub(super) label: &'a str,
    pub(super) unit: &'a str,
    pub(super) physical: [String; 2],
    pub(super) per_record: usize,
}

/// Encodes a signal as EDF, in 65,535 steps over each channel's own range.
///
/// Names are cut to 16 ASCII characters and the unit to 8. The file has no patient fields.
///
/// # Errors
/// If the samples cannot be divided into records whose duration the header can state exactly,
/// or a range does not fit the header. Nothing is padded or cut.
pub fn encode_edf(signal: &Signal, unit: &str) -> Result<Vec<u8>> {
    if signal.channels() > MOST_SIGNALS {
        refuse!("EDF holds at most {MOST_SIGNALS} channels; write .npy instead");
    }
    let (per_record, record_seconds) = choose_record(signal)?;
    let (mut fields, mut ranges) = (Vec::new(), Vec::new());
    for (index, label) in signal.names().iter().enumerate() {
        let Some([(low_text, low), (high_text, high)]) = physical_range(signal.channel(index))
        else {
            refuse!(
                "the range of channel {} does not fit an EDF header; write .npy instead",
                quote(label)
            );
        };
        fields.push(SignalFields { label, unit, physical: [low_text, high_text], per_record });
        ranges.push((low, f64::from(u16::MAX) / (high - low)));
    }
    let records = signal.samples() / per_record;
    let mut bytes = header("", None, records, &record_seconds, &fields);
    bytes.reserve(2 * signal.samples() * signal.channels());
    for record in 0..records {
        for (index, (low, steps_per_unit)) in ranges.iter().enumerate() {
            let digital =
                |value: &f64| ((value - low) * steps_per_unit + 0.5) as i32 + i32::from(i16::MIN);
            let block = &signal.channel(index)[record * per_record..][..per_record];
            bytes.extend(block.iter().flat_map(|value| (digital(value) as i16).to_le_bytes()));
        }
    }
    Ok(bytes)
}

/// The samples per record and the record's duration, as near to a second as possible.
fn choose_record(signal: &Signal) -> Result<(usize, String)> {
    let (samples, rate) = (signal.samples(), signal.rate());
    let stated = |count: usize| {
        let text = crate::wording::decimal(count as f64 / rate);
        let read_back = count as f64 / text.parse::<f64>().ok()?;
        (text.len() <= NUMBER_WIDTH && (read_back / rate - 1.0).abs() < 1e-12)
            .then_some((count, text))
    };
    let distance = |count: usize| (count as f64 / rate).ln().abs();
    let best = (1..=samples.min(MOST_PER_RECORD))
        .filter(|&count| samples.is_multiple_of(count) && samples / count <= MOST_RECORDS)
        .filter_map(stated)
        .min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)));
    match best {
        Some(record) => Ok(record),
        None => refuse!(
            "{samples} samples at {rate} Hz do not divide into EDF's records; make the length a \
             whole number of seconds, or write .npy or .csv"
        ),
    }
}

/// Bounds that enclose the values, as the header words them and as a reader will parse them.
fn physical_range(values: &[f64]) -> Option<[(String, f64); 2]> {
    let low = values.iter().copied().fold(f64::INFINITY, f64::min);
    let high = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    // Room at both ends keeps the extremes from looking clipped.
    let margin = if high > low { (high - low) / 100.0 } else { low.abs().max(1.0) };
    let bounds = [bound(low - margin, -1.0)?, bound(high + margin, 1.0)?];
    (f64::from(u16::MAX) / (bounds[1].1 - bounds[0].1)).is_normal().then_some(bounds)
}

/// The closest number that fits a field and lies beyond `value` in the given direction.
fn bound(value: f64, direction: f64) -> Option<(String, f64)> {
    let magnitude = value.abs().log10().floor().max(f64::MIN_10_EXP.into());
    let spellings = (0..NUMBER_WIDTH).flat_map(|digits| {
        let step = direction * 10f64.powi(-(digits as i32));
        let (fixed, scientific) = (value + step, value + step * 10f64.powf(magnitude));
        [format!("{fixed:.digits$}"), format!("{scientific:.digits$e}")]
    });
    spellings
        .filter(|text| text.len() <= NUMBER_WIDTH)
        .filter_map(|text| text.parse().ok().map(|parsed: f64| (text, parsed)))
        .filter(|(_, parsed)| parsed.is_finite() && (parsed - value) * direction >= 0.0)
        .min_by(|a, b| (a.1 * direction).total_cmp(&(b.1 * direction)))
}

/// Whether the header's two-digit year can hold this start.
pub(super) fn can_state(start: &StartTime) -> bool {
    (FIRST_YEAR..FIRST_YEAR + 100).contains(&start.date()[0])
}

pub(super) fn header(
    variant: &str,
    start: Option<StartTime>,
    records: usize,
    record_seconds: &str,
    signals: &[SignalFields],
) -> Vec<u8> {
    let [year, month, day] = start.map_or([FIRST_YEAR, 1, 1], |start| start.date());
    let [hour, minute, second] = start.map_or([0; 3], |start| start.time());
    let long_date =
        start.map_or("X".into(), |_| format!("{day:02}-{}-{year}", MONTHS[month as usize - 1]));
    let mut bytes = Vec::new();
    let mut put = |text: &str, width: usize| {
        let ascii = text.chars().map(|c| match c {
            ' '..='~' => c as u8,
            '\u{b5}' | '\u{3bc}' => b'u',
            _ => b'_',
        });
        bytes.extend(ascii.chain(std::iter::repeat(b' ')).take(width));
    };
    put("0", 8);
    put("X X X X", 80);
    put(&format!("Startdate {long_date} X X X"), 80);
    put(&format!("{day:02}.{month:02}.{:02}", year % 100), 8);
    put(&format!("{hour:02}.{minute:02}.{second:02}"), 8);
    put(&(BLOCK * (signals.len() + 1)).to_string(), 8);
    put(variant, 44);
    put(&records.to_string(), 8);
    put(record_seconds, 8);
    put(&signals.len().to_string(), 4);
    for (field, width) in SIGNAL_FIELDS.into_iter().enumerate() {
        for SignalFields { label, unit, physical: [low, high], per_record } in signals {
            let per_record = per_record.to_string();
            put([label, "", unit, low, high, "-32768", "32767", "", &per_record, ""][field], width);
        }
    }
    bytes
}
