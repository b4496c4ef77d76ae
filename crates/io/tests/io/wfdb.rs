//! WFDB.

use evospec_core::Annotation;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::build::{wfdb_annotations, wfdb_samples};
use crate::{Folder, assert_refused, assert_same, codes, names, seeded, values};

/// Each format's code and bits.
const FORMATS: [(u32, u32); 9] =
    [(16, 16), (24, 24), (32, 32), (61, 16), (80, 8), (160, 16), (212, 12), (310, 10), (311, 10)];

proptest! {
    #![proptest_config(seeded(128))]
    #[test]
    fn every_format_unpacks_with_frames_skew_and_missing_samples(
        (format, bits) in select(&FORMATS[..]),
        raw in vec(prop_oneof![9 => any::<i32>(), 1 => Just(i32::MIN)], 5..40),
        skew in 0..3usize,
    ) {
        // A frame has four samples of the first signal, then one of the second.
        let digital: Vec<i32> = raw[..raw.len() / 5 * 5].iter().map(|value| value >> (32 - bits)).collect();
        let folder = Folder::new();
        folder.write("r.dat", [vec![9; 3], wfdb_samples(format, &digital)].concat());
        let frames = digital.len() / 5;
        let header = format!("r 2 100 {frames}\nr.dat {format}x4+3 4(1)/uV\nr.dat {format}:{skew} 4(1)\n");
        let recording = folder.open("r.hea", header).unwrap();

        let physical = |&stored: &i32| match stored == i32::MIN >> (32 - bits) {
            true => f64::NAN,
            false => (f64::from(stored) - 1.0) / 4.0,
        };
        let fast: Vec<f64> = digital.chunks(5).flat_map(|frame| &frame[..4]).map(physical).collect();
        let slow = (0..frames).map(|frame| digital.get((frame + skew) * 5 + 4).map_or(f64::NAN, physical));
        assert_same(recording.read(0, 3..fast.len()).unwrap(), &fast[3..]);
        assert_same(values(&recording), [fast, slow.collect()]);
        prop_assert_eq!(recording.channels()[0].rate, Some(400.0));
    }
}

#[test]
fn differences_add_up_from_the_first_value() {
    let folder = Folder::new();
    folder.write("r.dat", [0, 0, 3, 0x80, 0xff, 1]);
    let recording = folder.open("r.hea", "r 2\nr.dat 8 1 8 0 10\nr.dat 8 1 8 0 0\n").unwrap();
    assert_eq!(values(&recording), [[10.0, 13.0, 12.0], [0.0, -128.0, -127.0]]);
    assert_eq!(recording.read(0, 2..3).unwrap(), [12.0]);
}

#[test]
fn defaults_apply_and_short_data_are_kept() {
    let folder = Folder::new();
    folder.write("r.dat", wfdb_samples(16, &[210, 410, 10]));
    let recording = folder.open("r.hea", "# Jane Secret\nr 1\n\nr.dat 16 0 12 10\n").unwrap();
    let channel = &recording.channels()[0];
    assert_eq!(
        (channel.name.as_str(), channel.unit.as_str(), channel.rate),
        ("ch1", "mV", Some(250.0))
    );
    assert_eq!(values(&recording), [[1.0, 2.0, 0.0]]);
    let short = folder.open("r.hea", "r 1 100 999999999999\nr.dat 16\n").unwrap();
    assert_eq!((short.channels()[0].samples, codes(short.warnings())), (3, vec!["truncated"]));
}

#[test]
fn segments_are_joined_each_with_its_own_gain() {
    let folder = Folder::new();
    folder.write("a.dat", wfdb_samples(16, &[2, 4]));
    folder.write("a.hea", "a 1 100\na.dat 16 1 16 0 0 0 0 lead II\n");
    folder.write("b.hea", "b 1 100\na.dat 16 2 16 0 0 0 0 lead II\n");
    let recording = folder.open("r.hea", "r/2 1 100 4\na 2\nb 2\n").unwrap();
    assert_eq!(
        (names(&recording), recording.read(0, 1..4).unwrap()),
        (vec!["lead II"], vec![4.0, 1.0, 2.0])
    );
    assert!(recording.files().contains(&folder.path("b.hea")));
    assert_refused(folder.open("r.hea", "r/2 1 100\na 0\nb 2\n"), "variable layout");
    assert_refused(folder.open("r.hea", "r/1 1 100\nr 2\n"), "segments of its own");
}

#[test]
fn annotations_have_symbols_notes_and_long_steps() {
    let folder = Folder::new();
    folder
        .write("r.atr", wfdb_annotations(&[(50, 28, "(N"), (50, 1, ""), (70_000, 22, "stand up")]));
    let expected = [(0.5, "+"), (1.0, "N"), (701.0, "stand up")]
        .map(|(onset, text)| Annotation::new(onset, 0.0, text));
    assert_eq!(folder.open("r.hea", "r 0 100\n").unwrap().annotations(), expected);
    let own_clock = wfdb_annotations(&[(0, 22, "## time resolution: 200"), (100, 5, "")]);
    assert_eq!(
        folder.open("alone.atr", own_clock).unwrap().annotations(),
        [Annotation::new(0.5, 0.0, "V")]
    );
    assert_refused(
        folder.open("alone.atr", wfdb_annotations(&[(1, 1, "")])),
        "need the sampling rate",
    );
}

#[test]
fn what_cannot_be_read_is_named() {
    let folder = Folder::new();
    assert_refused(folder.open("r.hea", "r 1\nr.dat 516\n"), "FLAC");
    assert_refused(folder.open("r.hea", "r 3\nr.dat 16\n"), "declares 3 signals but describes 1");
    assert_refused(folder.open("r.hea", "r 1\n../r.dat 16\n"), "not found");
    assert_refused(folder.open("r.hea", "r 1\nr.dat 16 much\n"), "line 2: the gain");
}
