//! The simulated processes have the moments that define them.

use evospec_core::stats;
use evospec_core::wavelet::Wavelet;
use evospec_sim::replicates::{Model, Process};
use ndarray::{Array2, Array3, array, s};

#[test]
fn the_autocovariance_is_the_spectrum_times_the_autocorrelation_wavelets() {
    let (wavelet, spectrum) = (Wavelet::daubechies(3).unwrap(), array![1.0, 0.0, 2.0]);
    let expected = spectrum.dot(&wavelet.autocorrelations(3, 6).unwrap());
    let level = |scale: usize, _, _| spectrum.get(scale - 1).copied().unwrap_or(0.0);
    let process = Process::from_fn(20, 4096, wavelet, level).unwrap();
    for trials in [process.simulate(0), process.with_open_ends().simulate(0)] {
        for (lag, expected) in expected.iter().enumerate() {
            let products = &trials.slice(s![.., lag..]) * &trials.slice(s![.., ..4096 - lag]);
            assert!((products.mean().unwrap() - expected).abs() < 0.1, "lag {lag}");
        }
    }
}

#[test]
fn only_a_trial_that_wraps_around_has_related_ends() {
    let process = Process::new(Array3::ones((2000, 1, 8)), Wavelet::HAAR).unwrap();
    let ends = |process: &Process| {
        let trials = process.simulate(0);
        stats::correlation(&trials.column(0).to_vec(), &trials.column(7).to_vec())
    };
    assert!((ends(&process) + 0.5).abs() < 0.07 && ends(&process.with_open_ends()).abs() < 0.07);
}

#[test]
fn trials_have_the_coherence_asked_for_where_it_is_asked_for() {
    let plain = Process::new(Array3::ones((3, 1, 20_000)), Wavelet::HAAR).unwrap();
    let matrix = array![[1.0, 0.72, -0.45], [0.72, 1.0, -0.4], [-0.45, -0.4, 1.0]];
    let by_matrix = plain.clone().with_coherence(1, 0..10_000, matrix.view()).unwrap();
    let by_factor = plain.with_common_factor(1, 0..10_000, &[0.9, 0.8, -0.5]).unwrap();
    for process in [by_matrix, by_factor] {
        let trials = process.simulate(0);
        for ((first, second), &expected) in matrix.indexed_iter() {
            for (start, expected) in [(0, expected), (10_000, f64::from(first == second))] {
                let half = |trial: usize| trials.slice(s![trial, start..start + 10_000]).to_vec();
                assert!((stats::correlation(&half(first), &half(second)) - expected).abs() < 0.04);
                assert!((process.coherence([first, second], 1, start) - expected).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn the_printed_coherence_matrix_is_refused_as_indefinite() {
    let with_between = |between: f64| {
        let levels = [0.99, between, 0.5];
        let entry = |(a, b): (usize, usize)| if a == b { 1.0 } else { levels[a / 128 + b / 128] };
        let matrix = Array2::from_shape_fn((256, 256), entry);
        Model::Simulation1.process(256, 16).unwrap().with_coherence(4, 0..8, matrix.view())
    };
    let message = with_between(-0.71).unwrap_err().to_string();
    assert!(message.contains("indefinite") && message.contains("-4.439e-1"), "{message}");
    assert!(with_between(-0.7036).is_ok());
}

#[test]
fn unfit_processes_are_errors() {
    let process = || Process::new(Array3::ones((2, 2, 8)), Wavelet::HAAR).unwrap();
    assert!(process().with_coherence(1, 0..8, array![[1.0, 0.1], [0.2, 1.0]].view()).is_err());
    assert!(process().with_common_factor(1, 0..8, &[0.5]).is_err());
    assert!(process().with_common_factor(1, 0..8, &[0.5, f64::NAN]).is_err());
    assert!(process().with_common_factor(3, 0..8, &[0.5, 0.5]).is_err());
    assert!(process().with_common_factor(1, 0..9, &[0.5, 0.5]).is_err());
    assert!(Process::new(Array3::from_elem((1, 1, 8), -1.0), Wavelet::HAAR).is_err());
    assert!(Process::new(Array3::ones((1, 4, 8)), Wavelet::HAAR).is_err());
    assert!(Model::Simulation1.process(8, 15).is_err());
    assert!(Model::White.process(usize::MAX, 64).is_err() && Model::White.process(0, 64).is_err());
}

#[test]
fn the_seed_alone_decides_a_realisation() {
    let process = Model::BlockCoherence.process(6, 40).unwrap();
    assert_eq!(process.simulate(1), process.simulate(1));
    assert_ne!(process.simulate(1), process.simulate(2));
}
