//! Newton's progress on standard error: a live bar on a terminal, and plain lines elsewhere.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::console;
use crate::Step;
use crate::assemble::settings::Settings;
use crate::post::solution::{Progress, Stage};

const BAR_LENGTH: u64 = 100;
const TEMPLATE: &str = "{elapsed:>3} {bar:12} {wide_msg}";

/// Shows one solve, and clears its bar when dropped.
pub(super) struct Display {
    bar: ProgressBar,
}

impl Display {
    pub fn new() -> Self {
        // indicatif hides the bar where standard error is no terminal.
        let bar = ProgressBar::new(BAR_LENGTH).with_message("setting up");
        if !bar.is_hidden() {
            bar.set_style(
                ProgressStyle::with_template(TEMPLATE)
                    .unwrap_or_else(|_| ProgressStyle::default_bar()),
            );
            bar.enable_steady_tick(Duration::from_millis(500));
        }
        Self { bar }
    }

    /// Prints a line above the bar.
    pub fn say(&self, text: &str) {
        self.bar.suspend(|| console::note(text));
    }

    pub fn observer(&self, settings: &Settings) -> Progress {
        let (bar, tolerance) = (self.bar.clone(), settings.solver.tolerance);
        let has_forces = !settings.forces.boundaries.is_empty();
        let current = Mutex::new(Stage::Main);
        Arc::new(move |stage, step| {
            if let Stage::Time { time, end } = stage {
                let (part, line) =
                    ((time / end * BAR_LENGTH as f64) as u64, time_line(step, time, has_forces));
                // Thousands of steps would flood a log.
                if bar.is_hidden() && (part > bar.position() || step.step == 1) {
                    console::note(&line);
                }
                bar.set_position(part);
                return bar.set_message(line);
            }
            let previous = std::mem::replace(
                &mut *current.lock().unwrap_or_else(PoisonError::into_inner),
                stage,
            );
            if stage != previous {
                bar.suspend(|| console::note(heading(stage)));
            }
            if bar.is_hidden() {
                console::note(line(step, has_forces));
            } else {
                // The bar fills with the orders of magnitude that the residual has fallen.
                let part = (step.residual.ln() / tolerance.ln()).clamp(0.0, 1.0);
                bar.set_position((part * BAR_LENGTH as f64) as u64);
                bar.set_message(line(step, has_forces));
            }
        })
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

fn heading(stage: Stage) -> String {
    match stage {
        Stage::Coarse { cells } => format!("on a coarser mesh of {cells} cells"),
        Stage::Continuation => "with a more dissipative scheme".to_owned(),
        Stage::Main | Stage::Time { .. } => "on the case's own mesh and scheme".to_owned(),
    }
}

fn forces(step: &Step, has_forces: bool) -> String {
    let [cl, cd] = [step.cl, step.cd].map(console::coefficient);
    if has_forces { format!("  Cl {cl}  Cd {cd}") } else { String::new() }
}

fn time_line(step: &Step, time: f64, has_forces: bool) -> String {
    format!("time step {:>4}  time {:<10}{}", step.step, time as f32, forces(step, has_forces))
}

fn line(step: &Step, has_forces: bool) -> String {
    let mut line = format!(
        "step {:>3}  residual {:<8.2e}{}",
        step.step,
        step.residual,
        forces(step, has_forces)
    );
    if step.step > 0 {
        line += &format!("  CFL {:<6.1e}  Krylov {:>3}", step.cfl, step.krylov_iterations);
        if step.step_length == 0.0 {
            line += "  rejected";
        } else if step.step_length < 1.0 {
            line += &format!("  length {:.2}", step.step_length);
        }
    }
    line
}
