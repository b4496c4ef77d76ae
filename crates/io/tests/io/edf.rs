//! EDF, EDF+ and BDF.

use evospec_core::Annotation;
use evospec_io::Span;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::build::{Edf, EdfSignal};
use crate::{Folder, assert_refused, codes, names, seeded, values};

fn halves(count: u32) -> Vec<f64> {
    (0..count).map(|step| f64::from(step) / 2.0).collect()
}

#[test]
fn each_channel_keeps_its_rate_whatever_the_file_is_called() {
    let folder = Folder::new();
    let recording = folder.open("night.REC", Edf::new().bytes()).unwrap();
    let rates: Vec<_> = recording.channels().iter().map(|channel| channel.rate.unwrap()).collect();
    assert_eq!((names(&recording), rates), (vec!["C3", "Resp"], vec![4.0, 2.0]));
    assert_eq!(values(&recording), [halves(12), halves(6)]);
    assert_eq!(recording.start_time().unwrap().date(), [2004, 3, 2]);
    assert_refused(recording.load(&[0, 1], Span::default()), "`C3` has 4 Hz, `Resp` has 2 Hz");
    assert!(!format!("{recording:?}").contains("Secret"));
}

#[test]
fn numbers_may_be_spelled_in_any_way_and_nothing_is_clamped() {
    let (folder, mut edf) =
        (Folder::new(), Edf { start: "yy.zz", record_seconds: "  1,0", ..Edf::new() });
    edf.signals[0].ranges = ["+1e0", "-1,0\0\0", "      -2", "2"];
    let recording = folder.open("a.edf", edf.bytes()).unwrap();
    let loaded = recording.load(&[0], Span::default()).unwrap();
    assert_eq!(loaded.signal.channel(0)[11], -5.5);
    assert_eq!(codes(&loaded.warnings), ["outside_range"]);
    assert_eq!((recording.channels()[0].range, recording.start_time()), (Some([-1.0, 1.0]), None));
}

#[test]
fn counts_are_checked_against_the_size_of_the_file() {
    let folder = Folder::new();
    for (stated, samples, code) in [
        ("-1", 12, "record_count"),
        ("0", 12, "record_count"),
        ("2", 8, "record_count"),
        ("99999999", 12, "truncated"),
    ] {
        let recording =
            folder.open("a.edf", Edf { record_count: Some(stated), ..Edf::new() }.bytes()).unwrap();
        assert_eq!(
            (&values(&recording)[0], codes(recording.warnings())),
            (&halves(samples), vec![code])
        );
    }
    let bytes = Edf::new().bytes();
    assert_eq!(values(&folder.open("a.edf", &bytes[..bytes.len() - 1]).unwrap())[0], halves(8));
    assert_refused(folder.open("a.edf", &bytes[..770]), "holds no samples");
    assert_refused(folder.open("a.edf", &bytes[..400]), "header is cut short");
    assert_refused(folder.open("a.edf", "C3,C4\n1,2\n"), "no EDF or BDF file");
}

#[test]
fn a_padded_header_is_skipped_and_a_misstated_size_ignored() {
    let (folder, mut bytes) = (Folder::new(), Edf::new().bytes());
    bytes[184..188].copy_from_slice(b"1024");
    assert_eq!(values(&folder.open("a.edf", &bytes).unwrap())[0], halves(12));
    bytes.splice(768..768, [b' '; 256]);
    assert_eq!(values(&folder.open("a.edf", &bytes).unwrap())[0], halves(12));
}

#[test]
fn a_channel_without_calibration_is_left_out() {
    let (folder, mut edf) = (Folder::new(), Edf::new());
    for ranges in [["1", "1", "0", "9"], ["0", "1", "7", "7"], ["", "1", "0", "9"]] {
        edf.signals[0].ranges = ranges;
        let recording = folder.open("a.edf", edf.bytes()).unwrap();
        assert_eq!(
            (values(&recording), codes(recording.warnings())),
            (vec![halves(6)], vec!["channel_left_out"])
        );
    }
}

#[test]
fn gaps_count_in_times_but_not_in_samples() {
    let lists: Vec<&[u8]> = vec![
        b"+0.25\x14\x14\0+2.25\x150.5\x14Ger\xe4usch\x14b\x14",
        b"+1.26\x14\x14\0nonsense\x14",
        b"+10.25\x14\x14resumed\x14",
    ];
    let folder = Folder::new();
    let recording =
        folder.open("a.edf", Edf { variant: "EDF+D", lists, ..Edf::new() }.bytes()).unwrap();
    assert_eq!(recording.stretches(), [[0.0, 2.0], [10.0, 11.0]]);
    assert_eq!(recording.segments(1)[1].samples, 4..6);
    let expected = [(2.0, 0.5, "Geräusch"), (2.0, 0.5, "b"), (10.0, 0.0, "resumed")];
    assert_eq!(
        recording.annotations(),
        expected.map(|(onset, length, text)| Annotation::new(onset, length, text))
    );
    assert_eq!(codes(recording.warnings()), ["damaged_annotations", "gaps"]);
    assert_refused(recording.load(&[0], Span::default()), "0-2 s, 10-11 s");
    let late = recording.load(&[0], Span { start: Some(10.5), end: None }).unwrap().signal;
    assert_eq!((late.start(), late.channel(0)), (10.5, &[5.0, 5.5][..]));
    assert_refused(
        recording.load(&[0], Span { start: Some(3.0), end: Some(9.0) }),
        "select no sample",
    );
}

#[test]
fn time_never_runs_backwards() {
    let (folder, lists) = (Folder::new(), vec![&b"+0\x14\x14"[..]; 3]);
    for (variant, stretches) in [("EDF+C", 1), ("EDF+D", 3)] {
        let recording = folder
            .open("a.edf", Edf { variant, lists: lists.clone(), ..Edf::new() }.bytes())
            .unwrap();
        assert_eq!((recording.stretches().len(), recording.duration()), (stretches, 3.0));
        assert_eq!(recording.warnings()[0].code, "time_stamps");
    }
}

proptest! {
    #![proptest_config(seeded(48))]
    /// The other signal's length decides whether records are fetched singly or in blocks.
    #[test]
    fn any_chunk_follows_the_formula(
        bdf: bool,
        raw in vec(any::<i32>(), 35),
        other in prop_oneof![Just(3usize), Just(7000)],
        first in 0..35usize,
        length in 0..35usize,
    ) {
        let digital: Vec<i32> = raw.iter().map(|value| value >> if bdf { 8 } else { 16 }).collect();
        let ranges = ["7.5", "-3", "-2048", "2047"];
        let signal = |digital| EdfSignal { label: "x", ranges, digital };
        let signals = vec![signal(vec![0; 5 * other]), signal(digital.clone())];
        let folder = Folder::new();
        let recording = folder.open("a.edf", Edf { bdf, records: 5, signals, ..Edf::new() }.bytes()).unwrap();
        let chunk = first..35.min(first + length);
        for (found, &stored) in recording.read(1, chunk.clone()).unwrap().iter().zip(&digital[chunk]) {
            let expected = 7.5 + (f64::from(stored) + 2048.0) * (-3.0 - 7.5) / 4095.0;
            prop_assert!((found - expected).abs() < 1e-10);
        }
    }
}
