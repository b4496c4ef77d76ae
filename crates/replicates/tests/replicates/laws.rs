//! What must hold for any input.

use evospec_core::{Control, Signal};
use evospec_replicates::{Analysis, Options, analyze_with};
use ndarray::{Axis, Zip, s};
use proptest::prelude::*;

use crate::{assert_close, noise, options, run, seeded, signals};

fn everything(paper: bool, trials: usize) -> Options {
    options(paper, |options| {
        (options.draws, options.autocovariance_lags) = (99, Some(2));
        if trials > 1 {
            (options.coherence, options.coherence_lags) = (Some(2), Some(3));
            options.cross_spectrum = true;
        }
    })
}

fn sizes() -> impl Strategy<Value = (usize, usize)> {
    (prop_oneof![Just(1), 8..24usize], 8..150usize)
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn units_and_an_offset_change_only_the_scale(
        paper: bool, (trials, samples) in sizes(), power in -15..=9, offset in -1e3..1e3, seed: u64,
    ) {
        let (data, unit) = (noise(trials, samples, seed), 10f64.powi(power));
        let options = everything(paper, trials);
        let (plain, scaled) = (run(&data, &options), run(&((&data + offset) * unit), &options));
        assert_close(&(scaled.spectrum / unit.powi(2)), &plain.spectrum, 1e-9);
        if let Some((scaled, plain)) = scaled.intervals.zip(plain.intervals) {
            assert_close(&(scaled.upper / unit.powi(2)), &plain.upper, 1e-8);
        }
        if let Some((scaled, plain)) = scaled.coherence.zip(plain.coherence) {
            let [scaled, plain] = [scaled, plain].map(|all| all.values.map(|c| c.get().unwrap_or(2.0)));
            assert_close(&scaled, &plain, 1e-6);
        }
        prop_assert_eq!((scaled.evolution, scaled.warnings), (plain.evolution, plain.warnings));
    }

    #[test]
    fn threads_json_and_the_resolved_options_change_nothing(
        paper: bool, (trials, samples) in sizes(), seed: u64,
    ) {
        let data = noise(trials, samples, seed);
        let found = run(&data, &everything(paper, trials));
        let again = analyze_with(&signals(&data), &found.options, &mut Control::default().threads(3)?)?;
        prop_assert!(again == found);
        prop_assert!(serde_json::from_str::<Analysis>(&serde_json::to_string(&found)?)? == found);
    }

    #[test]
    fn reversing_the_trials_reverses_the_spectrum(paper: bool, (trials, samples) in sizes(), seed: u64) {
        let (data, options) = (noise(trials, samples, seed), everything(paper, 1));
        let reversed = run(&data.slice(s![..;-1, ..]).to_owned(), &options).spectrum;
        assert_close(reversed.slice(s![..;-1, .., ..]), &run(&data, &options).spectrum, 1e-9);
    }

    #[test]
    fn the_default_is_ordered_and_its_variance_is_the_sum_of_scales((trials, samples) in sizes(), seed: u64) {
        let found = run(&noise(trials, samples, seed).powi(3), &everything(false, trials));
        let intervals = found.intervals.unwrap();
        let ordered = |&low: &f64, &value: &f64, &high: &f64| 0.0 <= low && low <= value && value <= high && high.is_finite();
        prop_assert!(Zip::from(&intervals.lower).and(&found.spectrum).and(&intervals.upper).all(ordered));
        let variance = found.autocovariance.unwrap().index_axis_move(Axis(1), 0);
        assert_close(&variance, &found.spectrum.sum_axis(Axis(1)), 1e-10);
    }

    #[test]
    fn an_evoked_response_changes_nothing_in_the_default(trials in 8..24usize, samples in 8..80usize, seed: u64) {
        let (data, options) = (noise(trials, samples, seed), everything(false, 1));
        let evoked = &data + &(noise(1, samples, !seed) * 20.0);
        assert_close(&run(&evoked, &options).spectrum, &run(&data, &options).spectrum, 1e-9);
    }
}

#[test]
fn standardizing_removes_each_trials_gain() {
    let options = options(true, |options| options.standardize = true);
    let data = noise(9, 40, 0);
    let gained = &data * &noise(9, 1, 1).exp();
    assert_close(&run(&gained, &options).spectrum, &run(&data, &options).spectrum, 1e-10);
}

#[test]
fn the_rate_and_the_start_only_label_the_result() {
    let data = evospec_sim::replicates::Model::Simulation2.process(16, 128).unwrap().simulate(0);
    let timed =
        |trial: &Signal| Signal::from_vec(trial.channel(0).to_vec(), 64.0)?.with_start(-1.0);
    let trials: Vec<_> = signals(&data).iter().map(timed).collect::<Result<_, _>>().unwrap();
    let found = evospec_replicates::analyze(&trials, &Options::default()).unwrap();
    let plain = run(&data, &Options::default());
    assert_eq!(
        (found.start, found.scales[1].band, found.scales[1].edge),
        (-1.0, [8.0, 16.0], 0.125)
    );
    for (found, plain) in found.scales.iter().zip(&plain.scales) {
        assert_eq!(found.time_width, plain.time_width.map(|samples| samples / 64.0));
    }
    assert_eq!((found.spectrum, found.warnings), (plain.spectrum, plain.warnings));
}
