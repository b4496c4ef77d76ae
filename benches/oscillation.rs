//! Benchmarks of `oscillation`: both procedures whole, and the parts of the kernel.

use std::f64::consts::PI;

use criterion::{Criterion, criterion_group, criterion_main};
use evospec::oscillation::internals::{
    Bootstrap, Contrasts, FrequencySet, Multipliers, Periodogram, Purpose, select_block_length,
};
use evospec::oscillation::{Options, analyze_with};
use evospec::sim::oscillation::{Mean, Noise};
use evospec::{Control, Signal};

/// The sizes of the paper's example.
const SAMPLES: usize = 2000;
const DRAWS: usize = 1000;
const BLOCK_LENGTH: usize = 16;
const WINDOW: usize = 50;
const SHORT_WINDOW: usize = 8;

/// In radians per sample; the narrow band is about 11-16 Hz at 200 Hz.
const BANDS: [(&str, [f64; 2]); 2] = [("full", [0.1, PI]), ("narrow", [0.35, 0.5])];

fn multipliers() -> Multipliers {
    Multipliers::new(0, Purpose::new("oscillation/bench"), SAMPLES, DRAWS)
}

fn procedures(criterion: &mut Criterion) {
    let series = Mean::two_bursts(SAMPLES).observe(Noise::M1, 0);
    let signal = Signal::from_slice(&series, 1.0).unwrap();
    for (name, options) in [("paper", Options::paper()), ("default", Options::default())] {
        criterion.bench_function(&format!("oscillation/{name}"), |bencher| {
            bencher.iter(|| analyze_with(&signal, &options, &mut Control::serial()).unwrap());
        });
    }
}

fn first_stage(criterion: &mut Criterion) {
    let (series, multipliers) = (Noise::M1.simulate(SAMPLES, 0), multipliers());
    let (bootstrap, control) =
        (Bootstrap::new(&series, BLOCK_LENGTH, &multipliers), &mut Control::serial());
    for (name, band) in BANDS {
        let (set, sizes) = (FrequencySet::new(SAMPLES, band), Vec::from_iter(1..=30));
        let median = bootstrap.critical_value(&set, 0.5, control).unwrap().unwrap();
        let mut group = criterion.benchmark_group(format!("oscillation/{name}"));
        group.bench_function("tuning", |b| {
            b.iter(|| select_block_length(&series, band, &sizes, control))
        });
        group.bench_function("peak", |b| {
            b.iter(|| Periodogram::new(&series, control)?.peak(&set, control))
        });
        group.bench_function("decision", |b| {
            b.iter(|| bootstrap.rejects(&set, median, 0.05, control))
        });
        group.bench_function("p_value", |b| b.iter(|| bootstrap.p_value(&set, median, control)));
        group.bench_function("critical_value", |b| {
            b.iter(|| bootstrap.critical_value(&set, 0.05, control))
        });
    }
}

fn second_stage(criterion: &mut Criterion) {
    let (contrasts, multipliers) =
        (Contrasts::new(&Noise::M1.simulate(SAMPLES, 0), 1.0), multipliers());
    let (splits, control) =
        (Vec::from_iter(contrasts.splits(WINDOW, SHORT_WINDOW)), &mut Control::serial());
    criterion.bench_function("oscillation/change_points", |bencher| {
        bencher.iter(|| contrasts.maxima(WINDOW, SHORT_WINDOW, &splits, &multipliers, control));
    });
}

fn generation(criterion: &mut Criterion) {
    criterion.bench_function("oscillation/multipliers", |bencher| {
        bencher.iter(|| {
            let (multipliers, mut buffer) = (multipliers(), Vec::new());
            (0..DRAWS).map(|draw| multipliers.draw(draw, &mut buffer)[0]).sum::<f32>()
        });
    });
}

criterion_group!(benches, procedures, first_stage, second_stage, generation);
criterion_main!(benches);
