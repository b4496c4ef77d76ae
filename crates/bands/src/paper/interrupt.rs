//! Cancels work whose single steps take too long to wait for.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use evospec_core::{Control, Error};

/// How often the caller is asked whether to go on.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Tells a task that its result is no longer wanted.
#[derive(Default)]
pub(super) struct Interrupt(AtomicBool);

impl Interrupt {
    pub(super) fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Like [`Control::map`]. If tasks are `slow`, they run on other threads while this one reports,
/// and a cancellation reaches them midway.
pub(super) fn map<T: Send>(
    control: &mut Control,
    (stage, count): (&str, usize),
    slow: bool,
    task: impl Fn(usize, &Interrupt) -> T + Sync,
) -> Result<Vec<T>, Error> {
    let interrupt = Interrupt::default();
    if !slow {
        return control.map(stage, count, |index| task(index, &interrupt));
    }
    let (threads, done) = (control.thread_count(), AtomicUsize::new(0));
    let step = |index| {
        let result = (!interrupt.is_raised()).then(|| task(index, &interrupt));
        done.fetch_add(1, Ordering::Relaxed);
        result
    };
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        let work = || Control::default().threads(threads)?.map(stage, count, step);
        // Sending fails only after a cancellation, when the results are not wanted.
        scope.spawn(move || drop(sender.send(work())));
        loop {
            control
                .report(stage, done.load(Ordering::Relaxed), count)
                .inspect_err(|_| interrupt.0.store(true, Ordering::Relaxed))?;
            match receiver.recv_timeout(POLL_INTERVAL) {
                Ok(results) => return Ok(results?.into_iter().flatten().collect()),
                Err(RecvTimeoutError::Timeout) => {}
                // The worker panicked, and the scope passes that on.
                Err(RecvTimeoutError::Disconnected) => return Err(Error::Cancelled),
            }
        }
    })
}
