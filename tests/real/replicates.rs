//! `replicates` on recorded trials.

use evospec::Signal;
use evospec::io::{ReadOptions, Recording, Span, read_trials};
use evospec::ndarray::Axis;
use evospec::replicates::{Analysis, Options, analyze};

use crate::shared;

fn trials(name: &str, rate: f64) -> Option<Vec<Signal<'static>>> {
    let read = read_trials(shared(&format!("data/replicates/{name}"))?, &ReadOptions::default());
    let signal =
        |trial: evospec::ndarray::ArrayView2<f64>| Signal::from_array(trial.to_owned(), rate);
    Some(read.unwrap().data.outer_iter().map(|trial| signal(trial).unwrap()).collect())
}

#[test]
fn alpha_power_at_fz_rises_across_trials_and_slow_power_does_not() {
    let Some(trials) = trials("eeglab_Fz.csv", 128.0) else { return };
    let found = analyze(&trials, &Options::default()).unwrap();
    let alpha = &found.scales[2];
    assert_eq!((alpha.band, alpha.p_value), ([8.0, 16.0], Some(0.001)));
    assert!((alpha.last_over_first.unwrap() - 1.95).abs() < 0.01);
    let by_trial = found.spectrum.index_axis(Axis(1), 2).sum_axis(Axis(1)).to_vec();
    assert!(by_trial[60..].iter().sum::<f64>() > 1.7 * by_trial[..20].iter().sum::<f64>());
    assert!(found.scales[4..].iter().all(|scale| scale.p_value.unwrap() > 0.5));
}

#[test]
fn the_evoked_response_at_fz_poses_as_coherence_unless_it_is_removed() {
    let Some(trials) = trials("eeglab_Fz.csv", 128.0) else { return };
    let slow_coherence = |remove_evoked| {
        let mut options = Options::default();
        (options.remove_evoked, options.coherence_lags) = (Some(remove_evoked), Some(20));
        let found = analyze(&trials, &options).unwrap();
        found.scales[5].coherence_by_lag.iter().flatten().sum::<f64>() / 20.0
    };
    assert!(slow_coherence(false) > 0.15 && slow_coherence(true).abs() < 0.03);
}

#[test]
fn shuffled_eeg_rarely_seems_to_depend_on_order() {
    let Some(trials) = trials("eeglab_POz.csv", 128.0) else { return };
    let mut options = Options::default();
    (options.draws, options.scales) = (99, Some(5));
    let rejects = |&seed: &u64| {
        let keys = evospec::sim::replicates::Model::White.process(1, 80).unwrap().simulate(seed);
        let mut keyed: Vec<_> = keys.into_iter().zip(trials.iter().cloned()).collect();
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        let shuffled: Vec<Signal> = keyed.into_iter().map(|(_, trial)| trial).collect();
        analyze(&shuffled, &options).unwrap().evolution.p_value.unwrap() <= 0.05
    };
    // At a level of 5%, more than 7 of 60 has a chance of 1%.
    assert!((0..60).filter(rejects).count() <= 7);
}

#[test]
fn a_flicker_raises_its_scale_and_blinks_are_named() {
    let Some(trials) = trials("muse_ssvep_POz.csv", 256.0) else { return };
    let found = analyze(&trials, &Options::default()).unwrap();
    let by_time = found.spectrum.index_axis(Axis(1), 2).mean_axis(Axis(0)).unwrap();
    assert!(by_time[400] > 1.25 * by_time[64]);
    assert!(found.warnings.iter().any(|warning| warning.code == "outlying_trials"));
}

#[test]
fn meg_in_tiny_units_is_strongest_in_the_alpha_and_beta_range() {
    let Some(trials) = trials("meg_subject2.csv", 600.0) else { return };
    for options in [Options::default(), Options::paper()] {
        let Analysis { scales, .. } = analyze(&trials, &options).unwrap();
        let strongest = scales.iter().max_by(|a, b| a.mean.total_cmp(&b.mean)).unwrap();
        assert_eq!(strongest.band, [9.375, 18.75]);
    }
}

#[test]
fn an_infants_heart_rate_is_steadiest_in_quiet_sleep() {
    let Some(path) = shared("data/replicates/baby_ecg.csv") else { return };
    let recording = Recording::open(path, &ReadOptions::default()).unwrap();
    let [heart_rate, state] =
        [0, 1].map(|at| recording.load(&[at], Span::default()).unwrap().signal);
    let found = analyze(&[heart_rate], &Options::default()).unwrap();
    let finest_in = |wanted: f64| {
        let times = (0..state.samples()).filter(|&time| state.channel(0)[time] == wanted);
        times.clone().map(|time| found.spectrum[[0, 0, time]]).sum::<f64>() / times.count() as f64
    };
    let (quiet, active, awake) = (finest_in(1.0), finest_in(3.0), finest_in(4.0));
    assert!(2.0 * quiet < active.min(awake), "{quiet}, {active}, {awake}");
}
