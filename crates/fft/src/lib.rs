//! Plans for the Fourier transforms of the evospec crates. Internal: its API may change in any
//! release.
//!
//! RustFFT is generic, so it is compiled anew in every crate that makes a planner, at half a minute
//! each. This is the only crate that does.
//!
//! Every length gets a planner of its own. A planner that is used again builds on its earlier
//! plans, and the last digits of a transform would depend on what the thread had done before.
//!
//! # Examples
//! ```
//! use evospec_fft::{Complex, complex_forward};
//!
//! let mut values = [Complex::new(1.0, 0.0); 4];
//! complex_forward(4).process(&mut values);
//! assert_eq!(values.map(|value| value.re), [4.0, 0.0, 0.0, 0.0]);
//! ```

use std::cell::RefCell;
use std::sync::Arc;

use realfft::RealFftPlanner;
pub use realfft::{ComplexToReal, RealToComplex};
use rustdct::DctPlanner;
pub use rustdct::TransformType2And3;
pub use rustfft::Fft;
pub use rustfft::num_complex::Complex;
use rustfft::{FftNum, FftPlanner};

/// A thread keeps its plans of one kind, since planning costs as much as several transforms, until
/// their lengths add up to this: some 60 MB, and room for every power of two up to a million.
const MOST_KEPT_SAMPLES: usize = 1 << 21;

/// The forward and the inverse transform of a real series.
pub type RealPlans<T> = (Arc<dyn RealToComplex<T>>, Arc<dyn ComplexToReal<T>>);

fn real_plans<T: FftNum>(length: usize) -> RealPlans<T> {
    let mut planner = RealFftPlanner::new();
    (planner.plan_fft_forward(length), planner.plan_fft_inverse(length))
}

fn kept_or_new<P: Clone>(kept: &mut Vec<(usize, P)>, length: usize, plan: fn(usize) -> P) -> P {
    if let Some((_, found)) = kept.iter().find(|(planned, _)| *planned == length) {
        return found.clone();
    }
    let new = plan(length);
    if length <= MOST_KEPT_SAMPLES {
        if kept.iter().map(|(planned, _)| planned).sum::<usize>() + length > MOST_KEPT_SAMPLES {
            kept.clear();
        }
        kept.push((length, new.clone()));
    }
    new
}

/// Defines functions of a length that each keep their own plans.
macro_rules! plans {
    ($($(#[$doc:meta])* $name:ident: $plan:ty = $new:expr;)*) => {$(
        $(#[$doc])*
        #[inline(never)]
        pub fn $name(length: usize) -> $plan {
            thread_local! {
                static KEPT: RefCell<Vec<(usize, $plan)>> = const { RefCell::new(Vec::new()) };
            }
            KEPT.with_borrow_mut(|kept| kept_or_new(kept, length, $new))
        }
    )*};
}

plans! {
    /// The transforms of a real series.
    real: RealPlans<f64> = real_plans;
    /// The transforms of a real series in single precision.
    real_single: RealPlans<f32> = real_plans;
    /// The forward transform of a complex series.
    complex_forward: Arc<dyn Fft<f64>> = |length| FftPlanner::new().plan_fft_forward(length);
    /// The inverse transform of a complex series, without the factor 1/n.
    complex_inverse: Arc<dyn Fft<f64>> = |length| FftPlanner::new().plan_fft_inverse(length);
    /// The forward transform of a complex series in single precision.
    complex_forward_single: Arc<dyn Fft<f32>> = |length| FftPlanner::new().plan_fft_forward(length);
    /// The cosine transforms of types II and III.
    cosine: Arc<dyn TransformType2And3<f64>> = |length| DctPlanner::new().plan_dct2(length);
}
