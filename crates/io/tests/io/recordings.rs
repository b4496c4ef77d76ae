//! Choosing channels and spans, whatever the format.

use evospec_io::{ReadOptions, Recording, Span};
use ndarray::Array2;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::build::{Edf, npy};
use crate::{Folder, assert_refused, codes, seeded};

fn series(values: Vec<f64>, rate: f64) -> Recording {
    let data = Array2::from_shape_vec((1, values.len()), values).unwrap();
    Recording::from_array(data, Some(rate), Vec::new(), Vec::new()).unwrap()
}

fn span(start: f64, end: f64) -> Span {
    Span { start: Some(start), end: Some(end) }
}

#[test]
fn channels_are_chosen_by_name_or_position() {
    let names = ["O1..", "T8", "T8", "Status", "1"].map(String::from).to_vec();
    let recording = Recording::from_array(Array2::zeros((5, 2)), None, names, Vec::new()).unwrap();
    let select = |wanted: &[&str]| {
        recording.select(&Vec::from_iter(wanted.iter().map(|name| name.to_string())))
    };
    assert_eq!(select(&[]).unwrap(), [0, 1, 2, 4]);
    assert_eq!(select(&["Status", "o1", "3", "1"]).unwrap(), [3, 0, 2, 4]);
    assert_refused(select(&["T8"]), "its position: 2, 3");
    assert_refused(select(&["O2"]), "`O1..`, `T8`, `T8`, `Status`");
    assert_refused(select(&["0"]), "from 1 to 5");
    assert_refused(select(&["2", "2"]), "twice");
    assert_refused(recording.select_one(&[]), "one channel is needed, but there are 4");
}

#[test]
fn a_span_is_half_open_and_keeps_its_time() {
    let recording = series((0..10).map(f64::from).collect(), 10.0);
    let signal = recording.load(&[0], span(0.1 + 0.2, 0.6)).unwrap().signal;
    assert_eq!((signal.start(), signal.channel(0)), (0.3, &[3.0, 4.0, 5.0][..]));
    assert_eq!(codes(&recording.load(&[0], span(0.0, 5.0)).unwrap().warnings), ["span_cut"]);
    assert_refused(recording.load(&[0], span(1.0, 2.0)), "covers 0-1 s");
    assert_refused(recording.load(&[0], span(f64::NAN, 2.0)), "`start` is NaN");
    assert_refused(recording.load(&[0], span(0.5, 0.5)), "`end` is 0.5");
    assert_refused(recording.read(0, 5..11), "no part of");
    assert_refused(recording.load(&[1], Span::default()), "no channel");
}

#[test]
fn the_stretches_in_a_refusal_can_be_typed_back() {
    let mut values: Vec<f64> = (0..9).map(f64::from).collect();
    values[1] = f64::NAN;
    values[8] = f64::INFINITY;
    let recording = series(values, 3.0);
    assert_refused(recording.load(&[0], Span::default()), "0-0.333333 s, 0.666667-2.666667 s");
    assert_eq!(recording.load(&[0], span(0.666667, 2.666667)).unwrap().signal.samples(), 6);
}

#[test]
fn a_flat_run_is_named_even_across_chunks() {
    let mut values: Vec<f64> = (0..1_100_000).map(f64::from).collect();
    values[1_048_000..1_049_000].fill(0.0);
    values[..999].fill(0.0);
    let recording = series(values, 1000.0);
    let warnings = recording.summarize(&[0], Span::default()).unwrap().warnings;
    assert!(warnings[0].message.ends_with("`ch1` (1048-1049 s)"), "{warnings:?}");
    assert_eq!(recording.load(&[0], Span::default()).unwrap().warnings, warnings);
}

#[test]
fn a_rate_may_not_contradict_the_header() {
    let (folder, mut options) = (Folder::new(), ReadOptions::default());
    let path = folder.write("a.edf", Edf::new().bytes());
    options.rate = Some(4.0);
    assert_eq!(Recording::open(&path, &options).unwrap().channels()[1].rate, Some(2.0));
    options.rate = Some(5.0);
    assert_refused(Recording::open(&path, &options), "the file states 4 Hz");
}

#[test]
fn past_a_limit_the_refusal_names_the_way_round() {
    let folder = Folder::new();
    let sparse = |name, head: &[u8], size| {
        let path = folder.write(name, head);
        std::fs::File::options().write(true).open(&path).unwrap().set_len(size).unwrap();
        Recording::open(path, &ReadOptions::default())
    };
    let huge = sparse("a.npy", &npy("'|u1'", false, "(300000000,)", &[]), 300_001_000).unwrap();
    assert_refused(huge.load(&[0], Span::default()), "narrow it with `channel`, `start` and `end`");
    assert_eq!(huge.load(&[0], span(299e6, 299e6 + 5.0)).unwrap().signal.samples(), 5);
    assert_refused(sparse("a.csv", b"1\n", (1 << 30) + 1), "save it as .npy or EDF");
    assert_refused(sparse("a.vhdr", b"[", 17 << 20), "limit of 16 MiB");
}

#[test]
fn a_missing_file_keeps_the_systems_reason() {
    let error = Recording::open("no/such.edf", &ReadOptions::default()).unwrap_err();
    assert_eq!(error.io_kind(), Some(std::io::ErrorKind::NotFound));
    assert!(error.to_string().contains("no/such.edf"));
}

proptest! {
    #![proptest_config(seeded(64))]
    #[test]
    fn the_summary_follows_the_formula_in_any_unit(values in vec(-1.0..1.0f64, 2..50), power in -200..200) {
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let sd = (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt();
        let unit = 10f64.powi(power);
        let scaled = values.iter().map(|value| (value + 1e3) * unit).chain([f64::NAN]).collect();
        let found = series(scaled, 1.0).summarize(&[0], Span::default()).unwrap().channels.remove(0);
        prop_assert!((found.mean.unwrap() / unit - 1e3 - mean).abs() < 1e-9);
        prop_assert!((found.sd.unwrap() / unit - sd).abs() < 1e-9);
        prop_assert_eq!(found.missing, 1);
    }
}
