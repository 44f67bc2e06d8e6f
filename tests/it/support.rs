//! Running the program in a scratch folder, and reading what it wrote.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use fcfv::{Case, Solution};
use serde_json::Value;
use tempfile::TempDir;

/// A small subsonic aerofoil, which converges in a moment.
pub const AEROFOIL: &str =
    "[mesh]\ngenerate = 'aerofoil'\ncells = 800\n[flow]\nmach = 0.5\nalpha = 2\n";

/// A working folder that is removed afterwards.
pub struct Sandbox(TempDir);

/// How the program ended.
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// With `text` in `case.toml`, whose results go to `results/case`.
    pub fn with_case(text: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("case.toml", text);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
    }

    /// The program, with the words of `arguments`, ready to start here.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fcfv"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    pub fn fcfv(&self, arguments: &str) -> Outcome {
        Outcome::of(&mut self.command(arguments))
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// A number from the `summary.json` in `folder`.
    pub fn figure(&self, folder: &str, key: &str) -> f64 {
        self.json(&format!("{folder}/summary.json"))[key].as_f64().unwrap()
    }

    /// A column of a CSV file.
    pub fn column(&self, name: &str, heading: &str) -> Vec<String> {
        let mut table = csv::Reader::from_path(self.path(name)).unwrap();
        let index = table.headers().unwrap().iter().position(|own| own == heading);
        let index = index.unwrap_or_else(|| panic!("{name} has no column {heading}"));
        table.records().map(|row| row.unwrap()[index].to_owned()).collect()
    }

    pub fn numbers(&self, name: &str, heading: &str) -> Vec<f64> {
        self.column(name, heading).iter().map(|cell| cell.parse().unwrap()).collect()
    }

    /// The files of a folder that are not hidden, with their contents.
    pub fn snapshot(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let names = fs::read_dir(self.path(folder))
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let with_content =
            |name: String| Some((name.clone(), fs::read(self.path(folder).join(name)).ok()?));
        names.filter(|name| !name.starts_with('.')).filter_map(with_content).collect()
    }
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    /// It exited as for bad input, with `reason` on standard error and no result.
    #[track_caller]
    pub fn refuses(self, reason: &str) {
        let Self { stdout, stderr, .. } = self.exits(2);
        assert!(stderr.contains(reason) && stdout.is_empty(), "{reason}:\n{stdout}\n{stderr}");
    }
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "{found} is not within {tolerance} of {expected}"
    );
}

/// A path in the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Whether something from outside the repository is there. If not, the test says that it skips,
/// or fails where `CI` is set.
pub fn is_present(what: &str, present: bool) -> bool {
    if !present {
        assert!(std::env::var_os("CI").is_none(), "{what} is missing");
        eprintln!("skipped: {what} is missing");
    }
    present
}

/// The solution of a case, which must converge.
#[track_caller]
pub fn solved(case: &Case) -> Solution {
    let solution = case.solve().unwrap();
    assert!(solution.summary().converged, "{:?}", solution.summary());
    solution
}
