//! Finds a cohort's recordings in files, folders and manifests.

use std::fs;
use std::path::{Path, PathBuf};

use evospec::io::read_columns;

use super::{RECEIPTS, RESULTS, SUMMARY};
use crate::Error;
use crate::output::ending;

/// The endings by which a folder's recordings are known. Companion files, such as `.eeg` or
/// `.dat`, are reached through their headers.
pub(super) const RECORDING_ENDINGS: [&str; 8] =
    ["edf", "bdf", "vhdr", "hea", "npy", "csv", "tsv", "txt"];

/// The same for heartbeats.
pub(super) const HEARTBEAT_ENDINGS: [&str; 10] =
    ["hrm", "fit", "atr", "ecg", "qrs", "wqrs", "npy", "csv", "tsv", "txt"];

/// The manifest's columns that name a file for the flag of the same name.
const FILE_COLUMNS: [&str; 2] = ["hypnogram", "events"];

/// A table larger than this (some 100,000 rows) is a recording, unless it is given as a manifest.
const LARGEST_GUESSED_MANIFEST: u64 = 8 << 20;

/// One recording of a cohort.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Member {
    pub(super) recording: PathBuf,
    pub(super) subject: Option<String>,
    /// Flags that name a file, for this recording alone.
    pub(super) files: Vec<(&'static str, PathBuf)>,
}

impl Member {
    pub(super) fn new(recording: PathBuf) -> Self {
        Self { recording, subject: None, files: Vec::new() }
    }
}

/// Whether `path` is a table with the column `recording`.
pub(super) fn is_manifest(path: &Path) -> bool {
    matches!(ending(path).as_str(), "csv" | "tsv" | "txt")
        && path
            .metadata()
            .is_ok_and(|file| file.is_file() && file.len() <= LARGEST_GUESSED_MANIFEST)
        && read_columns(path).is_ok_and(|(header, _)| column(&header, "recording").is_some())
}

fn column(header: &[String], name: &str) -> Option<usize> {
    header.iter().position(|heading| heading.eq_ignore_ascii_case(name))
}

/// A manifest's rows. Its paths count from its own folder.
pub(super) fn in_manifest(path: &Path) -> Result<Vec<Member>, Error> {
    let (header, rows) = read_columns(path)?;
    let refuse = |cause: String| Error::input(format!("{}: {cause}", path.display()));
    if column(&header, "recording").is_none() {
        return Err(refuse(format!(
            "a manifest needs the column `recording`; it has {}",
            header.join(", ")
        )));
    }
    let folder = path.parent().unwrap_or(Path::new(""));
    let member = |(line, cells): &(usize, Vec<String>)| {
        let is_filled = |cell: &&String| !cell.is_empty() && !matches!(cell.as_str(), "n/a" | "NA");
        let cell = |name| column(&header, name).map(|index| &cells[index]).filter(is_filled);
        let recording =
            cell("recording").ok_or_else(|| refuse(format!("line {line} names no recording")))?;
        let file = |flag| Some((flag, folder.join(cell(flag)?)));
        Ok(Member {
            recording: folder.join(recording),
            subject: cell("subject").cloned(),
            files: FILE_COLUMNS.into_iter().filter_map(file).collect(),
        })
    };
    rows.iter().map(member).collect()
}

/// Adds the files with these `endings` in `folder` and below it, in the order of their names.
///
/// Hidden files, manifests, links to folders and the output of batches are passed over. A
/// subfolder that cannot be read is added itself, so that it is listed as a failure.
pub(super) fn in_folder(folder: &Path, endings: &[String], members: &mut Vec<Member>) {
    let entries = fs::read_dir(folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let Ok(mut entries) = entries else { return members.push(Member::new(folder.to_owned())) };
    entries.sort_by_key(fs::DirEntry::file_name);
    let holds_output = folder.join(RECEIPTS).is_dir();
    for entry in entries {
        let (name, path) = (entry.file_name(), entry.path());
        if name.as_encoded_bytes().starts_with(b".")
            || holds_output && (name == RESULTS || name == SUMMARY)
        {
            continue;
        }
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            in_folder(&path, endings, members);
        } else if endings.contains(&ending(&path)) && !is_manifest(&path) {
            members.push(Member::new(path));
        }
    }
}
