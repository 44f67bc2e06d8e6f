//! Solving a case with the program, and reading its flow.

use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::Value;

use crate::support::{Sandbox, is_present, repository};

pub const SLIP_AEROFOIL: &str = "boundaries = { airfoil = 'slip-wall', farfield = 'far-field' }";
pub const NO_SLIP_AEROFOIL: &str =
    "boundaries = { airfoil = 'adiabatic-wall', farfield = 'far-field' }";

/// The results of one run.
pub struct Flow {
    pub summary: Value,
    pub status: Option<i32>,
    /// The case and what the program printed, for the message of a failure.
    pub story: String,
    sandbox: Sandbox,
}

/// The line of a case that names a real mesh, if those are present.
pub fn real_mesh(name: &str) -> Option<String> {
    let path = repository(&format!("../shared/meshes/{name}.su2"));
    is_present(&format!("the real mesh {name}"), path.is_file()).then(|| mesh_line(&path))
}

pub fn mesh_line(path: &Path) -> String {
    format!("mesh.file = {}", Value::from(path.to_string_lossy()))
}

impl Flow {
    /// Solves the case with these lines, which must converge.
    #[track_caller]
    pub fn solve(lines: &[&str]) -> Self {
        Self::attempt(lines).converged()
    }

    /// Runs on one thread, because the tests run side by side.
    pub fn attempt(lines: &[&str]) -> Self {
        Self::attempt_in(Sandbox::new(), lines, 1)
    }

    #[track_caller]
    pub fn attempt_in(sandbox: Sandbox, lines: &[&str], threads: usize) -> Self {
        let case = lines.join("\n");
        sandbox.write("case.toml", &case);
        let outcome = sandbox.fcfv(&format!("run case.toml --quiet --out out --threads {threads}"));
        let story = format!("\n{case}\n{}{}", outcome.stdout, outcome.stderr);
        assert!(matches!(outcome.status, Some(0 | 1)), "{story}");
        Self { summary: sandbox.json("out/summary.json"), status: outcome.status, story, sandbox }
    }

    /// What a successful run of `case.toml` through the library wrote to `out`.
    pub fn written_in(sandbox: Sandbox) -> Self {
        let (summary, story) = (sandbox.json("out/summary.json"), sandbox.read("case.toml"));
        Self { summary, status: Some(0), story, sandbox }
    }

    /// It converged, with positive density and pressure.
    #[track_caller]
    pub fn converged(self) -> Self {
        assert!(
            self.status == Some(0) && self.summary["converged"] == true,
            "not converged:{}",
            self.story
        );
        let at_floor = self.summary["stop_reason"] == "round-off";
        assert!(at_floor || self.get("residual") <= 1e-10, "{}", self.story);
        assert!(self.get("min_density") > 0.0, "{}", self.story);
        assert!(self.get("min_pressure") > 0.0, "{}", self.story);
        self
    }

    /// A number of the summary, such as `cl` or `errors/density`.
    #[track_caller]
    pub fn get(&self, key: &str) -> f64 {
        let found = self.summary.pointer(&format!("/{key}"));
        let Some(number) = found.and_then(Value::as_f64) else {
            panic!("{key} is not a number:{}", self.story)
        };
        number
    }

    #[track_caller]
    pub fn has_between(&self, key: &str, least: f64, most: f64) -> &Self {
        let found = self.get(key);
        assert!(
            (least..=most).contains(&found),
            "{key} is {found}, outside {least} to {most}:{}",
            self.story
        );
        self
    }

    #[track_caller]
    pub fn has(&self, key: &str, expected: f64, tolerance: f64) -> &Self {
        self.has_between(key, expected - tolerance, expected + tolerance)
    }

    /// A number is within this part of the expected one.
    #[track_caller]
    pub fn has_about(&self, key: &str, expected: f64, part: f64) -> &Self {
        self.has(key, expected, part * expected.abs())
    }

    #[track_caller]
    pub fn has_forces_of(&self, other: &Self, tolerance: f64) {
        for key in ["cl", "cd", "cm"] {
            self.has(key, other.get(key), tolerance);
        }
    }

    pub fn page(&self) -> String {
        self.sandbox.read("out/report.html")
    }

    pub fn history(&self, heading: &str) -> Vec<f64> {
        self.sandbox.numbers("out/history.csv", heading)
    }

    /// A column of `surface.csv`, each value after its x, for the faces between two x.
    #[track_caller]
    pub fn on_walls(&self, heading: &str, from: f64, to: f64) -> Vec<(f64, f64)> {
        let column = |heading| self.sandbox.numbers("out/surface.csv", heading);
        let faces = column("x").into_iter().zip(column(heading));
        let faces: Vec<_> = faces.filter(|(x, _)| (from..to).contains(x)).collect();
        assert!(!faces.is_empty(), "no wall between {from} and {to}");
        faces
    }

    /// A scalar of `solution.vtu`, for each cell.
    pub fn field(&self, name: &str) -> Vec<f64> {
        self.array(name, f64::from_le_bytes)
    }

    pub fn velocities(&self) -> Vec<[f64; 3]> {
        self.field("velocity").as_chunks().0.to_vec()
    }

    /// The mean of each cell's corners.
    pub fn centres(&self) -> Vec<[f64; 3]> {
        let points = self.field("points");
        let corners = self.array("connectivity", |bytes| u32::from_le_bytes(bytes) as usize);
        let ends = self.array("offsets", |bytes| u64::from_le_bytes(bytes) as usize);
        let centre = |(&start, &end): (&usize, &usize)| {
            let along = |i| corners[start..end].iter().map(move |node| 3 * node + i);
            [0, 1, 2].map(|i| along(i).map(|k| points[k]).sum::<f64>() / (end - start) as f64)
        };
        [0].iter().chain(&ends).zip(&ends).map(centre).collect()
    }

    fn array<T, const WIDTH: usize>(&self, name: &str, decode: fn([u8; WIDTH]) -> T) -> Vec<T> {
        const HEADER_BYTES: usize = 8;
        let file = self.sandbox.read("out/solution.vtu");
        let (_, rest) = file.split_once(&format!("Name=\"{name}\"")).unwrap();
        let bytes = STANDARD.decode(rest.split(['>', '<']).nth(1).unwrap());
        let bytes = bytes.unwrap();
        let items = bytes[HEADER_BYTES..].as_chunks().0;
        items.iter().copied().map(decode).collect()
    }
}

/// The largest of some numbers, or NaN if there are none or one is NaN.
pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let larger = |a: f64, b: f64| if a.is_nan() || a > b { a } else { b };
    values.into_iter().reduce(larger).unwrap_or(f64::NAN)
}
