//! Planted oscillations are found, with their changes.

use std::f64::consts::PI;

use evospec_core::Signal;
use evospec_oscillation::{Oscillation, analyze};
use evospec_sim::oscillation::{Mean, Noise, Sinusoid};

use crate::{change_times, find, quick};

/// Each of the tests in an analysis errs in one run of twenty, so a few runs may be wrong.
fn assert_usually(mean: &Mean, paper: bool, right: impl Fn(&[Oscillation]) -> bool) {
    let runs = (0..20).map(|seed| find(&mean.observe(Noise::M1, seed), &quick(paper, seed)));
    let wrong: Vec<_> = runs.filter(|found| !right(found)).collect();
    assert!(wrong.len() <= 5, "{} of 20 are wrong for {mean:?}, as {:?}", wrong.len(), wrong[0]);
}

fn matches(found: &Oscillation, frequency: f64, changes: &[usize], slack: f64) -> bool {
    let times = change_times(found);
    (found.frequency - frequency).abs() < 0.005
        && times.len() == changes.len()
        && times.iter().zip(changes).all(|(time, &truth)| (time - truth as f64).abs() <= slack)
}

/// Whether just the sinusoids of `mean` were found, each with the ends of its span.
fn is_all_of(found: &[Oscillation], mean: &Mean, slack: f64) -> bool {
    let is_found = |truth: &Sinusoid| {
        let changes = truth.change_points(mean.samples);
        found.iter().any(|one| matches(one, truth.frequency, &changes, slack))
    };
    found.len() == mean.sinusoids.len() && mean.sinusoids.iter().all(is_found)
}

#[test]
fn both_procedures_find_the_two_bursts_of_the_paper() {
    let mean = Mean::two_bursts(2000);
    for paper in [false, true] {
        assert_usually(&mean, paper, |found| is_all_of(found, &mean, 25.0));
    }
}

#[test]
fn the_default_finds_lines_and_bursts_however_short_strong_or_high() {
    let cases = [
        Sinusoid::new(0.1, 1000.0, 0..1000),
        Sinusoid::new(0.38, 0.3, 0..1000),
        Sinusoid::new(0.1, 10.0, 400..430),
        Sinusoid::new(0.1, 1000.0, 400..430),
        Sinusoid::new(0.1, 1000.0, 0..500),
        Sinusoid::new(0.23, 1000.0, 300..500),
        Sinusoid::new(0.5, 1.0, 0..1000),
        Sinusoid::new(0.5, 3.0, 300..600),
    ];
    for sinusoid in cases {
        let mean = Mean::new(1000, [sinusoid]);
        assert_usually(&mean, false, |found| is_all_of(found, &mean, 6.0));
    }
}

#[test]
fn a_tapered_burst_has_two_changes_and_one_frequency_at_any_strength() {
    for amplitude in [4.0, 30.0, 1000.0] {
        let mean = Mean::new(1000, [Sinusoid::new(0.1, amplitude, 400..600).with_taper()]);
        assert_usually(&mean, false, |found| {
            found.len() == 1 && matches(&found[0], 0.1, &[440, 560], 30.0)
        });
    }
}

#[test]
fn a_jump_in_phase_amplitude_or_frequency_is_one_change() {
    let after = [
        Sinusoid::new(0.1, 2.0, 500..1000).with_phase(PI),
        Sinusoid::new(0.1, 4.0, 500..1000),
        Sinusoid::new(0.104, 2.0, 500..1000).with_phase(PI),
    ];
    for second in after {
        let mean = Mean::new(1000, [Sinusoid::new(0.1, 2.0, 0..500), second]);
        assert_usually(&mean, false, |found| matches(&found[0], 0.102, &[500], 20.0));
    }
}

#[test]
fn beats_are_two_lines_but_gating_is_one() {
    let pair = [Sinusoid::new(0.1, 4.0, 0..1000), Sinusoid::new(0.108, 3.0, 0..1000)];
    let beats = Mean::new(1000, pair);
    assert_usually(&beats, false, |found| is_all_of(found, &beats, 0.0));
    let gated =
        Mean::new(1000, [100, 300, 500, 700].map(|on| Sinusoid::new(0.1, 4.0, on..on + 100)));
    let changes = [100, 200, 300, 400, 500, 600, 700, 800];
    assert_usually(&gated, false, |found| matches(&found[0], 0.1, &changes, 10.0));
}

#[test]
fn a_spindle_beside_mains_has_the_same_times_and_amplitude_at_any_rate() {
    for rate in [100_u32, 256, 1000] {
        let (second, hertz) = (rate as usize, f64::from(rate));
        let spindle = Sinusoid::new(13.0 / hertz, hertz / 10.0, 4 * second..5 * second);
        let mains = Sinusoid::new(49.7 / hertz, 300.0, 0..10 * second);
        let amplitude = spindle.amplitude;
        let series = Mean::new(10 * second, [spindle, mains]).observe(Noise::InverseSquare, 1);
        let signal = Signal::from_vec(series, hertz).unwrap().with_start(60.0).unwrap();
        let mut options = quick(false, 0);
        options.band = Some([11.0, 16.0]);
        let found = analyze(&signal, &options).unwrap().oscillations;
        let [before, on, after] = &found[0].segments[..] else { panic!("{found:?}") };
        assert!((on.start - 64.0).abs() < 0.06 && (on.end - 65.0).abs() < 0.06, "{on:?}");
        assert!((on.frequency - 13.0).abs() < 0.1 && (on.amplitude / amplitude - 1.0).abs() < 0.1);
        assert_eq!([before.active, on.active, after.active], [false, true, false]);
        assert_eq!([before.start, after.end], [60.0, 70.0]);
    }
}

#[test]
fn a_signal_without_noise_is_read_as_it_is() {
    for mean in [Mean::trend(1000), Mean::tone(1000), Mean::two_tones(1000), Mean::two_bursts(1000)]
    {
        let found = find(&mean.values(), &quick(false, 0));
        assert!(is_all_of(&found, &mean, 5.0), "{found:?}");
    }
}

#[test]
fn the_published_procedure_uses_the_lengths_it_is_given() {
    let mut options = quick(true, 0);
    options.block_samples = Some(9);
    (options.window_samples, options.change_block_samples) = (Some(40), Some(4));
    let found = find(&Mean::burst(1000).observe(Noise::M1, 0), &options);
    assert!(matches(&found[0], 0.1, &[100, 250], 8.0));
    assert_eq!((found[0].window_samples, found[0].change_block_samples), (Some(40), Some(4)));
    assert!((found[0].resolution - 9f64.ln() / 12.0 / (2.0 * PI)).abs() < 1e-12);
    assert!((found[0].segments[1].amplitude - 3.0).abs() < 0.5);
}
