//! Why a report could not be read or drawn.

/// Why a report could not be read or drawn.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text is not a stored result.
    #[error("this is not an evospec result: {cause}")]
    #[non_exhaustive]
    NotAResult {
        /// What is wrong with it.
        cause: String,
    },
    /// The result comes from a later release.
    #[error("this result has {what}, which this release does not know; upgrade evospec")]
    #[non_exhaustive]
    TooNew {
        /// The unknown format version or method.
        what: String,
    },
    /// The result has no table or array of that name.
    #[error("this result has no {kind} `{name}`; it has: {known}")]
    #[non_exhaustive]
    NoSuchPart {
        /// "table" or "array".
        kind: &'static str,
        /// The name asked for.
        name: String,
        /// The names that would work.
        known: String,
    },
    /// An encoder failed.
    #[error("{cause}")]
    #[non_exhaustive]
    Render {
        /// The encoder's message.
        cause: String,
    },
}

impl Error {
    pub(crate) fn not_a_result(cause: impl ToString) -> Self {
        Self::NotAResult { cause: cause.to_string() }
    }

    pub(crate) fn render(cause: impl ToString) -> Self {
        Self::Render { cause: cause.to_string() }
    }
}
