//! Cutting a recording into trials.

use evospec_core::Signal;
use evospec_replicates::cut_trials;

use crate::codes;

/// From 0 to 10 s and from 20 to 30 s at 10 Hz; each sample's value is ten times its time.
fn stretches() -> [Signal<'static>; 2] {
    [0, 200].map(|first| {
        let samples = (first..first + 100).map(f64::from).collect();
        Signal::from_vec(samples, 10.0).unwrap().with_start(f64::from(first) / 10.0).unwrap()
    })
}

#[test]
fn trials_come_in_order_of_time_and_may_touch_the_ends() {
    let stretches = stretches();
    let cut = cut_trials(&stretches, &[28.0, 1.0, 5.04], [-1.0, 2.0]).unwrap();
    let ends = |trial: &Signal| (trial.start(), trial.channel(0)[0], trial.samples());
    let found: Vec<_> = cut.trials.iter().map(ends).collect();
    assert_eq!(found, [(-1.0, 0.0, 30), (-1.0, 40.0, 30), (-1.0, 270.0, 30)]);
    assert!(cut.warnings.is_empty());
}

#[test]
fn repeats_gaps_and_overlaps_are_reported() {
    let stretches = stretches();
    let cut = cut_trials(&stretches, &[0.5, 2.0, 2.0, 4.0, 9.0, 15.0, 1e300], [-1.0, 2.0]).unwrap();
    assert_eq!(cut.onsets, [2.0, 4.0]);
    assert_eq!(codes(&cut.warnings), ["repeated_events", "events_left_out", "overlapping_trials"]);
    assert!(cut.warnings[1].message.starts_with("4 of 7 events"));
}

#[test]
fn an_empty_window_or_no_fitting_event_is_an_error() {
    let message =
        |onset, window| cut_trials(&stretches(), &[onset], window).unwrap_err().to_string();
    assert!(message(5.0, [1.0, 1.01]).contains("`window`"));
    assert!(message(5.0, [f64::NAN, 1.0]).contains("`window`"));
    assert!(message(f64::NAN, [0.0, 1.0]).contains("not finite"));
    assert!(message(5.0, [-1e300, 1e300]).contains("none of the 1 events"));
}
