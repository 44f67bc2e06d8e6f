//! How often a turbulent cold start converges with default settings, and in how many steps.
//!
//! `cargo bench --bench turbulent -- [COUNT]` solves that many NACA sections and flows, 200 by default,
//! drawn with a fixed seed, one on each core. `FCFV` names another program to drive. The exit status is
//! 1 if too few converge, or the median takes too many steps.

mod support;

use std::process::ExitCode;

use fastrand::Rng;
use support::{Run, on_each_core};

const REQUIRED_RATE: f64 = 0.98;
const MOST_MEDIAN_STEPS: f64 = 40.;
const CELLS: usize = 10_000;
const PATIENCE_SECONDS: f64 = 120.;

/// Roughly where a section of this thickness, in per cent, stalls or buffets. Thin ones stall early at
/// the nose, and from Mach 0.3 a shock does it earlier still.
fn highest_incidence(thickness: u32, mach: f64) -> f64 {
    f64::from(thickness + 2).min(14.) * (1. - 1.7 * (mach - 0.3).max(0.))
}

/// A name, and the case.
fn draw(random: &mut Rng) -> (String, String) {
    let (camber, thickness) = (random.u32(0..=4), random.u32(8..=18));
    let naca = format!("{camber}{}{thickness:02}", if camber > 0 { random.u32(3..=5) } else { 0 });
    let (mach, reynolds) = (0.1 + 0.7 * random.f64(), 1e6 * 20_f64.powf(random.f64()));
    let alpha = -2. + (highest_incidence(thickness, mach) + 2.) * random.f64();
    let flow = format!("mach = {mach:.3}, alpha = {alpha:.2}, reynolds = {reynolds:.2e}");
    let case = format!(
        "mesh = {{ generate = 'aerofoil', naca = '{naca}', cells = {CELLS} }}
        flow = {{ {flow}, turbulence = 'spalart-allmaras' }}"
    );
    (format!("NACA {naca}, {flow}"), case)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() -> ExitCode {
    let count = support::arguments()
        .first()
        .map_or(Some(200), |word| word.parse().ok().filter(|&count| count > 0));
    let count: usize = count.unwrap_or_else(|| support::refuse("give the number of cases"));
    let mut random = Rng::with_seed(1);
    let cases: Vec<_> = (0..count).map(|_| draw(&mut random)).collect();
    let runs = on_each_core(&cases, |(name, case)| {
        let run = Run::within(case, 1, PATIENCE_SECONDS);
        let [steps, cl, cd] = ["total_steps", "cl", "cd"].map(|key| run.figure(key));
        let verdict = if run.converged() { "" } else { "FAILED: " };
        println!(
            "{name:<60} {steps:>4} steps, Cl {cl:>7.4}, Cd {cd:.5}, {:>5.1} s  {verdict}{}",
            run.cost.seconds,
            run.stop_reason()
        );
        run
    });
    let converged = runs.iter().filter(|run| run.converged()).count();
    let steps = |key| {
        median(
            runs.iter()
                .map(|run| if run.converged() { run.figure(key) } else { f64::INFINITY })
                .collect(),
        )
    };
    println!(
        "\n{converged} of {count} converged. The median takes {} steps ({} with those on coarser meshes) and {:.1} s.",
        steps("newton_steps"),
        steps("total_steps"),
        median(runs.iter().map(|run| run.cost.seconds).collect()),
    );
    let is_passed = converged as f64 >= REQUIRED_RATE * count as f64
        && steps("total_steps") <= MOST_MEDIAN_STEPS;
    ExitCode::from(u8::from(!is_passed))
}
