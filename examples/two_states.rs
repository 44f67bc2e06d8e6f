//! HLLC as a flux of two states in Rust, and Barth and Jespersen's limiter.
//!
//! ```sh
//! cargo run --release --example two_states -- trial my-hllc hllc
//! cargo run --release --example two_states -- run cases/sod.toml --set scheme.limiter=barth-jespersen
//! ```

use std::process::ExitCode;

use fcfv::{Cli, Conserved, Limiter, Primitive, Scalar, Slope, TwoStateFlux, TwoStates};

/// Toro, Spruce and Speares, Shock Waves 4 (1994) 25, with Davis's speeds.
pub struct Hllc;

impl TwoStateFlux for Hllc {
    #[inline(always)]
    fn flux<S: Scalar>(&self, states: &TwoStates<S>) -> Conserved<S> {
        let TwoStates { left, right, gas, .. } = *states;
        let (u_l, u_r) = (left.velocity[0], right.velocity[0]);
        let (c_l, c_r) = (gas.sound_speed(&left), gas.sound_speed(&right));
        let (s_l, s_r) = ((u_l - c_l).min(u_r - c_r), (u_l + c_l).max(u_r + c_r));
        let (m_l, m_r) = (left.density * (s_l - u_l), right.density * (s_r - u_r));
        let contact = (right.pressure - left.pressure + m_l * u_l - m_r * u_r) / (m_l - m_r);

        // The side of the contact that the face lies on, and the star state there.
        let pick = |left: S, right: S| if contact.re() >= 0.0 { left } else { right };
        let [u, v, w] = [
            pick(u_l, u_r),
            pick(left.velocity[1], right.velocity[1]),
            pick(left.velocity[2], right.velocity[2]),
        ];
        let (density, pressure) =
            (pick(left.density, right.density), pick(left.pressure, right.pressure));
        let (own, m) =
            (gas.conserved(&Primitive { density, velocity: [u, v, w], pressure }), pick(m_l, m_r));
        let energy = own.energy / density + (contact - u) * (contact + pressure / m);
        let star = Conserved { density: S::from(1.0), momentum: [contact, v, w], energy }
            * (m / (pick(s_l, s_r) - contact));
        let speed = pick(s_l.min(S::from(0.0)), s_r.max(S::from(0.0)));
        gas.euler_flux(&own, &[1.0, 0.0, 0.0]) + (star - own) * speed
    }
}

/// No value on a face passes those of the cell's neighbours.
pub struct BarthJespersen;

impl Limiter for BarthJespersen {
    fn factor<S: Scalar>(&self, slope: &Slope<S>) -> S {
        if slope.change.re() > slope.room.re() { slope.room / slope.change } else { S::from(1.0) }
    }
}

fn main() -> ExitCode {
    Cli::new().two_state_flux("my-hllc", Hllc).limiter("barth-jespersen", BarthJespersen).run()
}
