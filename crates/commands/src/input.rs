//! What a command analyses.

use std::path::PathBuf;
use std::sync::Arc;

use evospec::io::{Recording, Trials};

/// What a command analyses.
#[derive(Clone)]
pub enum Input {
    /// A file, which the command reads in the way that it needs.
    File(PathBuf),
    /// Channels in memory.
    Recording(Arc<Recording>),
    /// Trials in memory.
    Trials(Arc<Trials>),
}

impl Input {
    /// The file's path; `None` for samples in memory.
    pub fn path(&self) -> Option<&std::path::Path> {
        match self {
            Self::File(path) => Some(path),
            _ => None,
        }
    }
}
