//! Labelled moments and spans of a recording.

use serde::{Deserialize, Serialize};

/// A labelled moment or span of a recording.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Annotation {
    /// Seconds from the recording's first sample.
    pub onset: f64,
    /// Length in seconds; 0 for a moment.
    pub duration: f64,
    /// The label.
    pub text: String,
    /// The channel that it belongs to; `None` for all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub channel: Option<String>,
}

impl Annotation {
    /// An annotation of all channels.
    pub fn new(onset: f64, duration: f64, text: impl Into<String>) -> Self {
        Self { onset, duration, text: text.into(), channel: None }
    }

    /// Ties the annotation to one channel.
    #[must_use]
    pub fn with_channel(mut self, channel: impl Into<String>) -> Self {
        self.channel = Some(channel.into());
        self
    }
}
