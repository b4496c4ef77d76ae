//! False-alarm rates, coarsely. `cargo xtask reproduce oscillation` measures them finely.

use evospec_sim::oscillation::{Mean, Noise};

use crate::{find, quick};

const NOISES: [Noise; 6] =
    [Noise::M1, Noise::M2, Noise::M3, Noise::M4, Noise::Autoregressive, Noise::InverseSquare];

/// Of 600 tests at level 0.05, 30 reject on average, with a standard deviation of 5.3.
const PLAUSIBLE: std::ops::RangeInclusive<usize> = 10..=45;

fn count(alarm: impl Fn(Noise, u64) -> bool) -> usize {
    (0..600).filter(|&run| alarm(NOISES[run % 6], run as u64)).count()
}

#[test]
fn the_default_reports_a_frequency_in_noise_at_about_its_level() {
    let mean = Mean::trend(500);
    let alarms =
        count(|noise, seed| !find(&mean.observe(noise, seed), &quick(false, seed)).is_empty());
    assert!(PLAUSIBLE.contains(&alarms), "{alarms}");
}

#[test]
fn the_default_reports_a_change_in_a_steady_line_at_about_its_level() {
    let mean = Mean::cosine(500, 0.17, 2.5);
    let alarms = count(|noise, seed| {
        !find(&mean.observe(noise, seed), &quick(false, seed))[0].change_points.is_empty()
    });
    assert!(PLAUSIBLE.contains(&alarms), "{alarms}");
}

#[test]
fn the_published_stage_one_keeps_its_level_in_white_noise() {
    let alarms =
        count(|_, seed| !find(&Noise::White.simulate(300, seed), &quick(true, seed)).is_empty());
    assert!((3..=*PLAUSIBLE.end()).contains(&alarms), "{alarms}");
}

#[test]
fn a_jump_a_patch_or_a_spike_of_noise_is_no_oscillation() {
    let gains: [fn(usize) -> f64; 3] = [
        |time| if time >= 300 { 3.0 } else { 1.0 },
        |time| if (200..260).contains(&time) { 5.0 } else { 1.0 },
        |time| if time == 250 { 100.0 } else { 1.0 },
    ];
    for gain in gains {
        let alarm = |&seed: &u64| {
            let noise = Noise::White.simulate(500, seed).into_iter().enumerate();
            let series: Vec<f64> = noise.map(|(time, value)| gain(time) * value).collect();
            !find(&series, &quick(false, seed)).is_empty()
        };
        assert!((0..100).filter(alarm).count() <= 11);
    }
}
