//! Small Monte Carlo checks of errors and error rates; `cargo xtask reproduce` has the full ones.

use evospec_core::stats::mean;
use evospec_replicates::{Analysis, Options};
use evospec_sim::replicates::{Model, Process};
use ndarray::{Array2, Axis, Zip, s};

use crate::{codes, noise, options, run};

fn quick(process: &Process) -> Options {
    options(false, |options| (options.wavelet, options.draws) = (process.wavelet(), 19))
}

fn error(found: &Analysis, process: &Process, window: usize) -> f64 {
    let errors = &found.spectrum - &process.spectrum();
    errors.slice(s![window..errors.dim().0 - window, .., ..]).pow2().mean().unwrap()
}

/// The share of cells with a positive spectrum, in the finest `scales`, that the intervals hold.
fn coverage(found: &Analysis, process: &Process, scales: usize) -> f64 {
    let (intervals, part) = (found.intervals.as_ref().unwrap(), s![.., ..scales, ..]);
    let hits = Zip::from(process.spectrum().slice(part))
        .and(intervals.lower.slice(part))
        .and(intervals.upper.slice(part))
        .map_collect(|truth, low, high| {
            (*truth > 0.0).then_some(f64::from(low <= truth && truth <= high))
        });
    mean(&hits.into_iter().flatten().collect::<Vec<_>>())
}

#[test]
fn rlsw2_has_the_printed_error_and_the_default_a_smaller_one() {
    for (model, trials, window, printed, most) in [
        (Model::Reconstruction, 256, 12, 3.83e-2, 0.55),
        (Model::Simulation1, 128, 10, 4.47e-2, 1.0),
        (Model::Simulation2, 128, 7, 5.39e-3, 0.25),
    ] {
        let process = model.process(trials, 256).unwrap();
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for data in (0..6).map(|seed| process.simulate(seed)) {
            let default = run(&data, &quick(&process));
            let published = options(true, |options| {
                (options.wavelet, options.trial_window) = (process.wavelet(), Some(window));
                options.alignment = default.options.alignment;
            });
            ours.push(error(&default, &process, window));
            theirs.push(error(&run(&data, &published), &process, window));
        }
        assert!((mean(&theirs) / printed - 1.0).abs() < 0.15, "{model:?}: {theirs:?}");
        assert!(mean(&ours) < most * mean(&theirs), "{model:?}: {ours:?} against {theirs:?}");
    }
}

#[test]
fn intervals_cover_and_a_larger_alpha_makes_them_narrower() {
    for (model, trials, samples) in
        [(Model::Burst, 24, 300), (Model::Red, 40, 200), (Model::White, 1, 2048)]
    {
        let process = model.process(trials, samples).unwrap();
        let covered = |alpha: f64| {
            let mut options = quick(&process);
            options.alpha = alpha;
            let one = |seed| coverage(&run(&process.simulate(seed), &options), &process, 4);
            mean(&(0..12).map(one).collect::<Vec<_>>())
        };
        let (wide, narrow) = (covered(0.05), covered(0.5));
        assert!((0.9..0.99).contains(&wide) && narrow < wide - 0.1, "{model:?}: {wide}, {narrow}");
    }
}

#[test]
fn a_warning_names_the_scale_whose_intervals_fail() {
    let process = Model::Simulation1.process(64, 128).unwrap();
    let found = run(&process.simulate(0), &quick(&process));
    assert!(coverage(&found, &process, 4) < 0.8);
    assert!(!found.scales[3].intervals_hold && codes(&found.warnings).contains(&"coarse_scales"));
    let process = Model::Illustration.process(1, 1024).unwrap();
    assert!(
        codes(&run(&process.simulate(0), &quick(&process)).warnings).contains(&"unresolved_scales")
    );
    let white = run(&noise(40, 512, 0), &Options::default());
    assert!(white.scales[..4].iter().all(|scale| scale.intervals_hold));
}

