//! Error rates and findings of the default procedure.

use evospec_core::Signal;
use evospec_core::random::{Purpose, normals, stream};
use evospec_scaling::{Family, Options, analyze};
use evospec_sim::scaling::Process;

use crate::{covers, noise, options, pieces, rate, run, warns};

fn white(seed: u64, samples: usize) -> Vec<f64> {
    normals(&mut stream(seed, Purpose::new("test"), 0), samples)
}

#[test]
fn false_alarms_are_rare_in_every_regime_but_not_absent() {
    let processes = [
        Process::Fgn { hurst: 0.9 },
        Process::Farima { memory: -0.2 },
        Process::Fbm { hurst: 0.7 },
    ];
    for (process, samples) in processes.into_iter().zip([600, 2000, 4000]) {
        let model = pieces(&[process], samples);
        let alarm =
            |seed| !run(&model.simulate(seed), &Options::default()).change_points.is_empty();
        let alarms = rate(400, alarm);
        assert!((0.005..=0.07).contains(&alarms), "{process:?}: {alarms}");
    }
}

#[test]
fn disturbances_that_leave_the_exponent_alone_raise_no_alarm() {
    type Disturbance = fn(f64, f64, f64) -> f64;
    let cases: [(&str, Disturbance); 5] = [
        ("variance", |value, time, _| if time > 0.43 { 30.0 * value } else { value }),
        ("step", |value, time, _| if time > 0.43 { value + 10.0 } else { value }),
        ("trend", |value, time, _| value + 50.0 * time.powi(3) + 5.0 * (20.0 * time).sin()),
        ("heavy tails", |value, _, draw| value * (0.6 * draw).exp()),
        ("spikes", |value, _, draw| if draw > 3.1 { value + 10.0 } else { value }),
    ];
    let model = noise(&[0.7], 4000);
    for (name, disturb) in cases {
        let alarm = |seed| {
            let values = model.simulate(seed).into_iter().zip(white(seed, 4000)).enumerate();
            let series: Vec<f64> =
                values.map(|(t, (x, z))| disturb(x, t as f64 / 4000.0, z)).collect();
            !run(&series, &Options::default()).change_points.is_empty()
        };
        let alarms = rate(300, alarm);
        assert!(alarms <= 0.07, "{name}: {alarms}");
    }
}

#[test]
fn the_change_of_table_4_is_counted_placed_and_covered() {
    let processes = [Process::Fbm { hurst: 0.4 }, Process::Fbm { hurst: 0.8 }];
    let model = evospec_sim::scaling::Piecewise::new(&processes, &[0.4], 5000).unwrap().restarted();
    let mut found: Vec<_> =
        (0..400).map(|seed| run(&model.simulate(seed), &Options::default())).collect();
    found.retain(|analysis| analysis.change_points.len() == 1);
    assert!(found.len() >= 352, "{}", found.len());
    let squares: f64 = found.iter().map(|a| (a.change_points[0].time / 5000.0 - 0.4).powi(2)).sum();
    assert!((squares / found.len() as f64).sqrt() < 0.0843 / 5.0);
    let runs = found.len() as u64;
    let nth = |run: u64| &found[run as usize];
    assert!(rate(runs, |run| covers(nth(run).change_points[0].interval.unwrap(), 2000.0)) >= 0.92);
    assert!(rate(runs, |run| covers(nth(run).segments[0].interval, 1.4)) >= 0.92);
    assert!(rate(runs, |run| covers(nth(run).segments[1].parameter.interval, 0.8)) >= 0.92);
}

#[test]
fn with_the_family_given_intervals_and_fit_test_have_their_level() {
    let (model, options) = (
        noise(&[0.8], 4000),
        options(false, |o| {
            (o.family, o.changes, o.band) = (Some(Family::Fgn), Some(0), Some([0.0, 0.5]));
        }),
    );
    let segment = |seed| run(&model.simulate(seed), &options).segments.remove(0);
    let segments: Vec<_> = (0..600).map(segment).collect();
    let coverage = rate(600, |seed| covers(segments[seed as usize].interval, 0.8));
    let rejections = rate(600, |seed| segments[seed as usize].fit.rejected);
    assert!((0.93..0.985).contains(&coverage), "{coverage}");
    assert!((0.015..0.07).contains(&rejections), "{rejections}");
}

