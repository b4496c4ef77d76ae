//! Benchmarks of `bands`, on one thread.

use criterion::Criterion;
use evospec::bands::{Options, analyze_with};
use evospec::sim::bands::Model;
use evospec::{Control, Signal};

fn main() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut few_draws = Options::paper();
    few_draws.draws = 96;
    for (name, samples, channels, options) in [
        ("bands/default/1000x10", 1000, 10, Options::default()),
        ("bands/default/4800x64", 4800, 64, Options::default()),
        ("bands/paper-96-draws/1000x10", 1000, 10, few_draws),
    ] {
        let data = Model::S3b.simulate(samples, channels, 0).expect("the size is valid");
        let signal = Signal::from_array(data, 1.0).expect("the samples are finite");
        criterion.bench_function(name, |bencher| {
            bencher
                .iter(|| analyze_with(&signal, &options, &mut Control::serial()).expect("it runs"));
        });
    }
    criterion.final_summary();
}
