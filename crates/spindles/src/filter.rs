//! Zero-phase filters, applied to overlapping blocks through their spectra.

use std::sync::{Arc, Mutex, PoisonError};

use evospec_core::{Control, Error};
use evospec_fft::{ComplexToReal, RealToComplex, real_single};
use num_complex::Complex32;

use crate::background::Background;
use crate::grid::{RATE, STEP, mirrored, shoulders};
use crate::options::SIGMA;
use crate::track::{Piece, Track};

/// Samples per block, and before its core. The margins of 5 s take up the filters' ringing.
const BLOCK: usize = 4096;
const MARGIN: usize = 248;
const CORE_STEPS: usize = (BLOCK - 2 * MARGIN) / STEP;

/// The range that is whitened, in Hz.
const WHITENED: [f64; 2] = [3.0, 24.0];
/// The flanks reach from the shoulders out to here: above the slow waves, below the filter's edge.
const FLANK_ENDS: [f64; 2] = [4.0, 23.0];
/// The activity against which a reader sees a spindle.
const BROAD: [f64; 2] = [1.0, 24.0];

/// A real Fourier transform in single precision, which is twice as fast as core's.
#[derive(Clone)]
pub(crate) struct Transform {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    series: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Transform {
    /// Plans for an even `length`.
    pub(crate) fn new(length: usize) -> Self {
        let (forward, inverse) = real_single(length);
        let scratch =
            vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())];
        let (series, spectrum) = (forward.make_input_vec(), forward.make_output_vec());
        Self { forward, inverse, series, spectrum, scratch }
    }

    /// The input of [`Transform::forward`], to be filled before each call.
    pub(crate) fn series(&mut self) -> &mut [f32] {
        &mut self.series
    }

    /// X(k) = Σ x(t) exp(−2πikt/n), not normalised.
    pub(crate) fn forward(&mut self) -> &[Complex32] {
        self.forward
            .process_with_scratch(&mut self.series, &mut self.spectrum, &mut self.scratch)
            .expect("the buffers were sized by the plan");
        &self.spectrum
    }

    /// The series whose bins are `spectrum` times `gains`, one for each bin; not normalised.
    #[inline(always)]
    pub(crate) fn inverse(&mut self, spectrum: &[Complex32], gains: &[f32]) -> &[f32] {
        for ((slot, bin), gain) in self.spectrum.iter_mut().zip(spectrum).zip(gains) {
            *slot = bin * gain;
        }
        self.spectrum[0].im = 0.0;
        self.spectrum[self.series.len() / 2].im = 0.0;
        self.inverse
            .process_with_scratch(&mut self.spectrum, &mut self.series, &mut self.scratch)
            .expect("the buffers were sized by the plan, and the ends are real");
        &self.series
    }
}

/// What the filters make of one piece of a track.
#[derive(Default)]
pub(crate) struct Filtered {
    /// The samples from 3 to 24 Hz, where the background has the density of unit white noise.
    pub(crate) whitened: Vec<f32>,
    /// For each step, the whitened power beside the band; the background has 1.
    pub(crate) flank: Vec<f32>,
    /// For each step, the power of the band as recorded.
    pub(crate) sigma: Vec<f32>,
    /// For each step, the power from 1 to 24 Hz as recorded.
    pub(crate) broad: Vec<f32>,
}

/// One block's share of each field of [`Filtered`].
type Core<'a> = [&'a mut [f32]; 4];

impl Filtered {
    fn zeroed(piece: &Piece) -> Self {
        let [flank, sigma, broad] = [(); 3].map(|()| vec![0.0; piece.clean.len()]);
        Self { whitened: vec![0.0; piece.samples.len()], flank, sigma, broad }
    }

    fn cores(&mut self) -> impl Iterator<Item = Core<'_>> {
        let powers = [&mut self.flank, &mut self.sigma, &mut self.broad];
        let [flank, sigma, broad] = powers.map(|powers| powers.chunks_mut(CORE_STEPS));
        let fields = self.whitened.chunks_mut(CORE_STEPS * STEP).zip(flank).zip(sigma.zip(broad));
        fields.map(|((whitened, flank), (sigma, broad))| [whitened, flank, sigma, broad])
    }
}

