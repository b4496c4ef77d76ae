//! Laws that hold for every input.

use evospec_core::{Control, Signal};
use evospec_oscillation::{Analysis, analyze, analyze_with};
use evospec_sim::oscillation::{Mean, Noise, Sinusoid};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{change_times, find, quick};

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

/// A burst in noise.
fn burst() -> impl Strategy<Value = Vec<f64>> {
    (100..600_usize, 0.03..0.5, 0.0..8.0, any::<u64>()).prop_map(
        |(samples, frequency, size, seed)| {
            let sinusoid = Sinusoid::new(frequency, size, samples / 3..2 * samples / 3);
            Mean::new(samples, [sinusoid]).observe(Noise::M2, seed)
        },
    )
}

/// Signals that are far from the model: spikes, steps, ramps, square waves and silence.
fn awkward() -> impl Strategy<Value = Vec<f64>> {
    (100..1300_usize, 0..6, 1..60_usize, -300..300).prop_map(|(samples, kind, period, power)| {
        let value = |time: usize| match kind {
            0 => f64::from(time == period),
            1 => f64::from(time >= period),
            2 => time as f64,
            3 => (time / period % 2) as f64,
            4 => f64::from(time < period + 1) * (time as f64).sin(),
            _ => ((time * time) as f64 / (10 * period) as f64).sin(),
        };
        (0..samples).map(|time| value(time) * 10f64.powi(power)).collect()
    })
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn units_and_offset_change_no_finding(series in burst(), power in -15..=9, paper: bool) {
        let unit = 10f64.powi(power);
        let other: Vec<f64> = series.iter().map(|value| (value + 1000.0) * unit).collect();
        let [first, second] = [&series, &other].map(|series| find(series, &quick(paper, 0)));
        prop_assert_eq!(first.len(), second.len());
        for (first, second) in first.iter().zip(&second) {
            prop_assert!((first.frequency - second.frequency).abs() < 1e-7);
            prop_assert_eq!(change_times(first), change_times(second));
            for (first, second) in first.segments.iter().zip(&second.segments) {
                prop_assert!((second.amplitude / unit - first.amplitude).abs() < 1e-5);
            }
        }
    }

    #[test]
    fn threads_reruns_and_the_detector_agree(series in burst(), paper: bool) {
        let (signal, options) = (Signal::from_slice(&series, 1.0)?, quick(paper, 3));
        let one = analyze_with(&signal, &options, &mut Control::serial())?;
        let three = analyze_with(&signal, &options, &mut Control::default().threads(3)?)?;
        prop_assert_eq!(&one, &three);
        prop_assert_eq!(&one.oscillations, &analyze(&signal, &one.options)?.oscillations);
        prop_assert_eq!(&one.oscillations, &find(&series, &options));
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn any_signal_gives_a_result_that_is_in_order_and_reads_back(
        series in prop_oneof![burst(), awkward()],
        band in prop::option::of((0.0..0.5_f64, -9.0..0.0_f64)),
        paper: bool,
    ) {
        let mut options = quick(paper, 0);
        options.draws = 19;
        options.band = band.map(|(low, width)| [low, (low + 10f64.powf(width)).clamp(0.031, 0.5)]);
        let analysis = analyze_with(&Signal::from_slice(&series, 1.0)?, &options, &mut Control::serial())?;
        // A value that is not finite would come back as null.
        prop_assert_eq!(&serde_json::from_str::<Analysis>(&serde_json::to_string(&analysis)?)?, &analysis);
        let [low, high] = analysis.options.band.unwrap();
        for found in &analysis.oscillations {
            prop_assert!((low - 1e-9..=high + 1e-9).contains(&found.frequency));
            let starts: Vec<f64> = found.segments.iter().map(|segment| segment.start).collect();
            prop_assert_eq!(&starts[1..], change_times(found));
            prop_assert!(found.segments.iter().all(|segment| segment.start < segment.end));
            let changes = found.change_points.iter().map(|change| change.p_value);
            prop_assert!(changes.chain([found.p_value]).all(|p_value| p_value <= options.alpha));
        }
    }
}
