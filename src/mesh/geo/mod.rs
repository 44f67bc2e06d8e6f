//! Meshes from `.geo` scripts: runs Gmsh, and keeps its result in the user's cache folder.

mod guard;
mod script;
#[cfg(test)]
mod tests;

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Mesh, format};
use crate::{Error, Result};
use guard::Guard;
use script::Script;

/// Gmsh meshes up to three dimensions, and so stops at two if the geometry has no volume.
const OPTIONS: [&str; 6] = ["-3", "-format", "msh41", "-bin", "-v", "2"];

/// Without this, Gmsh goes on to mesh a script that has errors, which can take for ever.
const STOP_AT_AN_ERROR: [&str; 3] = ["-setnumber", "General.AbortOnError", "4"];

/// One mistake can cause many errors. At most this many are shown.
const ERRORS_SHOWN: usize = 5;

/// The mesh of a script, with numbers set as by Gmsh's `-setnumber`.
pub(crate) fn mesh(path: &Path, parameters: &[(String, f64)]) -> Result<Mesh> {
    let gmsh = Gmsh { program: "gmsh".into(), cache: cache_folder(), settings: settings_files() };
    gmsh.mesh(path, parameters).map_err(|error| error.in_file(path))
}

fn cache_folder() -> Option<PathBuf> {
    let variable =
        |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let usual = if cfg!(windows) {
        variable("LOCALAPPDATA")
    } else {
        let within = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
        variable("HOME").map(|home| home.join(within))
    };
    Some(variable("XDG_CACHE_HOME").or(usual)?.join("fcfv").join("meshes"))
}

/// Where Gmsh may keep the user's options, which it applies to every script.
fn settings_files() -> Vec<PathBuf> {
    let homes = ["GMSH_HOME", "HOME", "APPDATA"].map(std::env::var_os);
    let names = [".gmshrc", ".gmsh-options", "gmshrc", "gmsh-options"];
    homes.iter().flatten().flat_map(|home| names.map(|name| Path::new(home).join(name))).collect()
}

struct Gmsh {
    program: PathBuf,
    cache: Option<PathBuf>,
    settings: Vec<PathBuf>,
}

impl Gmsh {
    fn mesh(&self, path: &Path, parameters: &[(String, f64)]) -> Result<Mesh> {
        let script = Script::read(path)?;
        Error::gather(
            parameters.iter().filter_map(|(name, _)| script.check_parameter(name).err()),
        )?;
        let mut parameters = parameters.to_vec();
        parameters.sort_by(|a, b| a.0.cmp(&b.0));
        let mut arguments = OPTIONS.map(String::from).to_vec();
        for (name, value) in parameters {
            arguments.extend(["-setnumber".into(), name, format!("{value:e}")]);
        }

        let entry = script.fingerprint(&arguments, &self.settings).zip(self.cache.as_ref());
        let entry = entry.map(|(key, folder)| folder.join(format!("{key:032x}.msh")));
        // An entry that is missing or damaged is made again.
        if let Some(Ok(mesh)) = entry.as_deref().map(format::read) {
            return Ok(mesh);
        }
        let scratch = Scratch::new(self.cache.as_deref())?;
        let (output, guard) = (scratch.0.join("mesh.msh"), Guard::new(&scratch.0));
        self.run(&script.file_for_gmsh(&scratch.0)?, &arguments, &output, &guard)?;
        let mesh = format::read(&output)?;
        if let Some(entry) = entry {
            // The mesh is in hand, so a cache that cannot be written costs only time.
            _ = fs::rename(&output, entry);
        }
        Ok(mesh)
    }

    fn run(&self, script: &Path, arguments: &[String], output: &Path, guard: &Guard) -> Result<()> {
        let start = |program: &Path| {
            let mut command = Command::new(program);
            command.arg(script).args(STOP_AT_AN_ERROR).args(arguments).arg("-o").arg(output);
            guard.watch(&mut command);
            command.stdin(Stdio::null()).output()
        };
        let mut result = start(&self.program);
        if cfg!(windows) && result.is_err() {
            // The name under which pip installs it.
            result = start(&self.program.with_extension("bat"));
        }
        let Output { status, stdout, stderr } = result.map_err(|error| {
            let cause = match error.kind() {
                ErrorKind::NotFound => "there is no `gmsh` command on the PATH".into(),
                _ => format!("`gmsh` cannot be started: {error}"),
            };
            Error::new(format!("a .geo file needs Gmsh, but {cause}"))
                .help("install it with `sudo apt install gmsh` or `pip install gmsh`, or from https://gmsh.info")
        })?;

        // A script can switch the stop off again, so the log decides as well as the status.
        let log = String::from_utf8_lossy(&[stdout, stderr].join(&b'\n')).into_owned();
        let errors = log
            .lines()
            .filter_map(|line| line.strip_prefix("Error")?.trim_start().strip_prefix(':'));
        let mut errors: Vec<_> =
            errors.map(str::trim).take_while(|line| !line.starts_with("---")).collect();
        errors.dedup();
        if !errors.is_empty() {
            errors.truncate(ERRORS_SHOWN);
            return Err(Error::new(format!("Gmsh reports:\n    {}", errors.join("\n    "))).help(
                "correct the script; opening it in Gmsh shows the geometry and the whole log",
            ));
        }
        if !status.success() || !output.exists() {
            let last =
                log.lines().rfind(|line| !line.trim().is_empty()).unwrap_or("it printed nothing");
            return Err(Error::new(format!("Gmsh ended without a mesh ({status}): {last}"))
                .help("check that `gmsh --version` works, and that the mesh fits in memory"));
        }
        Ok(())
    }
}

/// A folder of this call's own, removed afterwards. It lies in the cache if it can, so that the
/// finished mesh enters the cache by one atomic rename.
struct Scratch(PathBuf);

impl Scratch {
    fn new(cache: Option<&Path>) -> Result<Self> {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let (process, count) = (std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        let name = format!("fcfv-{process}-{count}-{:08x}.partial", fastrand::u32(..));
        let make = |parent: &Path| {
            let folder = std::path::absolute(parent)?.join(&name);
            fs::create_dir_all(parent)?;
            fs::create_dir(&folder).map(|()| Self(folder))
        };
        match cache.map(make) {
            Some(Ok(scratch)) => Ok(scratch),
            _ => make(&std::env::temp_dir()).map_err(|error| {
                Error::new(format!("there is nowhere for Gmsh to write the mesh: {error}"))
                    .help("set XDG_CACHE_HOME to a folder that can be written")
            }),
        }
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.0);
    }
}
