//! Ends Gmsh and removes its folder if this process dies first, by whatever signal.

use std::path::Path;
use std::process::{Child, Command};

/// A shell that leads a process group, and waits on a pipe which closes when this process ends.
/// The group takes in Gmsh's wrapper scripts and the commands that a script runs.
pub(super) struct Guard(Option<Child>);

impl Guard {
    #[cfg(unix)]
    pub fn new(scratch: &Path) -> Self {
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;
        // Schedulers signal every process of a job, and this one must be the last to go.
        const SCRIPT: &str =
            "trap '' HUP INT TERM; read _; kill -s TERM 0; command -p rm -rf -- \"$1\"";
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", SCRIPT, "fcfv-guard"]).arg(scratch).process_group(0);
        Self(shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok())
    }

    #[cfg(not(unix))]
    pub fn new(_scratch: &Path) -> Self {
        Self(None)
    }

    /// Puts a command that is yet to start in the group.
    #[cfg_attr(not(unix), allow(unused_variables))]
    pub fn watch(&self, command: &mut Command) {
        #[cfg(unix)]
        if let Some(shell) = &self.0 {
            std::os::unix::process::CommandExt::process_group(command, shell.id() as i32);
        }
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        if let Some(shell) = &mut self.0 {
            _ = shell.kill();
            _ = shell.wait();
        }
    }
}
