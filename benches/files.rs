//! Benchmarks of the file readers, on ten minutes of 20 channels at 256 Hz.

use std::fmt::Write;

use criterion::Criterion;
use evospec::Signal;
use evospec::io::{ReadOptions, Recording, Span, encode_edf, encode_npy};
use evospec::ndarray::Array2;

fn load_one_channel(criterion: &mut Criterion) {
    let wave = |(channel, sample): (usize, usize)| 50.0 * ((sample * (channel + 1)) as f64).sin();
    let signal = Signal::from_array(Array2::from_shape_fn((20, 600 * 256), wave), 256.0).unwrap();
    let mut text = String::new();
    for values in signal.data().columns() {
        values.iter().for_each(|value| write!(text, "{value:.3},").unwrap());
        text.push('\n');
    }
    let by_time = signal.data().t().as_standard_layout().into_owned();
    let folder = tempfile::tempdir().unwrap();
    let mut group = criterion.benchmark_group("load one channel");
    group.sample_size(10);
    for (name, bytes) in [
        ("signal.edf", encode_edf(&signal, "uV").unwrap()),
        ("by-channel.npy", encode_npy(signal.data().into_dyn())),
        ("by-time.npy", encode_npy(by_time.view().into_dyn())),
        ("table.csv", text.into_bytes()),
    ] {
        let path = folder.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        let open = || Recording::open(&path, &ReadOptions::default()).unwrap();
        group.bench_function(name, |bencher| {
            bencher.iter(|| open().load(&[6], Span::default()).unwrap())
        });
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    load_one_channel(&mut criterion);
    criterion.final_summary();
}
