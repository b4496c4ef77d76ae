//! Reasons to doubt a result.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

/// A reason to doubt a result that was still worth returning.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// A stable `snake_case` name, for programs to match on.
    pub code: String,
    /// A sentence for people. Its wording may change between releases.
    pub message: String,
}

impl Warning {
    /// A warning with the given code and message.
    pub fn new(code: &str, message: impl Display) -> Self {
        Self { code: code.to_owned(), message: message.to_string() }
    }
}

impl Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}
