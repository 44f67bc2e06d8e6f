//! Ctrl-C and SIGTERM. The first asks a solve to stop and save, and a second exits at once.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};

use super::{Status, console};

/// `timeout` and batch systems signal both a process and its group. Signals this close together
/// are one request.
const ECHO: Duration = Duration::from_millis(250);

pub(super) struct Signals {
    /// Whether a signal ends the process on the spot.
    exit_at_once: Arc<AtomicBool>,
    pub interrupt: Arc<AtomicBool>,
}

impl Signals {
    /// Takes over the signals. Until [`defer`](Self::defer) there is nothing to save.
    pub fn install() -> &'static Self {
        static SIGNALS: OnceLock<Signals> = OnceLock::new();
        let signals = SIGNALS.get_or_init(|| {
            let signals = Self { exit_at_once: Arc::default(), interrupt: Arc::default() };
            // Should this fail, a signal ends the process, and the last restart file remains.
            for signal in [SIGINT, SIGTERM] {
                _ = signal_hook::flag::register_conditional_shutdown(
                    signal,
                    Status::Interrupted as i32,
                    signals.exit_at_once.clone(),
                );
                _ = signal_hook::flag::register(signal, signals.interrupt.clone());
            }
            // Past `ulimit -f`, a write should fail as on a full disk, and not end the process.
            #[cfg(unix)]
            let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
            let (exit_at_once, interrupt) =
                (signals.exit_at_once.clone(), signals.interrupt.clone());
            _ = std::thread::Builder::new().spawn(move || watch(&interrupt, &exit_at_once));
            signals
        });
        signals.release();
        signals
    }

    /// From now on the first signal only sets `interrupt`.
    pub fn defer(&self) {
        self.exit_at_once.store(false, SeqCst);
    }

    /// From now on a signal ends the process again.
    pub fn release(&self) {
        self.exit_at_once.store(true, SeqCst);
        self.interrupt.store(false, SeqCst);
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(SeqCst)
    }
}

/// Arms the second signal some time after the first. A signal handler cannot wait or print.
fn watch(interrupt: &AtomicBool, exit_at_once: &AtomicBool) {
    loop {
        let is_pending = interrupt.load(SeqCst) && !exit_at_once.load(SeqCst);
        std::thread::sleep(ECHO);
        if is_pending && !exit_at_once.swap(true, SeqCst) {
            console::note(
                "stopping after this step, to save the results; interrupt again to exit at once",
            );
        }
    }
}
