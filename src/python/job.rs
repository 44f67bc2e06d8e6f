//! Work that leaves the interpreter free: for its other threads, and to hear Ctrl-C.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use crate::machine::parallel;
use crate::post::solution::Controls;

pyo3::create_exception!(
    fcfv,
    Error,
    PyException,
    "Bad input, or work that could not be done. The message says what, where, and what to do."
);

/// Python runs its signal handlers only when it is asked to. This is too short a wait to notice.
const BETWEEN_SIGNALS: Duration = Duration::from_millis(50);

pub(super) fn raise(error: crate::Error) -> PyErr {
    let message = error.to_string();
    Error::new_err(message.strip_prefix("error: ").unwrap_or(&message).to_owned())
}

/// How to run some work.
#[derive(Clone, Copy, Default)]
pub(super) struct Job {
    /// `None` is one for each core.
    pub threads: Option<usize>,
    /// Whether the work has files to finish, so that the first Ctrl-C waits for it. Any other is
    /// told to stop, and left to.
    pub saves: bool,
}

impl Job {
    pub fn on(threads: Option<usize>) -> Self {
        Self { threads, saves: false }
    }

    /// Each job has a pool of its own. One that was kept, as rayon's global one is, would have no
    /// threads in a forked process, and its work would wait for ever.
    pub fn run<R: Send + 'static>(
        self,
        py: Python<'_>,
        work: impl FnOnce(Controls<'static>) -> crate::Result<R> + Send + 'static,
    ) -> PyResult<R> {
        let pool = parallel::own_pool(self.threads).map_err(|cause| {
            raise(
                crate::Error::new(format!("cannot start the threads: {cause}"))
                    .help("ask for fewer"),
            )
        })?;
        let (interrupt, (sender, receiver)) = (Arc::new(AtomicBool::new(false)), mpsc::channel());
        let controls = Controls { interrupt: Some(interrupt.clone()), ..Controls::default() };
        // A panic that reached rayon would abort the process.
        pool.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(controls)))));
        py.detach(move || {
            let mut signal = None;
            let outcome = loop {
                match receiver.recv_timeout(BETWEEN_SIGNALS) {
                    Ok(outcome) => break outcome,
                    Err(mpsc::RecvTimeoutError::Disconnected) => break Err(Box::new("no result")),
                    Err(mpsc::RecvTimeoutError::Timeout) => {}
                }
                // A daemon thread cannot attach to an interpreter that is shutting down.
                if let Some(Err(raised)) = Python::try_attach(|py| py.check_signals()) {
                    if interrupt.swap(true, Ordering::Relaxed) || !self.saves {
                        return Err(raised);
                    }
                    signal = Some(raised);
                }
            };
            let result = outcome.unwrap_or_else(|panic| Err(bug(&*panic))).map_err(raise)?;
            signal.map_or(Ok(result), Err)
        })
    }
}

fn bug(panic: &(dyn Any + Send)) -> crate::Error {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let cause = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
    crate::Error::new(format!("fcfv has a bug: {cause}")).help("please report it, with the case")
}
