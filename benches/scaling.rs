//! Benchmarks of `scaling`, on one thread.

use criterion::{Criterion, Throughput};
use evospec::scaling::{Options, analyze_with};
use evospec::sim::scaling::{Piecewise, Process, heartbeats};
use evospec::{Control, Error, Signal};

fn main() -> Result<(), Error> {
    let noises = [0.6, 0.9].map(|hurst| Process::Fgn { hurst });
    let motions = [0.4, 0.8].map(|hurst| Process::Fbm { hurst });
    let sample = |pieces: &[Process], samples| {
        Piecewise::new(pieces, &[0.75], samples).map(|m| m.simulate(0))
    };
    let (mut holter, mut counted) = (Options::default(), Options::default());
    (holter.rr, counted.changes) = (true, Some(10));

    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("scaling");
    for (name, series, options) in [
        ("default/noise-20000", sample(&noises, 20_000)?, Options::default()),
        ("default/noise-1000000", sample(&noises, 1_000_000)?, Options::default()),
        ("default/motion-1000000", sample(&motions, 1_000_000)?, Options::default()),
        ("default/ten-changes-20000", sample(&noises, 20_000)?, counted),
        ("default/heartbeats-100000", heartbeats(&sample(&noises, 100_000)?, 0.01, 0)?, holter),
        ("paper/noise-20000", sample(&noises, 20_000)?, Options::paper()),
    ] {
        let signal = Signal::from_slice(&series, 1.0)?;
        group.throughput(Throughput::Elements(series.len() as u64));
        group.bench_function(name, |bencher| {
            bencher
                .iter(|| analyze_with(&signal, &options, &mut Control::serial()).expect("it runs"));
        });
    }
    group.finish();
    criterion.final_summary();
    Ok(())
}