/// The gain in each bin of a block, for each field of [`Filtered`].
struct Gains {
    whitened: Vec<f32>,
    flank: Vec<f32>,
    sigma: Vec<f32>,
    broad: Vec<f32>,
}

/// A pass band whose edges are linear ramps `ramp` Hz wide, centred on `low` and `high`.
fn trapezium(frequency: f64, [low, high]: [f64; 2], ramp: f64) -> f64 {
    ((frequency - low).min(high - frequency) / ramp + 0.5).clamp(0.0, 1.0)
}

impl Gains {
    fn new(background: &Background, band: [f64; 2]) -> Self {
        let frequencies = (0..=BLOCK / 2).map(|bin| (bin * RATE) as f64 / BLOCK as f64);
        let table = |gain: &dyn Fn(f64) -> f64| -> Vec<f32> {
            frequencies.clone().map(|frequency| (gain(frequency) / BLOCK as f64) as f32).collect()
        };
        let [below, above] = shoulders(band);
        let flanks = |f| {
            trapezium(f, [FLANK_ENDS[0], below], 1.0) + trapezium(f, [above, FLANK_ENDS[1]], 1.0)
        };
        let passed =
            frequencies.clone().map(|f| flanks(f).powi(2)).sum::<f64>() / (BLOCK / 2) as f64;
        let sigma = [band[0].min(SIGMA[0]), band[1].max(SIGMA[1])];
        Self {
            whitened: table(&|f| background.whitening_gain(f) * trapezium(f, WHITENED, 2.0)),
            flank: table(&|f| background.whitening_gain(f) * flanks(f) / passed.sqrt()),
            sigma: table(&|f| trapezium(f, sigma, 1.5)),
            broad: table(&|f| trapezium(f, BROAD, 1.0)),
        }
    }

    /// Filters the `samples` from step `first` on into the `core` of one block.
    fn apply(&self, samples: &[f32], first: usize, work: &mut [Transform; 2], core: &mut Core) {
        let ([input, output], [whitened, powers @ ..]) = (work, core);
        let first = (first * STEP) as isize - MARGIN as isize;
        input.series().copy_from_slice(&mirrored(samples, first, BLOCK));
        let (spectrum, kept) = (input.forward(), MARGIN..MARGIN + whitened.len());
        whitened.copy_from_slice(&output.inverse(spectrum, &self.whitened)[kept.clone()]);
        for (powers, gains) in powers.iter_mut().zip([&self.flank, &self.sigma, &self.broad]) {
            let steps = output.inverse(spectrum, gains)[kept.clone()].as_chunks::<STEP>().0;
            for (power, step) in powers.iter_mut().zip(steps) {
                *power = step.iter().map(|sample| sample * sample).sum::<f32>() / STEP as f32;
            }
        }
    }
}

/// Filters each piece of the `track`.
pub(crate) fn filter(
    track: &Track,
    background: &Background,
    band: [f64; 2],
    control: &mut Control,
    stage: &str,
) -> Result<Vec<Filtered>, Error> {
    let (gains, transform) = (Gains::new(background, band), Transform::new(BLOCK));
    let mut pieces: Vec<Filtered> = track.pieces.iter().map(Filtered::zeroed).collect();
    // Each block writes its own core, so no lock is ever waited for.
    let cores: Vec<Mutex<Core>> =
        pieces.iter_mut().flat_map(Filtered::cores).map(Mutex::new).collect();
    let parts = track.parts(CORE_STEPS);
    let scratch = || [transform.clone(), transform.clone()];
    control.map_with(stage, parts.len(), scratch, |work, part| {
        let (piece, steps) = &parts[part];
        let core = &mut cores[part].lock().unwrap_or_else(PoisonError::into_inner);
        gains.apply(&track.pieces[*piece].samples, steps.start, work, core);
    })?;
    Ok(pieces)
}
