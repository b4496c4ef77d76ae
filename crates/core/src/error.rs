//! The error that every method returns.

use std::fmt::Display;

/// Why an analysis could not run.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting lies outside its range.
    #[error("`{name}` is {value}, but must be {expected}")]
    #[non_exhaustive]
    InvalidOption {
        /// The setting's name.
        name: String,
        /// The value given.
        value: String,
        /// What would work.
        expected: String,
    },
    /// A sample is NaN or infinite.
    #[error(
        "channel `{channel}` holds {value} at sample {sample}, which is not finite; cut or fill the gap"
    )]
    #[non_exhaustive]
    NotFinite {
        /// The channel's name.
        channel: String,
        /// The sample's index, from 0.
        sample: usize,
        /// The value found.
        value: f64,
    },
    /// There is too little data.
    #[error("the input is too short: it has {found} {what}, and at least {needed} are needed")]
    #[non_exhaustive]
    TooShort {
        /// What was counted, in the plural.
        what: String,
        /// How many there are.
        found: usize,
        /// The fewest that would work.
        needed: usize,
    },
    /// A channel never changes, so it has no spectrum.
    #[error("channel `{channel}` is constant; choose another channel or span")]
    #[non_exhaustive]
    Constant {
        /// The channel's name.
        channel: String,
    },
    /// The input is unfit for another reason.
    #[error("{message}")]
    #[non_exhaustive]
    InvalidInput {
        /// What is wrong, where, and what would work.
        message: String,
    },
    /// The progress callback asked to stop.
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    /// An [`Error::InvalidOption`]; `expected` completes "must be …".
    pub fn option(name: &str, value: impl Display, expected: impl Display) -> Self {
        Self::InvalidOption {
            name: name.to_owned(),
            value: value.to_string(),
            expected: expected.to_string(),
        }
    }

    /// An [`Error::NotFinite`].
    pub fn not_finite(channel: &str, sample: usize, value: f64) -> Self {
        Self::NotFinite { channel: channel.to_owned(), sample, value }
    }

    /// An [`Error::TooShort`]; `what` is a plural such as "samples".
    pub fn too_short(what: &str, found: usize, needed: usize) -> Self {
        Self::TooShort { what: what.to_owned(), found, needed }
    }

    /// An [`Error::Constant`].
    pub fn constant(channel: &str) -> Self {
        Self::Constant { channel: channel.to_owned() }
    }

    /// An [`Error::InvalidInput`].
    pub fn input(message: impl Display) -> Self {
        Self::InvalidInput { message: message.to_string() }
    }
}
