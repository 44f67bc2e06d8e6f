//! A manufactured solution of one's own. The solver differentiates it for the source term, takes
//! the boundary values from it, and measures errors against it:
//!
//! ```sh
//! cargo run --release --example exact_solution -- \
//!     study cases/couette.toml --set flow.exact=vortex --levels 3
//! ```

use fcfv::{ExactSolution, Parameters, Primitive, Scalar};

/// The vortex's radius, and its swirl at that radius.
const RADIUS: f64 = 0.4;
const SWIRL: f64 = 0.2;

/// An isentropic vortex in the middle of the unit square, which the source holds in place against
/// an oblique stream.
pub struct Vortex;

impl ExactSolution for Vortex {
    fn state<S: Scalar>(&self, [x, y, _]: [S; 3], flow: &Parameters) -> Primitive<S> {
        let Parameters { mach, gamma, .. } = *flow;
        let (x, y) = ((x - 0.5) / RADIUS, (y - 0.5) / RADIUS);
        let swirl = ((-x * x - y * y + 1.0) * 0.5).exp() * SWIRL;
        // T/T∞, for which the pressure balances the centrifugal force.
        let temperature = -swirl * swirl * (0.5 * (gamma - 1.0) * mach * mach) + 1.0;
        let density = temperature.powf(1.0 / (gamma - 1.0));
        Primitive {
            density,
            velocity: [-y * swirl + 0.8, x * swirl + 0.6, S::from(0.0)],
            pressure: density * temperature / (gamma * mach * mach),
        }
    }
}

fn main() -> std::process::ExitCode {
    fcfv::Cli::new().exact_solution("vortex", Vortex).run()
}
