//! Any flux as a function of two states, without the mesh and without the solver's floor on τ.

use nalgebra::{Matrix5, Vector5};

use super::tools::worst;
use crate::physics::flux::{AnyFlux, Formulas, PAIR, SideLanes, States, Surroundings, in_frame};
use crate::physics::gas::{Conserved, Gas, Primitive};
use crate::physics::lanes::Lanes;
use crate::physics::waves::{PerWave, Waves};
use crate::scheme::two_states::Frame;

pub(super) const ALONG_X: [f64; 3] = [1.0, 0.0, 0.0];

/// The step of differences, in a gas whose density and speed of sound are 1.
const STEP: f64 = 1e-6;

pub(super) struct Pointwise<'a> {
    pub flux: &'a AnyFlux,
    pub gas: Gas,
    /// The free stream's Mach number and speed.
    pub mach: f64,
    pub speed: f64,
}

impl Pointwise<'_> {
    fn states(&self, [cell, trace]: [Conserved<f64>; 2], normal: [f64; 3]) -> States<f64> {
        States { cell, trace, normal, gas: self.gas }
    }

    /// Whether it is more than a τ.
    pub fn is_general(&self, sample: [Conserved<f64>; 2]) -> bool {
        self.flux.has_two_states()
            || self.flux.kernel().hybrid(&self.states(sample, ALONG_X)).is_some()
    }

    /// Of a cell and a trace.
    pub fn tau(&self, pair: [Conserved<f64>; 2], normal: [f64; 3]) -> [f64; 3] {
        let (face, mut tau) = (self.states(pair, normal).face(), [Lanes::zero(); 3]);
        let (around, [trace, cell]) = (
            Surroundings { shock: &Lanes::zero(), mach: self.mach },
            [face.trace, face.cell].map(SideLanes::uniform),
        );
        self.flux.kernel().stabilisation(&trace, &cell, around, 1.0, &mut tau);
        tau.map(|lanes| lanes.get(0))
    }

    /// The flux from the first of a `pair`, which are a cell and a trace, or else the two sides.
    pub fn flux(&self, pair: [Conserved<f64>; 2], normal: [f64; 3]) -> Conserved<f64> {
        let (frame, states) = (Frame::new(&normal), self.states(pair, normal));
        if let Some(flux) =
            self.flux.between(self.gas, pair.map(|side| frame.sees(self.gas, &side)), self.mach)
        {
            return frame.undo(flux);
        }
        self.flux.kernel().hybrid(&states).unwrap_or_else(|| {
            // Unlike `max`, this keeps a NaN.
            let [slow, shear, fast] =
                self.tau(pair, normal).map(|tau| if tau < 0.0 { 0.0 } else { tau });
            let (z, [cell, trace]) = (self.flux.impedance(states.face().trace, self.speed), pair);
            let waves = Waves::new(self.gas, &trace, &normal);
            self.gas.euler_flux(&trace, &normal)
                + waves.scale_balanced(
                    PerWave { slow, shear, fast },
                    [z.recip(), z],
                    &(cell - trace),
                )
        })
    }

    /// What its formulas, if it has any, see of a `pair` along x.
    pub fn inputs(&self, pair: [Conserved<f64>; 2]) -> [f64; PAIR] {
        match self.flux.has_two_states() {
            true => in_frame(pair.map(|side| self.gas.primitive(&side)), self.mach),
            false => Formulas::inputs(self.states(pair, ALONG_X).face(), self.mach),
        }
    }

    /// The flux along x between two cells. If it needs a trace, that is relaxed until the `size` of the
    /// two fluxes' sum is small.
    pub fn across(
        &self,
        [left, right]: [Conserved<f64>; 2],
        size: impl Fn(Conserved<f64>) -> f64,
    ) -> Option<Conserved<f64>> {
        const SWEEPS: usize = 5000;
        const BALANCED: f64 = 1e-8;
        if self.flux.has_two_states() {
            return Some(self.flux([left, right], ALONG_X));
        }
        let (mut trace, back) = ((left + right) * 0.5, ALONG_X.map(|x| -x));
        for _ in 0..SWEEPS {
            let (out_of_left, out_of_right) =
                (self.flux([left, trace], ALONG_X), self.flux([right, trace], back));
            if size(out_of_left + out_of_right) < BALANCED {
                return Some((out_of_left - out_of_right) * 0.5);
            }
            let fastest = self.speed + self.gas.sound_speed(&self.gas.primitive(&left));
            let taus =
                [self.tau([left, trace], ALONG_X), self.tau([right, trace], back), [fastest; 3]];
            trace =
                trace + (out_of_left + out_of_right) * (0.25 / worst(taus.into_iter().flatten()));
        }
        None
    }

    /// Gas that crosses a face along x at this Mach number, with a density and a speed of sound of 1.
    pub fn crossing(&self, vn: f64) -> Conserved<f64> {
        self.gas.conserved(&Primitive {
            density: 1.0,
            velocity: [vn, 0.25, 0.0],
            pressure: self.gas.gamma.recip(),
        })
    }

    /// How a small jump between two cells of that gas is damped: the flux along x is the mean of theirs,
    /// less half of this matrix times the jump.
    pub fn damping_matrix(&self, vn: f64) -> Option<Matrix5<f64>> {
        let state = self.crossing(vn);
        let by = |which: usize, normal: [f64; 3]| {
            Matrix5::from_columns(&std::array::from_fn::<_, 5, _>(|k| {
                let [ahead, behind] = [STEP, -STEP].map(|step| {
                    let mut pair = [state; 2];
                    pair[which] = state + Conserved::from_fn(|j| if j == k { step } else { 0.0 });
                    self.flux(pair, normal)
                });
                Vector5::from_fn(|j, _| (ahead - behind).get(j) / (2.0 * STEP))
            }))
        };
        let (own, other) = (by(0, ALONG_X), by(1, ALONG_X));
        Some(match self.flux.has_two_states() {
            true => own - other,
            false => {
                let right = by(0, ALONG_X.map(|x| -x));
                own + other
                    * (own + right + Matrix5::identity() * STEP).try_inverse()?
                    * (own - right)
            }
        })
    }

    /// What that does to each wave: the slow one, entropy, shear, and the fast one. An upwind flux gives
    /// each its own speed, and a central one 0.
    pub fn damping(&self, vn: f64) -> Option<[f64; 4]> {
        let (matrix, vt) = (self.damping_matrix(vn)?, self.crossing(vn).momentum[1]);
        let (kinetic, heat) = (0.5 * (vn * vn + vt * vt), (self.gas.gamma - 1.0).recip());
        let sound = |sign: f64| [1.0, vn + sign, vt, 0.0, heat + kinetic + sign * vn];
        let waves = Matrix5::from([
            sound(-1.0),
            [1.0, vn, vt, 0.0, kinetic],
            [0.0, 0.0, 1.0, 0.0, vt],
            sound(1.0),
            [0.0, 0.0, 0.0, 1.0, 0.0],
        ]);
        let diagonal = (waves.try_inverse()? * matrix * waves).diagonal();
        Some(std::array::from_fn(|k| diagonal[k]))
    }
}
