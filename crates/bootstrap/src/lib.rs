//! Resampling, p-values and critical values for dependent data.
//!
//! # Examples
//! ```
//! use evospec_bootstrap::{critical_value, p_value};
//!
//! let draws: Vec<f64> = (1..=99).map(f64::from).collect();
//! assert_eq!(p_value(97.5, &draws), 0.03);
//! assert_eq!(critical_value(&draws, 0.05), Some(95.0));
//! ```

mod monte_carlo;
mod stationary;

pub use monte_carlo::{critical_value, most_exceedances, p_value, p_value_of_count};
pub use stationary::{StationaryBootstrap, automatic_block_length};
