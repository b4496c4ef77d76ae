//! `ratio` on real recordings.

use evospec::Signal;
use evospec::io::{ReadOptions, Recording, Span};
use evospec::ratio::{Options, analyze};

fn load(name: &str, rate: f64) -> Option<Signal<'static>> {
    let mut options = ReadOptions::default();
    options.rate = Some(rate);
    let recording =
        Recording::open(crate::shared(&format!("data/ratio/{name}"))?, &options).unwrap();
    Some(recording.load(&recording.select(&[]).unwrap(), Span::default()).unwrap().signal)
}

#[test]
fn the_seizure_is_found_and_nothing_before_it() {
    let Some(eeg) = load("seizure_eeg.csv", 100.0) else { return };
    for epoch in [None, Some(1.0), Some(2.0), Some(4.0), Some(10.0)] {
        let mut options = Options::default();
        options.epoch = epoch;
        let changes = analyze(&eeg, &options).unwrap().change_points;
        assert!((335.0..=365.0).contains(&changes[0].time), "{epoch:?}: {changes:?}");
        assert_eq!(analyze(&eeg.slice(0..33_000).unwrap(), &options).unwrap().change_points, []);
    }
}

#[test]
fn the_sources_change_only_during_the_seizure() {
    let Some(eeg) = load("seizure_eeg.csv", 100.0) else { return };
    let mut options = Options::default();
    options.sources = true;
    let changes = analyze(&eeg, &options).unwrap().change_points;
    assert!(!changes.is_empty());
    assert!(changes.iter().all(|change| (335.0..=420.0).contains(&change.time)), "{changes:?}");
}

#[test]
fn theta_takes_over_during_the_seizure() {
    let Some(eeg) = load("seizure_eeg.csv", 100.0) else { return };
    let mut options = Options::default();
    options.bands = Some(vec![[4.0, 8.0]]);
    options.compare = Some([[0.0, 330.0], [355.0, 420.0]]);
    let comparison = analyze(&eeg, &options).unwrap().comparison.unwrap();
    let [before, during] = comparison.spans.map(|span| span.bands[0].median);
    assert!(before < 0.1 && during > 0.3, "{before}, {during}");
    let tests = [comparison.bands[0].share, comparison.bands[0].spectra];
    assert!(tests.iter().all(|test| test.unwrap().p_value < 0.05), "{tests:?}");
}

#[test]
fn an_average_referenced_grid_has_one_dimension_less_than_its_channels() {
    let Some(ecog) = load("ecog_onset.csv", 1000.0) else { return };
    let dimensions = |prewhiten, sources| {
        let mut options = Options::default();
        (options.prewhiten, options.sources) = (prewhiten, sources);
        let epochs = analyze(&ecog, &options).unwrap().epochs;
        epochs.iter().map(|epoch| epoch.dimension).collect::<Vec<_>>()
    };
    assert_eq!(dimensions(false, false), [84; 3]);
    assert_eq!(dimensions(true, false), [83; 3]);
    assert!(dimensions(false, true).iter().all(|dimension| (1..=83).contains(dimension)));
}
