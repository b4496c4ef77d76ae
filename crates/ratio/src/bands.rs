//! Which bands to report, and how much of a frequency cell a band covers.

use evospec_core::{Error, check};

use crate::{Band, Options};

/// Every frequency, in cycles per sample.
pub(crate) const WHOLE: [f64; 2] = [0.0, 0.5];

/// Slack for a band's edge, in Fourier frequencies, against rounding in `edge / rate * samples`.
pub(crate) const EDGE_TOLERANCE: f64 = 1e-6;

/// The usual EEG bands in Hz. Gamma stops short of mains hum.
const EEG: [(&str, [f64; 2]); 5] = [
    ("delta", [0.5, 4.0]),
    ("theta", [4.0, 8.0]),
    ("alpha", [8.0, 12.0]),
    ("beta", [12.0, 30.0]),
    ("gamma", [30.0, 45.0]),
];

/// The bands of the paper's rat study, in Hz.
const PAPER_EEG: [(&str, [f64; 2]); 4] = [EEG[1], EEG[2], EEG[3], ("gamma", [30.0, 50.0])];

/// Up to this rate nothing above theta is visible, so the signal is taken not to be EEG.
const FASTEST_OTHER_RATE: f64 = 16.0;

/// The bands of the paper's simulations, in cycles per sample.
const SIMULATION_EDGES: [f64; 7] = [0.0, 0.08, 0.16, 0.24, 0.32, 0.40, 0.48];

/// The bands to report for epochs of at least `samples` samples.
pub(crate) fn resolve(options: &Options, rate: f64, samples: usize) -> Result<Vec<Band>, Error> {
    let usual: &[_] = if options.paper { &PAPER_EEG } else { &EEG };
    let visible = |[low, high]: [f64; 2]| [low, high.min(rate / 2.0)];
    let edges = match &options.bands {
        Some(bands) => bands.clone(),
        None if rate <= FASTEST_OTHER_RATE => {
            SIMULATION_EDGES.windows(2).map(|edges| [edges[0] * rate, edges[1] * rate]).collect()
        }
        None => {
            let bands = usual.iter().map(|&(_, band)| visible(band));
            bands.filter(|&band| check_band(band, rate, samples).is_ok()).collect()
        }
    };
    if edges.is_empty() {
        return Err(Error::input(format!(
            "epochs of {samples} samples at {rate} Hz are too short to resolve any of the usual \
             EEG bands; lengthen the epochs or choose bands"
        )));
    }
    let named = |band: [f64; 2]| {
        check_band(band, rate, samples)?;
        let name = usual.iter().find(|&&(_, edges)| visible(edges) == band);
        Ok(Band { name: name.map(|&(name, _)| name.to_owned()), low: band[0], high: band[1] })
    };
    edges.into_iter().map(named).collect()
}

/// Checks that a band in Hz lies below Nyquist, and that so many `samples` can resolve it.
pub(crate) fn check_band(band: [f64; 2], rate: f64, samples: usize) -> Result<(), Error> {
    check::band_below_nyquist(band, rate)?;
    let ([low, high], spacing) = (band, rate / samples as f64);
    if (high - low) / spacing >= 1.0 - EDGE_TOLERANCE {
        return Ok(());
    }
    let expected = format!(
        "at least {spacing} wide, the spacing of the frequencies in an epoch of {samples} samples; \
         a narrower band is empty, so widen it or lengthen the epochs"
    );
    Err(Error::option("band", format!("{low}-{high}"), expected))
}

/// The length that two intervals have in common.
#[inline]
pub(crate) fn overlap(first: [f64; 2], second: [f64; 2]) -> f64 {
    (first[1].min(second[1]) - first[0].max(second[0])).max(0.0)
}
