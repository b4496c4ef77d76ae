//! Hypnograms.

use evospec_core::Annotation;
use evospec_io::{
    Error, HypnogramOptions, Scoring, StageCodes, StartTime, encode_edf_annotations, read_hypnogram,
};

use crate::support::build::{Edf, npy};
use crate::{Folder, assert_refused, codes};

fn read_with(
    bytes: impl AsRef<[u8]>,
    epoch: Option<f64>,
    codes: Option<&str>,
) -> Result<Scoring, Error> {
    let mut options = HypnogramOptions::default();
    (options.epoch, options.codes) = (epoch, codes.map(str::parse).transpose()?);
    read_hypnogram(Folder::new().write("night", bytes), &options)
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Scoring, Error> {
    read_with(bytes, None, None)
}

/// The epoch length, then the stages.
fn worded(scoring: &Scoring) -> String {
    let labels: Vec<&str> = scoring.hypnogram.stages.iter().map(|stage| stage.label()).collect();
    format!("{}: {}", scoring.hypnogram.epoch, labels.join(" "))
}

#[test]
fn every_layout_gives_the_same_night() {
    for text in [
        "W\nW\nN3\n?\nR\n",
        "stage\nwake\nAwake\nNREM4\nMovement time\nREM\n",
        "Sleep stage W\nSleep stage W\nSleep stage 4\nSleep stage ?\nSleep stage R\n",
        "W\nW\n4\nMT\nR\n",
        "# YASA\n0.0\n0.0\n3.0\n-1.0\n4.0\n",
        "0\n0\n4\n9\n5\n",
        "0,0,3,-2,4",
        "1 W\n2 W\n3 N3\n4 ?\n5 R\n",
        "epoch;stage\n7;0\n8;0\n9;3\n10;\n11;4\n",
        "0 Wake\n60 Stage 3\n90 unscored\n120 REM sleep\n",
        "23:59:00\tW\n00:00:00\tN3\n00:00:30\t?\n00:01:00\tR\n",
        "onset\tduration\ttrial_type\n0\t60\tW\n5\t2\tmovement\n7\tn/a\t2\n60\t30\tN3\n120\t30\tR\n",
        "# MNE-Annotations\n# onset, duration, description\n0,60,W\n60,30,N3\n120,30,R\n",
        "<?xml version='1.0'?><a><SleepStage>0</SleepStage><SleepStage>0</SleepStage>\
         <SleepStage>4</SleepStage><SleepStage>6</SleepStage><SleepStage>5</SleepStage></a>",
    ] {
        assert_eq!(worded(&read(text).expect(text)), "30: W W N3 ? R", "{text}");
    }
    assert_eq!(worded(&read(npy("'|i1'", false, "(2,)", &[0, 4])).unwrap()), "30: W R");
}

#[test]
fn the_coding_is_reported_and_can_be_given() {
    let guessed = read("0\n4\n").unwrap();
    assert_eq!(
        (worded(&guessed).as_str(), codes(&guessed.warnings)),
        ("30: W R", vec!["hypnogram_coding"])
    );
    assert!(guessed.coding.starts_with("yasa"));
    assert_eq!(worded(&read("[Hypnogram]\r\n5\r\n4\r\n3\r\n0\r\n").unwrap()), "5: W R N1 N3");
    assert_eq!(worded(&read_with("5\n1\n", None, Some("DREAMS")).unwrap()), "5: W N3");
    let mapped = read_with("light\n1\n7\nREM\n", Some(20.0), Some("1=W, light=N2")).unwrap();
    assert_eq!(
        (worded(&mapped).as_str(), codes(&mapped.warnings)),
        ("20: N2 W ? R", vec!["unknown_stages"])
    );
    assert_refused("1=W,1=R".parse::<StageCodes>(), "each code once");
}

#[test]
fn timed_stages_find_their_epoch() {
    assert_eq!(worded(&read("0 W\n20 N1\n60 N2\n").unwrap()), "20: W N1 N1 N2");
    let rounded = read_with("onset,duration,stage\n1,30,W\n31,30,N2\n", Some(30.0), None).unwrap();
    assert_eq!(
        (worded(&rounded).as_str(), codes(&rounded.warnings)),
        ("30: W N2", vec!["hypnogram_rounded"])
    );
}

#[test]
fn what_is_no_hypnogram_is_refused() {
    assert_refused(read("W\nN2\nN22\nR\n"), "line 3: `N22` is no sleep stage");
    assert_refused(read("0.5\n1.25\n"), "no sleep stage");
    assert_refused(read("epoch\n1\n2\n3\n"), "no sleep stages");
    assert_refused(read("epoch,stage\n1,W\n3,R\n"), "line 3");
    assert_refused(read("0 W\n1e15 R\n"), "limit of 1000000 epochs");
    assert_refused(read("<a>".repeat(100_000)), "nested too deeply");
    assert_refused(read_with("W\n", Some(0.0), None), "`epoch` is 0");
}

#[test]
fn a_hypnogram_is_fitted_to_its_recording() {
    let folder = Folder::new();
    // It starts at 23:59:00 and lasts 90 s.
    let recording =
        folder.open("a.edf", Edf { record_seconds: "30", ..Edf::new() }.bytes()).unwrap();
    let fitted = |bytes: &[u8]| read(bytes).unwrap().align(&recording).unwrap();
    let short = fitted(b"N2\n");
    assert_eq!(worded(&short), "30: N2 ? ?");
    assert!(short.warnings[0].message.contains("covers 30 s and the recording 90 s"));
    assert_eq!(worded(&fitted(b"W\nN1\nN2\nR\n")), "30: W N1 N2");

    let starting = |date, time| {
        encode_edf_annotations(&[Annotation::new(0.0, 30.0, "N2")], StartTime::new(date, time))
    };
    assert_eq!(worded(&fitted(&starting([2004, 3, 3], [0, 0, 0]))), "30: ? ? N2");
    assert_eq!(worded(&fitted(&starting([2010, 1, 1], [0, 0, 0]))), "30: N2 ? ?");
    let odd = fitted(&starting([2004, 3, 2], [23, 59, 7])).hypnogram;
    assert_eq!(
        [6.9, 7.0, 36.9, 37.0].map(|time| odd.stage_at(time).label()),
        ["?", "N2", "N2", "?"]
    );
}
