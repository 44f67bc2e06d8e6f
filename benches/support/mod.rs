//! Running whole programs and measuring them, for the benchmarks that drive `fcfv`.

// Each benchmark is a crate of its own, and uses a part of this module.
#![allow(dead_code)]

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

/// The arguments after `--`, without the flag that `cargo bench` adds.
pub fn arguments() -> Vec<String> {
    let own = std::env::args().skip(1);
    own.filter(|word| word != "--bench").collect()
}

/// Whether `name` holds every one of `filters`, but none of those that start with `!`.
pub fn is_chosen(name: &str, filters: &[String]) -> bool {
    filters.iter().all(|filter| match filter.strip_prefix('!') {
        Some(unwanted) => !name.contains(unwanted),
        None => name.contains(filter.as_str()),
    })
}

/// Ends the benchmark as `fcfv` ends on bad input.
pub fn refuse(message: &str) -> ! {
    eprintln!("error: {message}");
    std::process::exit(2)
}

/// The absolute path of a file or folder that must exist.
pub fn existing(path: impl AsRef<Path>) -> PathBuf {
    let path = path.as_ref();
    fs::canonicalize(path).unwrap_or_else(|cause| refuse(&format!("{}: {cause}", path.display())))
}

/// The number of cores.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// What a whole process took.
#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// The peak resident memory; NaN where the system does not say.
    pub bytes: f64,
}

/// Runs `command` in `folder`, with both of its outputs in the file `log` there.
pub fn measure(command: &mut Command, folder: &Path) -> Cost {
    measure_within(command, folder, f64::INFINITY).0
}

/// As [`measure`], but kills the process after `limit` seconds, and says whether it did.
fn measure_within(command: &mut Command, folder: &Path, limit: f64) -> (Cost, bool) {
    let log = File::create(folder.join("log")).unwrap();
    command.current_dir(folder);
    command.stdout(log.try_clone().unwrap()).stderr(log);
    let start = Instant::now();
    let mut child =
        command.spawn().unwrap_or_else(|cause| refuse(&format!("{command:?}: {cause}")));
    let mut killed = false;
    loop {
        let ended = reap(&mut child, killed || limit.is_infinite());
        let seconds = start.elapsed().as_secs_f64();
        match ended {
            Some(bytes) => return (Cost { seconds, bytes }, killed),
            None if seconds > limit => killed = child.kill().is_ok(),
            None => std::thread::sleep(Duration::from_millis(10)),
        }
    }
}

/// The peak memory of `child` once it has ended, after which it must not be used.
#[cfg(unix)]
fn reap(child: &mut Child, wait: bool) -> Option<f64> {
    let unit = if cfg!(target_os = "macos") { 1. } else { 1024. };
    let options = if wait { 0 } else { libc::WNOHANG };
    // SAFETY: `rusage` is plain integers, and both pointers outlive the call.
    let (ended, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(child.id() as libc::pid_t, &mut 0, options, &mut usage), usage)
    };
    assert!(ended >= 0, "{}", std::io::Error::last_os_error());
    (ended > 0).then_some(usage.ru_maxrss as f64 * unit)
}

#[cfg(not(unix))]
fn reap(child: &mut Child, wait: bool) -> Option<f64> {
    let status = if wait { child.wait().map(Some) } else { child.try_wait() };
    status.unwrap().map(|_| f64::NAN)
}

/// The program that `FCFV` names, or else the one built with the benchmark.
pub fn fcfv() -> Command {
    Command::new(std::env::var_os("FCFV").map_or(env!("CARGO_BIN_EXE_fcfv").into(), existing))
}

/// One `fcfv run`.
pub struct Run {
    pub cost: Cost,
    /// Its `summary.json`; null if it wrote none.
    pub summary: Value,
    /// What it printed.
    pub log: String,
    /// Whether it was stopped at its time limit.
    pub killed: bool,
}

impl Run {
    /// Runs the text of a case file in a scratch folder.
    pub fn of(case: &str, threads: usize) -> Self {
        Self::within(case, threads, f64::INFINITY)
    }

    /// As [`Run::of`], for at most `limit` seconds.
    pub fn within(case: &str, threads: usize, limit: f64) -> Self {
        let scratch = TempDir::new().unwrap();
        let folder = scratch.path();
        fs::write(folder.join("case.toml"), case).unwrap();
        let mut command = fcfv();
        command.args(["run", "case.toml", "--quiet", "--out", "out", "--threads"]);
        let (cost, killed) = measure_within(command.arg(threads.to_string()), folder, limit);
        let read = |name| fs::read_to_string(folder.join(name)).unwrap_or_default();
        Self {
            cost,
            summary: serde_json::from_str(&read("out/summary.json")).unwrap_or_default(),
            log: read("log"),
            killed,
        }
    }

    pub fn converged(&self) -> bool {
        !self.killed && self.summary["converged"] == true
    }

    /// A number of the summary; NaN if it is not there.
    pub fn figure(&self, key: &str) -> f64 {
        self.summary[key].as_f64().unwrap_or(f64::NAN)
    }

    /// Why it stopped, or the start of what it printed if it wrote no summary.
    pub fn stop_reason(&self) -> String {
        match self.summary["stop_reason"].as_str() {
            _ if self.killed => "killed at the time limit".to_owned(),
            Some(reason) => reason.to_owned(),
            None => self.log.trim().lines().take(2).collect::<Vec<_>>().join(" "),
        }
    }
}

/// The line of a case file that names a mesh file.
pub fn mesh_file(path: &Path) -> String {
    // A JSON string is a TOML string too.
    format!("mesh.file = {}\n", Value::from(path.to_string_lossy()))
}

/// The results of `work` on every item, in the order in which they end.
pub fn on_each_core<'a, T: Sync, R: Send>(
    items: &'a [T],
    work: impl Fn(&'a T) -> R + Sync,
) -> Vec<R> {
    let (waiting, done) = (Mutex::new(items.iter()), Mutex::new(Vec::new()));
    let next = || waiting.lock().unwrap().next();
    std::thread::scope(|scope| {
        for _ in 0..cores() {
            scope.spawn(|| {
                while let Some(item) = next() {
                    let result = work(item);
                    done.lock().unwrap().push(result);
                }
            });
        }
    });
    done.into_inner().unwrap()
}
