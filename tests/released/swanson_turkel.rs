//! A flux in the simple form, which gives τ for each family of waves. This is the whole `fcfv`
//! program, with one more flux:
//!
//! ```sh
//! cargo run --release --example swanson_turkel -- \
//!     verify cases/naca0012-transonic.toml --set scheme.flux=swanson-turkel
//! ```

use fcfv::{Face, Flux, PerWave, Scalar};

/// The least damping of the acoustic waves, Vₙ, as a part of the spectral radius.
const ACOUSTIC_LIMIT: f64 = 0.25;

/// The least damping of the entropy and shear waves, Vₗ.
const LINEAR_LIMIT: f64 = 0.025;

/// Matrix dissipation: each wave is damped by its own speed, but by no less than a part of the
/// fastest one's, so that sonic and stagnation points keep some damping.
///
/// Swanson and Turkel, *On central-difference and upwind schemes*, J. Comput. Phys. 101 (1992).
pub struct SwansonTurkel;

impl Flux for SwansonTurkel {
    #[inline(always)]
    fn stabilisation<S: Scalar>(&self, face: &Face<S>) -> PerWave<S> {
        let speed = face.trace.wave_speeds().map(|speed| speed.abs());
        let radius = face.trace.spectral_radius();
        PerWave {
            slow: speed.slow.max(radius * ACOUSTIC_LIMIT),
            shear: speed.shear.max(radius * LINEAR_LIMIT),
            fast: speed.fast.max(radius * ACOUSTIC_LIMIT),
        }
    }
}

fn main() -> std::process::ExitCode {
    fcfv::Cli::new().flux("swanson-turkel", SwansonTurkel).run()
}
