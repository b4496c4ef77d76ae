//! A transform's bits do not depend on what its thread has planned before.

use evospec_fft::{Complex, real};

fn spectrum(length: usize) -> Vec<Complex<f64>> {
    let (forward, _) = real(length);
    let mut series: Vec<f64> = (0..length).map(|time| (time as f64).powi(2).sin()).collect();
    let mut spectrum = forward.make_output_vec();
    forward.process(&mut series, &mut spectrum).unwrap();
    spectrum
}

#[test]
fn the_order_of_planning_changes_no_bit() {
    let lengths = || (1..=200).map(|step| 24 * step);
    let rising: Vec<_> = lengths().map(spectrum).collect();
    let falling = std::thread::spawn(move || lengths().rev().map(spectrum).collect::<Vec<_>>());
    assert!(rising.iter().eq(falling.join().unwrap().iter().rev()));
}