#[test]
fn many_changes_are_found_and_any_number_can_be_asked_for() {
    let series = noise(&[0.55, 0.9].repeat(10), 60_000).simulate(0);
    let found = run(&series, &Options::default());
    assert_eq!(found.change_points.len(), 19);
    for (index, change) in found.change_points.iter().enumerate() {
        assert!((change.time - 3000.0 * (index + 1) as f64).abs() < 300.0);
    }
    for changes in [0, 1, 2, 18, 19, 20, 77, 936] {
        let given = run(&series, &options(false, |o| o.changes = Some(changes)));
        assert_eq!((given.change_points.len(), given.segments.len()), (changes, changes + 1));
        assert!(given.segments.iter().all(|segment| segment.start < segment.end));
        if changes == 19 {
            assert_eq!(given.change_points, found.change_points);
        }
        assert_eq!(warns(&given, "changes_differ"), changes != 19);
    }
}

#[test]
fn a_step_or_a_spike_is_masked_and_named() {
    let clean = noise(&[0.6], 8000).simulate(2);
    let expected = run(&clean, &Options::default());
    assert!(expected.warnings.is_empty());
    for (height, length) in [(20.0, 5000), (1e6, 5000), (40.0, 1), (1e9, 1)] {
        let mut series = clean.clone();
        series[3000..3000 + length].iter_mut().for_each(|value| *value += height);
        let found = run(&series, &Options::default());
        assert!(found.change_points.is_empty() && warns(&found, "bursts_masked"), "{height}");
        assert!((found.segments[0].hurst - expected.segments[0].hurst).abs() < 0.02, "{height}");
    }
}

#[test]
fn dropping_a_few_samples_hardly_moves_a_change() {
    let model = noise(&[0.6, 0.85], 8000);
    let once = options(false, |o| o.changes = Some(1));
    let moves_a_cell = |seed| {
        let series = model.simulate(seed);
        let place =
            |dropped: usize| run(&series[dropped..], &once).change_points[0].time + dropped as f64;
        [5, 11, 22].iter().any(|&dropped| (place(dropped) - place(0)).abs() > 16.0)
    };
    assert!(rate(100, moves_a_cell) <= 0.1);
}

#[test]
fn short_memory_lowers_the_band_and_a_tone_fits_no_power_law() {
    let mut smoothed = white(0, 100_000);
    (1..smoothed.len()).for_each(|t| smoothed[t] += 0.5 * smoothed[t - 1]);
    let found = run(&smoothed, &Options::default());
    assert!(warns(&found, "band_lowered") && found.options.band.unwrap()[1] <= 0.125);
    assert!((found.segments[0].hurst - 0.5).abs() < 0.05);

    let tone: Vec<f64> =
        white(0, 8000).iter().zip(0..).map(|(v, t)| v + (0.1 * f64::from(t)).sin()).collect();
    let found = run(&tone, &Options::default());
    assert!(found.segments[0].fit.rejected && warns(&found, "no_power_law"));
}

#[test]
fn a_band_in_hertz_finds_a_change_that_only_it_holds() {
    let band = [0.001, 0.07];
    let processes = [0.6, 1.2].map(|hurst| Process::LocallyFractional { hurst, band });
    let series = pieces(&processes, 100_000).simulate(0);
    let signal = Signal::from_slice(&series, 200.0).unwrap().with_start(10.0).unwrap();
    let found = analyze(&signal, &options(false, |o| o.band = Some([0.4, 6.0]))).unwrap();
    assert_eq!(found.options.band, Some([200.0 / 512.0, 200.0 / 32.0]));
    assert_eq!(found.change_points.len(), 1);
    assert!(covers(found.change_points[0].interval.unwrap(), 260.0));
    assert_eq!((found.segments[0].start, found.segments[1].end), (10.0, 510.0));
    for (segment, hurst) in found.segments.iter().zip([0.6, 1.2]) {
        assert!((segment.parameter.value - hurst).abs() < 0.06, "{segment:?}");
    }
}

#[test]
fn a_flat_stretch_is_no_change() {
    let mut series = noise(&[0.7], 9000).simulate(1);
    series[3000..5000].fill(7.3);
    let found = run(&series, &Options::default());
    assert!(found.change_points.is_empty() && covers(found.segments[0].interval, 0.7));
}
