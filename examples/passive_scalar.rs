//! One more equation: a dye, which is released at a spot, carried by the gas and diffused. This is
//! the whole `fcfv` program, and its `solution.vtu` gains the field `dye`:
//!
//! ```sh
//! cargo run --release --example passive_scalar -- \
//!     verify cases/naca0012-viscous.toml --set flow.equations=dye --set mesh.cells=3000
//! ```

use std::f64::consts::TAU;

use fcfv::{Carried, Equations, Fluid, Point, Scalar};

/// The ratio of the gas's viscosity to the dye's diffusivity.
const SCHMIDT: f64 = 0.7;

/// The standard deviation of the spot, in mesh units.
const WIDTH: f64 = 0.1;

/// The gas's own equations, and one for the part of its mass that is dye.
pub struct Dye {
    /// Where it is released. In 3D that is a line along z.
    pub spot: [f64; 2],
    /// The mass that is released in a unit of time.
    pub rate: f64,
}

impl Equations for Dye {
    const SCALARS: usize = 1;

    fn scalar(&self, _: usize) -> Carried {
        Carried::new("dye")
    }

    #[inline(always)]
    fn diffusivity<S: Scalar>(&self, _: usize, fluid: &Fluid<S>) -> S {
        fluid.viscosity / SCHMIDT
    }

    fn production<S: Scalar>(&self, _: usize, point: &Point<S>) -> S {
        let [x, y] = [0, 1].map(|i| (point.position[i] - self.spot[i]) / WIDTH);
        ((x * x + y * y) * -0.5).exp() * (self.rate / (TAU * WIDTH * WIDTH))
    }
}

fn main() -> std::process::ExitCode {
    fcfv::Cli::new().equations("dye", Dye { spot: [-0.5, 0.0], rate: 0.1 }).run()
}
