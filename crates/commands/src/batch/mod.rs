//! `evospec batch`: one method on a whole cohort, resumably.
//!
//! A [`Plan`] holds one self-contained [`Task`] per recording. A task may run in any thread or
//! process that sees the same files, any number of times: it writes its result atomically, then a
//! receipt, and does nothing while that receipt holds. The summary is made from the tasks'
//! [`Status`]es in the plan's order, so it does not depend on where they ran.

mod members;
mod plan;
mod receipt;
mod summary;
mod task;

pub use plan::{Cohort, Plan};
pub use summary::Summary;
pub use task::{Status, Task};

/// The subfolder of the results.
const RESULTS: &str = "results";

/// The subfolder of the receipts. It also marks a folder as the output of a batch.
const RECEIPTS: &str = ".receipts";

/// The summary table's file name.
const SUMMARY: &str = "summary.csv";
