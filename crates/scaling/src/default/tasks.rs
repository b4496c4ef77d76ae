//! Parallel tasks that each fill their own part of one table, so that no copy of it is needed.

use std::sync::{Mutex, PoisonError};

use evospec_core::{Control, Error};

/// Starting threads costs as much as this many tasks.
const FEWEST_PARALLEL_TASKS: usize = 8;

/// Calls `task` with each part and its index, and with working memory that threads keep.
pub(super) fn fill<Part: Send, Scratch: Default>(
    control: &mut Control<'_>,
    stage: &str,
    parts: impl IntoIterator<Item = Part>,
    task: impl Fn(&mut Scratch, usize, &mut Part) + Sync,
) -> Result<(), Error> {
    let parts: Vec<_> = parts.into_iter().map(Mutex::new).collect();
    let run = |scratch: &mut Scratch, index: usize| {
        task(scratch, index, &mut parts[index].lock().unwrap_or_else(PoisonError::into_inner));
    };
    if parts.len() >= FEWEST_PARALLEL_TASKS {
        return control.map_with(stage, parts.len(), Scratch::default, run).map(drop);
    }
    let mut scratch = Scratch::default();
    (0..parts.len()).try_for_each(|index| {
        run(&mut scratch, index);
        control.report(stage, index + 1, parts.len())
    })
}
