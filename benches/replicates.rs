//! Benchmarks of `replicates`, at the size of the paper's recordings.

use criterion::Criterion;
use evospec::replicates::{Options, Pairs, analyze_with};
use evospec::sim::replicates::Model;
use evospec::wavelet::Transform;
use evospec::{Control, Error, Signal};

const TRIALS: usize = 256;
const SAMPLES: usize = 2048;

fn main() -> Result<(), Error> {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let process = Model::Red.process(TRIALS, SAMPLES)?;
    let samples = process.simulate(0);
    let trials = samples.outer_iter().map(|trial| Signal::from_vec(trial.to_vec(), 1.0));
    let trials = trials.collect::<Result<Vec<_>, _>>()?;
    let analyze = |options: &Options| analyze_with(&trials, options, &mut Control::serial());

    let transform = Transform::new(process.wavelet(), SAMPLES, SAMPLES.ilog2() as usize)?;
    let pairs = Pairs::new(&trials, &analyze(&Options::default())?)?;
    criterion
        .bench_function("transform one trial", |b| {
            b.iter(|| transform.forward(trials[0].channel(0)))
        })
        .bench_function("simulate", |b| b.iter(|| process.simulate(1)))
        .bench_function("RLSW2", |b| b.iter(|| analyze(&Options::paper())))
        .bench_function("default", |b| b.iter(|| analyze(&Options::default())))
        .bench_function("coherence at one lag", |b| b.iter(|| pairs.at_lag(1).count()))
        .final_summary();
    Ok(())
}
