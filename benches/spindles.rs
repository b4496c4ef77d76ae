//! Benchmarks of `spindles`.

use criterion::{Criterion, criterion_main};
use evospec::sim::spindles::night;
use evospec::spindles::{Options, analyze_with};
use evospec::{Control, Signal};

fn benches() {
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let cases = [
        ("an hour at 100 Hz", 3600.0, 100.0, Options::default()),
        ("an hour at 256 Hz", 3600.0, 256.0, Options::default()),
        ("an hour at 1000 Hz", 3600.0, 1000.0, Options::default()),
        ("ten minutes as published", 600.0, 100.0, Options::paper()),
    ];
    for (name, seconds, rate, options) in cases {
        let signal = Signal::from_vec(night(seconds, rate, 0, 0).unwrap().samples, rate).unwrap();
        criterion.bench_function(&format!("spindles/{name}"), |bencher| {
            bencher.iter(|| analyze_with(&signal, &options, &mut Control::serial()).unwrap());
        });
    }
}

criterion_main!(benches);
