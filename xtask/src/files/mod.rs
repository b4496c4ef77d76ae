//! The benchmark of the file readers.

mod bench;

use crate::Subject;

pub(crate) const SUBJECT: Subject =
    Subject { name: "files", parts: &[], bench: bench::run, child: bench::child };
