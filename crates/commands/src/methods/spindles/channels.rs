//! Tells the EEG of a polysomnogram from its other channels, by their labels.

use evospec::Warning;
use evospec::io::{Channel, Recording};

use crate::Error;

/// The rows of the 10-10 system. The ears and mastoids are references, not EEG.
const ROWS: [&str; 13] = ["FP", "AF", "F", "FT", "FC", "T", "C", "TP", "CP", "P", "PO", "O", "I"];
/// The reference electrodes that follow a name without a break, as in C3A2.
const REFERENCES: [&str; 5] = ["", "A1", "A2", "M1", "M2"];
/// Parts of a label that name another kind of signal.
const OTHER_PARTS: [&str; 26] = [
    "ECG", "EKG", "EMG", "EOG", "CHIN", "MENT", "LEG", "TIB", "RESP", "FLOW", "THOR", "CHEST",
    "ABD", "NASAL", "SNOR", "SPO2", "SAO2", "PLETH", "PULSE", "HEART", "TEMP", "POS", "LIGHT",
    "EVENT", "MARK", "PRES",
];
/// First words that name another kind of signal: eyes, legs, heart rate, and ECG leads.
const OTHER_WORDS: [&str; 10] = ["LOC", "ROC", "LAT", "RAT", "HR", "I", "II", "III", "MLII", "V"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind {
    Eeg,
    Other,
    Unknown,
}

fn is_electrode(word: &str) -> bool {
    let is_place =
        |place: &str| place == "Z" || place.parse().is_ok_and(|n: u8| (1..=10).contains(&n));
    let mut names = REFERENCES.iter().filter_map(|reference| word.strip_suffix(reference));
    names.any(|name| ROWS.iter().filter_map(|row| name.strip_prefix(row)).any(is_place))
}

fn kind_of_label(label: &str) -> Kind {
    let label = label.to_uppercase();
    let mut words = label.split(|letter: char| !letter.is_alphanumeric()).filter(|w| !w.is_empty());
    // Some recorders put "EEG" before every label, as in "EEG EKG1-REF".
    let first = words.find(|word| *word != "EEG").unwrap_or_default();
    if OTHER_WORDS.contains(&first) || OTHER_PARTS.iter().any(|part| label.contains(part)) {
        Kind::Other
    } else if is_electrode(first) || label.contains("EEG") {
        Kind::Eeg
    } else {
        Kind::Unknown
    }
}

fn kind(channel: &Channel) -> Kind {
    let may_be_volts = channel.unit.is_empty() || channel.unit.ends_with(['V', 'v']);
    match kind_of_label(&channel.name) {
        Kind::Unknown if !may_be_volts => Kind::Other,
        kind => kind,
    }
}

/// The `candidates` whose labels say EEG; if there are none, those whose labels say nothing.
pub(super) fn eeg(
    recording: &Recording,
    candidates: &[usize],
    warnings: &mut Vec<Warning>,
) -> Result<Vec<usize>, Error> {
    let channels = recording.channels();
    let of_kind = |wanted: Kind| -> Vec<usize> {
        candidates.iter().copied().filter(|&index| kind(&channels[index]) == wanted).collect()
    };
    let names = |indices: &[usize]| {
        let quoted = indices.iter().map(|&index| format!("\"{}\"", channels[index].name));
        quoted.collect::<Vec<_>>().join(", ")
    };
    let (eeg, unknown) = (of_kind(Kind::Eeg), of_kind(Kind::Unknown));
    match (eeg.is_empty(), unknown.is_empty()) {
        (true, true) => Err(Error::input(format!(
            "no channel looks like EEG; choose from {} with `channel`",
            names(candidates)
        ))),
        (true, false) => Ok(unknown),
        (false, true) => Ok(eeg),
        (false, false) => {
            let message = format!(
                "not scored, since their labels do not say EEG: {}; `channel` chooses any",
                names(&unknown)
            );
            warnings.push(Warning::new("channels_not_eeg", message));
            Ok(eeg)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_of_common_recorders_are_told_apart() {
        let eeg =
            ["C3-A1", "CZ-A1", "C4:M1", "O2A1", "Fc5.", "EEG Fpz-Cz", "EEG(sec)", "POz", "T10"];
        let other = [
            "ECG",
            "EMG submental",
            "EOG(L)",
            "EEG EKG1-REF",
            "EEG ROC-REF",
            "LOC-A2",
            "Chin1-Chin2",
            "SpO2",
            "MLII",
        ];
        let unknown = ["ch1", "E1-M2", "A1", "C32", ""];
        for (labels, kind) in
            [(&eeg[..], Kind::Eeg), (&other, Kind::Other), (&unknown, Kind::Unknown)]
        {
            labels.iter().for_each(|label| assert_eq!(kind_of_label(label), kind, "{label}"));
        }
    }
}
