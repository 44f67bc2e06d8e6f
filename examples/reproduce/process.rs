//! Finding programs, running them, and measuring what they take.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::{ROOT, Result};

const POLL: Duration = Duration::from_millis(5);

pub fn on_path(name: &str) -> Option<PathBuf> {
    let name = format!("{name}{}", std::env::consts::EXE_SUFFIX);
    let path = std::env::var_os("PATH")?;
    let mut files = std::env::split_paths(&path).map(|folder| folder.join(&name));
    std::path::absolute(files.find(|file| file.is_file())?).ok()
}

/// Has Cargo bring the release build of the program up to date, and say where it is.
pub fn build_fcfv() -> Result<PathBuf> {
    let built = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
        .args(["build", "--release", "--bin", "fcfv"])
        .arg("--message-format=json-render-diagnostics")
        .current_dir(ROOT)
        .stderr(Stdio::inherit())
        .output()
        .map_err(|cause| format!("cargo: {cause}; name the program with --fcfv"))?;
    String::from_utf8_lossy(&built.stdout)
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line).ok())
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .ok_or("fcfv could not be built; name the program with --fcfv".into())
}

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The cores and their make, such as "2 cores of AMD EPYC".
pub fn hardware() -> String {
    let facts = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = facts.lines().find(|line| line.starts_with("model name"));
    let model = model.and_then(|line| line.split_once(':'));
    let model = model.map_or(std::env::consts::ARCH, |(_, name)| name.trim());
    format!("{} cores of {model}", cores())
}

/// Runs `command` with both of its outputs in `log`, and gives its exit `status`, its `seconds`,
/// its `cpu_seconds` and its peak memory in `bytes`. What is unknown is null.
pub fn measure(command: &mut Command, log: &Path, limit: Option<Duration>) -> io::Result<Value> {
    let log = File::create(log)?;
    command.stdout(log.try_clone()?).stderr(log);
    let start = Instant::now();
    let deadline = limit.and_then(|limit| start.checked_add(limit));
    let (status, usage) = wait(command.spawn()?, deadline)?;
    let (seconds, (bytes, cpu)) = (start.elapsed().as_secs_f64(), usage.unzip());
    Ok(json!({ "status": status, "seconds": seconds, "cpu_seconds": cpu, "bytes": bytes }))
}

/// The exit status, and the peak bytes with the processor's seconds.
type Ending = (Option<i32>, Option<(f64, f64)>);

/// At the deadline the child gets SIGTERM, on which fcfv writes its files and ends.
#[cfg(unix)]
fn wait(child: Child, mut deadline: Option<Instant>) -> io::Result<Ending> {
    let unit = if cfg!(target_os = "macos") { 1. } else { 1024. };
    let (id, mut status) = (child.id() as libc::pid_t, 0);
    loop {
        // SAFETY: `rusage` is plain integers, and both pointers outlive the call.
        let (waited, usage) = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            let waited = libc::wait4(id, &mut status, libc::WNOHANG, &mut usage);
            (waited, usage)
        };
        if waited < 0 {
            return Err(io::Error::last_os_error());
        }
        if waited > 0 {
            let code = libc::WIFEXITED(status).then(|| libc::WEXITSTATUS(status));
            let times = [usage.ru_utime, usage.ru_stime];
            let cpu =
                times.iter().map(|time| time.tv_sec as f64 + 1e-6 * time.tv_usec as f64).sum();
            return Ok((code, Some((usage.ru_maxrss as f64 * unit, cpu))));
        }
        if deadline.take_if(|end| Instant::now() > *end).is_some() {
            // SAFETY: the child has not been reaped, so the id is still its own.
            unsafe { libc::kill(id, libc::SIGTERM) };
        }
        std::thread::sleep(POLL);
    }
}

#[cfg(not(unix))]
fn wait(mut child: Child, mut deadline: Option<Instant>) -> io::Result<Ending> {
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok((status.code(), None));
        }
        if deadline.take_if(|end| Instant::now() > *end).is_some() {
            child.kill()?;
        }
        std::thread::sleep(POLL);
    }
}
