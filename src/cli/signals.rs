//! Signals ask a solve to stop and save. A second Ctrl-C or SIGTERM exits at once.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::{Status, console};

/// `timeout` and batch systems signal both a process and its group. Signals this close together
/// are one request.
const ECHO: Duration = Duration::from_millis(250);

#[derive(Default)]
pub(super) struct Signals {
    /// Whether there is nothing to save, so that any signal ends the process on the spot.
    idle: Arc<AtomicBool>,
    /// Whether Ctrl-C or SIGTERM has come.
    asked: Arc<AtomicBool>,
    /// Whether they end the process on the spot.
    exit_at_once: Arc<AtomicBool>,
    pub interrupt: Arc<AtomicBool>,
}

impl Signals {
    /// Takes over the signals. Until [`defer`](Self::defer) there is nothing to save.
    pub fn install() -> &'static Self {
        static SIGNALS: OnceLock<Signals> = OnceLock::new();
        let signals = SIGNALS.get_or_init(|| {
            let signals = Self::default();
            for signal in [SIGINT, SIGTERM] {
                signals.take_over(signal, &signals.exit_at_once);
                _ = flag::register(signal, signals.asked.clone());
            }
            #[cfg(unix)]
            {
                // These repeat with no one asking: SIGXCPU comes each second. Under `nohup`, a
                // run must outlive its terminal.
                let notices = [libc::SIGHUP, libc::SIGXCPU].into_iter();
                for signal in notices.filter(|&signal| !is_ignored(signal)) {
                    signals.take_over(signal, &signals.idle);
                }
                // Past `ulimit -f`, a write should fail as on a full disk, and not end the process.
                _ = flag::register(libc::SIGXFSZ, Arc::default());
            }
            let (exit_at_once, asked) = (signals.exit_at_once.clone(), signals.asked.clone());
            _ = std::thread::Builder::new().spawn(move || watch(&asked, &exit_at_once));
            signals
        });
        signals.release();
        signals
    }

    /// Should this fail, the signal ends the process, and the last restart file remains.
    fn take_over(&self, signal: i32, exits: &Arc<AtomicBool>) {
        _ = flag::register_conditional_shutdown(signal, Status::Interrupted as i32, exits.clone());
        _ = flag::register(signal, self.interrupt.clone());
    }

    /// From now on the first signal only sets `interrupt`.
    pub fn defer(&self) {
        self.idle.store(false, SeqCst);
        self.exit_at_once.store(false, SeqCst);
    }

    /// From now on a signal ends the process again.
    pub fn release(&self) {
        self.idle.store(true, SeqCst);
        self.exit_at_once.store(true, SeqCst);
        self.asked.store(false, SeqCst);
        self.interrupt.store(false, SeqCst);
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(SeqCst)
    }
}

#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Arms the second signal some time after the first. A signal handler cannot wait or print.
fn watch(asked: &AtomicBool, exit_at_once: &AtomicBool) {
    loop {
        let is_pending = asked.load(SeqCst) && !exit_at_once.load(SeqCst);
        std::thread::sleep(ECHO);
        if is_pending && !exit_at_once.swap(true, SeqCst) {
            console::note(
                "stopping after this step, to save the results; interrupt again to exit at once",
            );
        }
    }
}
