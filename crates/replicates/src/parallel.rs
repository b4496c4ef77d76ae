//! Parallel work on the parts of an array.

use std::sync::Mutex;

use evospec_core::{Control, Error};

/// Like [`Control::map`], but each task also owns one of `parts`, such as a mutable view.
pub(crate) fn map_parts<P: Send, T: Send>(
    control: &mut Control<'_>,
    stage: &str,
    parts: impl IntoIterator<Item = P>,
    task: impl Fn(usize, P) -> T + Sync,
) -> Result<Vec<T>, Error> {
    let parts: Vec<_> = parts.into_iter().map(|part| Mutex::new(Some(part))).collect();
    control.map(stage, parts.len(), |index| {
        let part = parts[index].lock().ok().and_then(|mut part| part.take());
        task(index, part.expect("each index is given out once"))
    })
}
