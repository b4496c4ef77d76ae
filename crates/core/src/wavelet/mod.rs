//! Daubechies' wavelets, their autocorrelations, and the non-decimated wavelet transform.
//!
//! Scale 1 is the finest. Scale j covers the band from 2^−(j+1) to 2^−j cycles per sample, and
//! arrays hold it in row j − 1.
//!
//! # Examples
//! ```
//! use evospec_core::wavelet::{Transform, Wavelet};
//!
//! // A period of 6 samples lies in scale 2, which covers periods from 4 to 8.
//! let tone: Vec<f64> = (0..96).map(|t| (std::f64::consts::TAU * f64::from(t) / 6.0).sin()).collect();
//! let wavelet: Wavelet = "la6".parse()?;
//! let details = Transform::new(wavelet, tone.len(), 4)?.forward(&tone)?;
//! let power = details.rows().into_iter().map(|scale| scale.dot(&scale));
//! assert_eq!(evospec_core::stats::argmax(power), Some(1));
//! # Ok::<(), evospec_core::Error>(())
//! ```

mod cascade;
mod family;
mod periodic_filter;
mod taps;
mod transform;

pub use family::Wavelet;
pub use transform::{Alignment, Boundary, Transform};
