//! The readers on public files, against the values that other programs read from them.

use std::path::{Path, PathBuf};

use evospec::Stage;
use evospec::io::{
    HypnogramOptions, ReadOptions, Recording, Span, read_events, read_heartbeats, read_hypnogram,
    read_trials,
};
use evospec::ndarray::{Array1, Axis};
use serde_json::{Value, json};

use crate::shared;

fn open(path: &Path) -> Result<Recording, evospec::io::Error> {
    Recording::open(path, &ReadOptions::default())
}

fn one_channel(values: Vec<f64>, rate: Option<f64>, name: &str, unit: &str) -> Recording {
    let data = Array1::from(values).insert_axis(Axis(0));
    Recording::from_array(data, rate, vec![name.into()], vec![unit.into()]).unwrap()
}

fn json_in(folder: &Path, name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(folder.join(name)).unwrap()).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

#[track_caller]
fn assert_close(found: f64, expected: &Value, tolerance: f64, what: &str) {
    let expected = number(expected);
    let agree = (found - expected).abs() <= tolerance || found.is_nan() && expected.is_nan();
    assert!(agree, "{what}: {found}, not {expected}");
}

/// Checks every file of a folder against its `expected.json` and `details.json`.
fn check_folder(folder: &str, read: impl Fn(&Path) -> Result<Recording, evospec::io::Error>) {
    let Some(folder) = shared(folder) else { return };
    let details = json_in(&folder, "details.json");
    for (name, expected) in json_in(&folder, "expected.json").as_object().unwrap() {
        match (read(&folder.join(name)), expected["error"].as_str()) {
            (Ok(recording), None) => {
                check_channels(name, &recording, expected, &details[name]);
                check_annotations(name, &recording, expected, &details[name]);
            }
            (Err(error), Some(cause)) => {
                let message = error.to_string().replace(['`', ',', ':'], "");
                let named = cause.split([' ', ',', ':']).all(|word| message.contains(word));
                assert!(named, "{name}: `{error}` does not say `{cause}`");
            }
            (outcome, _) => panic!("{name}: {:?}", outcome.err()),
        }
    }
}

fn check_channels(name: &str, recording: &Recording, expected: &Value, details: &Value) {
    let expected = expected["channels"].as_array().unwrap();
    assert_eq!(recording.channels().len(), expected.len(), "{name}");
    let summary = recording.summarize(&Vec::from_iter(0..expected.len()), Span::default()).unwrap();
    for (index, (channel, expected)) in recording.channels().iter().zip(expected).enumerate() {
        let (what, values) = (format!("{name}, {}", channel.name), &summary.channels[index]);
        assert_eq!(
            json!([channel.name, channel.unit, channel.samples, values.missing]),
            json!([
                expected["name"],
                expected["unit"],
                expected["samples"],
                details["missing"][index]
            ]),
            "{what}"
        );
        assert_close(channel.rate.unwrap_or(f64::NAN), &expected["rate_hz"], 1e-9, &what);
        let tolerance = 1e-9 * (number(&expected["mean"]).abs() + number(&expected["sd"]));
        assert_close(values.mean.unwrap(), &expected["mean"], tolerance, &what);
        assert_close(values.sd.unwrap(), &expected["sd"], tolerance, &what);
        for (at, value) in recording.read(index, 0..5).unwrap().into_iter().enumerate() {
            assert_close(value, &details["first_values"][index][at], tolerance, &what);
        }
    }
    if let Some(segments) = details["segments"].as_array() {
        let times = segments.iter().map(|segment| [number(&segment[0]), number(&segment[1])]);
        assert_eq!(recording.stretches(), times.collect::<Vec<_>>(), "{name}");
    }
    if let Some(subject) = details["warning"].as_str().filter(|_| recording.format() != "array") {
        let warned = format!("{:?}", [recording.warnings(), &summary.warnings]);
        assert!(
            subject.split(' ').all(|word| warned.contains(word) || word.len() <= 3),
            "{name}: {warned}"
        );
    }
}

fn check_annotations(name: &str, recording: &Recording, expected: &Value, details: &Value) {
    assert_eq!(recording.annotations().len(), expected["annotations"], "{name}");
    for (found, expected) in
        recording.annotations().iter().zip(details["first_annotations"].as_array().unwrap())
    {
        assert_close(found.onset, &expected[0], 1e-6, name);
        assert_close(found.duration, &expected[1], 1e-6, name);
        assert_eq!(found.text, expected[2], "{name}");
    }
}

#[test]
fn public_recordings_give_the_values_of_other_readers() {
    check_folder("data/files", open);
}