#[test]
fn the_test_keeps_its_level_with_heavy_tails_and_random_gains() {
    const RUNS: u64 = 400;
    let p_value = |seed| {
        let data = noise(16, 32, seed).powi(3) * noise(16, 1, !seed).exp();
        let options = options(false, |options| (options.draws, options.seed) = (99, seed));
        run(&data, &options).evolution.p_value.unwrap()
    };
    let p_values: Vec<f64> = (0..RUNS).map(p_value).collect();
    let rate = |level: f64| p_values.iter().filter(|&&p| p <= level).count() as f64 / RUNS as f64;
    // Three standard errors on either side.
    assert!((rate(0.05) - 0.05).abs() < 0.033, "{}", rate(0.05));
    assert!((rate(0.5) - 0.5).abs() < 0.075, "{}", rate(0.5));
}

#[test]
fn the_test_finds_the_scale_that_changes_and_keeps_to_its_band() {
    let spectrum = |scale, _, trial: f64| {
        if scale == 3 { 0.1 + 0.3 * trial } else { 0.5f64.powi(scale as i32) }
    };
    let data = Process::from_fn(60, 256, Options::default().wavelet, spectrum).unwrap().simulate(0);
    let found = run(&data, &Options::default());
    assert_eq!((found.evolution.p_value, found.scales[2].p_value), (Some(0.001), Some(0.001)));
    assert!(
        found.scales[0].p_value.unwrap() > 0.05 && found.scales[2].last_over_first.unwrap() > 1.5
    );
    let finest = run(&data, &options(false, |options| options.band = Some([0.25, 0.5])));
    assert!(finest.evolution.p_value.unwrap() > 0.05 && finest.scales[1].p_value.is_none());
}

#[test]
fn one_trial_shows_a_step_in_its_spectrum() {
    let step = |scale, time: f64, _| if scale == 2 && time >= 0.5 { 4.0 } else { 0.25 };
    let data = Process::from_fn(1, 4096, Options::default().wavelet, step).unwrap().simulate(0);
    for paper in [false, true] {
        let found = run(&data, &options(paper, |_| {}));
        let level = |from: usize| found.spectrum.slice(s![0, 1, from..from + 1500]).mean().unwrap();
        assert!((level(200) - 0.25).abs() < 0.2 && (level(2400) - 4.0).abs() < 0.8);
        assert_eq!(found.evolution.p_value, None);
    }
}

#[test]
fn coherence_has_its_sign_and_its_place_and_empty_scales_have_none() {
    let process = Model::BlockCoherence.process(96, 512).unwrap();
    let mut options = quick(&process);
    (options.remove_evoked, options.coherence) = (Some(false), Some(30));
    let values = run(&process.simulate(0), &options).coherence.unwrap().values;
    let average = |trials: std::ops::Range<usize>, times: std::ops::Range<usize>| {
        mean(
            &values
                .slice(s![trials, 3, times])
                .iter()
                .filter_map(|cell| cell.get())
                .collect::<Vec<_>>(),
        )
    };
    assert!(average(15..28, 30..220) > 0.75 && average(60..90, 30..220) < -0.45);
    assert!(average(60..90, 290..480).abs() < 0.15);
    let beside = values.index_axis(Axis(1), 2).map(|cell| f64::from(cell.get().is_some()));
    assert!(beside.mean().unwrap() < 0.1);
}

#[test]
fn a_blink_and_a_flat_trial_are_named_but_steady_growth_is_not() {
    let growth = Array2::from_shape_fn((40, 1), |(trial, _)| 1.0 + trial as f64 / 10.0);
    let mut data = noise(40, 200, 0) * growth;
    assert!(run(&data, &Options::default()).outlying_trials.is_empty());
    data.slice_mut(s![0, 50..55]).fill(15.0);
    data.row_mut(17).fill(3.0);
    let found = run(&data, &Options::default());
    assert_eq!(found.outlying_trials, [0, 17]);
    assert_eq!(codes(&found.warnings)[..2], ["outlying_trials", "flat_trials"]);
}
