//! A flux in the general form, which may be any function of the cell's state, the trace and the
//! normal. This is the whole `fcfv` program, with one more flux:
//!
//! ```sh
//! cargo run --release --example steger_warming -- \
//!     verify cases/naca0012-transonic.toml --set scheme.flux=steger-warming
//! ```

use fcfv::{Conserved, Flux, Scalar, States};

/// Rounds off |λ| at sonic and stagnation points, as a part of the speed of sound.
const ROUNDING: f64 = 0.3;

/// Flux vector splitting, F⁺(U) + F⁻(Û): the waves that leave the cell carry its state, and those
/// that enter carry the trace.
///
/// Steger and Warming, *Flux vector splitting of the inviscid gasdynamic equations with
/// application to finite-difference methods*, J. Comput. Phys. 40 (1981).
pub struct StegerWarming;

impl Flux for StegerWarming {
    fn hybrid<S: Scalar>(&self, states: &States<S>) -> Option<Conserved<S>> {
        Some(split(*states, states.cell, 1.0) + split(*states, states.trace, -1.0))
    }
}

/// F±(U) = A±(U) U, where A± has the eigenvalues (λ ± |λ|)/2.
fn split<S: Scalar>(mut states: States<S>, state: Conserved<S>, sign: f64) -> Conserved<S> {
    // `scale_waves` works with the waves of the trace.
    states.trace = state;
    let side = states.face().trace;
    let rounding = (side.c * ROUNDING).powi(2);
    let part = |speed: S| (speed + (speed * speed + rounding).sqrt() * sign) * 0.5;
    states.scale_waves(side.wave_speeds().map(part), &state)
}

fn main() -> std::process::ExitCode {
    fcfv::Cli::new().flux("steger-warming", StegerWarming).run()
}