#[test]
fn quirky_recordings_are_read_or_refused_by_name() {
    check_folder("data/files/quirks", open);
}

#[test]
fn hypnograms_give_their_stages() {
    check_folder("data/files/hypnograms", |path| {
        let night = read_hypnogram(path, &HypnogramOptions::default())?.hypnogram;
        let number = |&stage: &Stage| {
            if stage == Stage::Unscored { f64::NAN } else { f64::from(stage as u8) }
        };
        Ok(one_channel(
            night.stages.iter().map(number).collect(),
            Some(1.0 / night.epoch),
            "stage",
            "",
        ))
    });
}

#[test]
fn lists_of_intervals_keep_their_unit() {
    check_folder("data/files/rr", |path| {
        let beats = read_heartbeats(path)?;
        let scale = if beats.unit == "ms" { 1e3 } else { 1.0 };
        Ok(one_channel(
            beats.intervals.iter().map(|value| value * scale).collect(),
            None,
            "RR",
            beats.unit,
        ))
    });
}

#[test]
fn heartbeats_of_every_format_have_the_reference_count_and_length() {
    let (Some(folder), Some(reference)) = (shared("data/scaling"), shared("reference/scaling"))
    else {
        return;
    };
    let reference = json_in(&reference, "prototype_real.json");
    let hearts =
        reference.as_object().unwrap().iter().filter(|(_, file)| file["intervals"].is_u64());
    assert_eq!(hearts.clone().count(), 12);
    for (name, expected) in hearts {
        let beats = read_heartbeats(folder.join(name)).unwrap();
        assert_eq!(beats.intervals.len(), expected["intervals"], "{name}");
        assert_close(beats.intervals.iter().sum(), &expected["seconds"], 1e-3, name);
        assert_close(beats.intervals[0] * 1e3, &expected["first_ms"][0], 1e-3, name);
    }
    // Record 100 has 34 ectopic beats, none next to another.
    let normal = read_heartbeats(folder.join("100.atr")).unwrap().normal.unwrap();
    assert_eq!(normal.iter().filter(|&&normal| !normal).count(), 68);
    let refusal = |name| read_heartbeats(folder.join(name)).unwrap_err().to_string();
    assert!(refusal("04010301.hrm").contains("not RR intervals"));
    assert!(refusal("12726.anI").contains("no intervals"));
}

#[test]
fn dreams_files_are_read_as_shipped() {
    let Some(folder) = shared("data/oscillation") else { return };
    for (excerpt, spindles) in [(1, 52), (3, 5), (5, 56), (7, 18)] {
        let recording = open(&folder.join(format!("excerpt{excerpt}.edf"))).unwrap();
        let path = folder.join(format!("Hypnogram_excerpt{excerpt}.txt"));
        let scoring = read_hypnogram(path, &HypnogramOptions::default()).unwrap();
        assert_eq!(
            (scoring.hypnogram.epoch, scoring.hypnogram.duration()),
            (5.0, recording.duration())
        );
        assert!(scoring.coding.starts_with("dreams"));
        let events =
            read_events(folder.join(format!("Visual_scoring1_excerpt{excerpt}.txt"))).unwrap();
        assert_eq!(events.len(), spindles);
    }
    let first = &read_events(folder.join("Visual_scoring1_excerpt1.txt")).unwrap()[0];
    assert_eq!((first.onset, first.duration), (282.24, 0.72));
}

#[test]
fn the_methods_recordings_have_their_documented_shapes() {
    let Some(data) = shared("data") else { return };
    let path = |name: &str| -> PathBuf { data.join(name) };
    for (name, shape) in [
        ("bands/S002R01.edf", (64, 9760)),
        ("bands/eeg_eye_state.arff", (15, 14_980)),
        ("ratio/seizure_eeg.csv", (18, 50_000)),
        ("ratio/ecog_onset.csv", (84, 3001)),
        ("replicates/baby_ecg.csv", (2, 2048)),
        ("scaling/nile_minima.csv", (2, 663)),
    ] {
        let recording = open(&path(name)).unwrap();
        assert_eq!((recording.channels().len(), recording.channels()[0].samples), shape, "{name}");
    }
    for (name, shape) in [
        ("replicates/eeglab_Fz.csv", (80, 1, 384)),
        ("replicates/meg_subject1.csv", (200, 1, 600)),
        ("replicates/muse_n170_TP10.csv", (1174, 1, 125)),
    ] {
        assert_eq!(
            read_trials(path(name), &ReadOptions::default()).unwrap().data.dim(),
            shape,
            "{name}"
        );
    }
}
