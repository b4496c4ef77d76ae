//! Seeded simulators of signals whose spectrum changes over time.
//!
//! Each module holds the models of one method's paper. They work in samples and cycles per
//! sample, and the same seed always gives the same series.
//!
//! # Examples
//! ```
//! use evospec_sim::oscillation::{Mean, Noise};
//!
//! let series = |seed| Mean::two_bursts(2000).observe(Noise::M1, seed);
//! assert_eq!(series(1), series(1));
//! assert_ne!(series(1), series(2));
//! ```

pub mod bands;
pub mod oscillation;
pub mod ratio;
pub mod replicates;
pub mod scaling;
pub mod spindles;
