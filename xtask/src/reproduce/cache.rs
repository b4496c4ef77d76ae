//! Stored runs, from which an interrupted reproduction resumes.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use evospec::io::write_atomic;
use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

use crate::root;

/// A number that depends on all of `bytes`.
pub(super) fn digest(bytes: &[u8]) -> u64 {
    Sha256::digest(bytes).iter().take(8).fold(0, |number, &byte| number << 8 | u64::from(byte))
}

/// The stored runs of one method.
pub(super) struct Cache {
    folder: PathBuf,
}

impl Cache {
    /// Opens `folder`, and empties it if its runs came from other source code, unless told to `keep` them.
    pub(super) fn open(folder: PathBuf, method: &str, keep: bool) -> Result<Self> {
        let mut source = Vec::new();
        // `spindles` is built on `oscillation`.
        let crates = ["core", "sim", "bootstrap", method]
            .into_iter()
            .chain((method == "spindles").then_some("oscillation"));
        for name in crates {
            append_files(&root().join("crates").join(name).join("src"), &mut source)?;
        }
        append_files(&root().join("xtask/src").join(method), &mut source)?;
        let (stamp_path, stamp) = (folder.join("source"), digest(&source).to_string());
        let stored = fs::read_to_string(&stamp_path).ok();
        if stored.as_ref().is_some_and(|stored| *stored != stamp) && !keep {
            fs::remove_dir_all(&folder)?;
        }
        if !stamp_path.exists() {
            fs::create_dir_all(&folder)?;
            fs::write(stamp_path, stamp)?;
        }
        Ok(Self { folder })
    }

    fn path(&self, key: &str) -> PathBuf {
        self.folder.join(format!("{:016x}.json", digest(key.as_bytes())))
    }

    /// The runs stored under `key`; none if they cannot be read as `T`.
    pub(super) fn load<T: DeserializeOwned>(&self, key: &str) -> Vec<T> {
        let bytes = fs::read(self.path(key)).unwrap_or_default();
        serde_json::from_slice(&bytes).unwrap_or_default()
    }

    pub(super) fn store<T: Serialize>(&self, key: &str, runs: &[T]) -> Result<()> {
        Ok(write_atomic(self.path(key), serde_json::to_vec(runs)?, &[])?)
    }
}

fn append_files(path: &Path, contents: &mut Vec<u8>) -> Result<()> {
    if path.is_file() {
        contents.extend(fs::read(path)?);
        return Ok(());
    }
    let mut entries =
        fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    entries.sort();
    entries.iter().try_for_each(|entry| append_files(entry, contents))
}
