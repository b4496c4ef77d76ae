//! The kernel against reference values, against its formulas written out, and against the scan.

mod observed;
mod reference;
mod screened;
mod second_stage;

use std::f64::consts::PI;

use evospec_core::random::{Purpose, normals, stream};
use num_complex::Complex64;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{FrequencySet, Multipliers};

fn cases(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

/// What is added to white noise, or done to it, to strain one bound or another.
#[derive(Debug, Clone, Copy)]
enum Shape {
    White,
    Walk,
    Bursts,
    StrongTone,
    Offset,
    Spike,
    QuietMiddle,
}

const SHAPES: [Shape; 7] = {
    use Shape::*;
    [White, Walk, Bursts, StrongTone, Offset, Spike, QuietMiddle]
};

impl Shape {
    fn series(self, samples: usize, seed: u64) -> Vec<f64> {
        let noise = normals(&mut stream(seed, Purpose::new("test/series"), 0), samples);
        let sample = |walk: &mut f64, (time, noise): (usize, f64)| {
            let (tenth, angle) = (10 * time / samples, time as f64);
            *walk += noise;
            Some(match (self, tenth) {
                (Self::Walk, _) => *walk,
                (Self::Bursts, 1..=3) => noise + 4.0 * (0.45 * angle).cos(),
                (Self::Bursts, 6..=7) => noise + 5.0 * (2.4 * angle).cos(),
                (Self::StrongTone, _) => noise + 300.0 * (1.1 * angle).cos(),
                (Self::Offset, _) => noise + 1000.0,
                (Self::Spike, _) if time == samples / 3 => 1000.0,
                (Self::QuietMiddle, 1..=8) => noise / 100.0,
                _ => noise,
            })
        };
        noise.into_iter().enumerate().scan(0.0, sample).collect()
    }
}

fn multipliers(samples: usize, draws: usize) -> Multipliers {
    Multipliers::new(1, Purpose::new("test/multipliers"), samples, draws)
}

/// Series of every shape and any length in `lengths`.
fn any_series(lengths: std::ops::Range<usize>) -> impl Strategy<Value = Vec<f64>> {
    let parts = (prop::sample::select(&SHAPES), lengths, any::<u64>());
    parts.prop_map(|(shape, samples, seed)| shape.series(samples, seed))
}

/// A band, from a single point to the whole range, and the centres of holes in it.
#[derive(Debug, Clone)]
struct Outline([f64; 2], Vec<f64>);

impl Outline {
    fn set(&self, samples: usize) -> FrequencySet {
        let whole = FrequencySet::new(samples, self.0);
        self.1.iter().fold(whole, |set, &centre| set.without(centre, 0.2))
    }
}

fn any_outline() -> impl Strategy<Value = Outline> {
    let width = prop_oneof![Just(0.0), 0.0..0.02, 0.02..0.5, 0.02..0.5, 0.5..PI, Just(2.0 * PI)];
    let parts = (0.0..PI, width, prop::collection::vec(0.0..PI, 0..3));
    parts.prop_map(|(centre, width, holes)| {
        Outline([centre - width / 2.0, centre + width / 2.0].map(|end| end.clamp(0.0, PI)), holes)
    })
}

/// Σ x(t) exp(iωt) over `times`, term by term.
fn fourier_sum(series: &[f64], frequency: f64, times: std::ops::Range<usize>) -> Complex64 {
    times.map(|time| Complex64::from_polar(series[time], frequency * time as f64)).sum()
}

/// The largest modulus among the running sums of `terms`.
fn largest_prefix(terms: impl Iterator<Item = Complex64>) -> f64 {
    let step = |(sum, most): (Complex64, f64), term| {
        (sum + term, most.max(Complex64::norm_sqr(&(sum + term))))
    };
    terms.fold((Complex64::ZERO, 0.0), step).1.sqrt()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], share: f64) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!(
            (found - expected).abs() <= share * expected.abs(),
            "{index}: {found}, not {expected}"
        );
    }
}
