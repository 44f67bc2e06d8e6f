//! A boundary condition of one's own: an inlet with a velocity profile. This is the whole `fcfv`
//! program, with one more condition. In a channel it gives Poiseuille flow:
//!
//! ```sh
//! cat > channel.toml <<END
//! mesh.generate = "square"
//! flow = { mach = 0.05, reynolds = 50 }
//! scheme.order = 2
//! [boundaries]
//! left = "parabolic-inlet"
//! right = "pressure-outlet"
//! bottom = "isothermal-wall"
//! top = "isothermal-wall"
//! END
//! cargo run --release --example boundary_condition -- run channel.toml
//! ```

use fcfv::{BoundaryCondition, BoundaryFace, BoundaryKind, Conserved, Primitive, Scalar};

/// A subsonic inlet between walls at y = 0 and y = `height`. Its mean speed and its temperature are
/// the free stream's.
pub struct ParabolicInlet {
    /// In mesh units.
    pub height: f64,
}

impl BoundaryCondition for ParabolicInlet {
    fn kind(&self) -> BoundaryKind {
        BoundaryKind::Open
    }

    fn trace<S: Scalar>(&self, face: &BoundaryFace<S>) -> Conserved<S> {
        let y = face.position[1] / self.height;
        let velocity = face.normal.map(|outward| outward * y * (y - 1.0) * 6.0);
        // One wave leaves through a subsonic inlet, so one value must come from the cell.
        let pressure = face.inside().pressure;
        let density = face.free_stream.density * pressure / face.free_stream.pressure;
        face.gas.conserved(&Primitive { density, velocity, pressure })
    }
}

fn main() -> std::process::ExitCode {
    fcfv::Cli::new().boundary_condition("parabolic-inlet", ParabolicInlet { height: 1.0 }).run()
}
