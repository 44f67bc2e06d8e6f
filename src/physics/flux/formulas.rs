//! A flux that is written as formulas.

use super::interface::Face;
use super::kernel::{Kernel, SideLanes, Surroundings};
use super::two_states::{PAIR, PairKernel};
use crate::machine::simd::vectorised_into;
use crate::physics::formula::{FormulaError, Program, Script};
use crate::physics::gas::Gas;
use crate::physics::lanes::{LANES, Lanes, get};
use crate::physics::number::Number;
use crate::physics::scalar::Scalar;

/// What the formulas give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// τ, from a cell and a trace.
    Stabilisation,
    /// The whole flux, from the two sides.
    TwoStates,
}

impl Form {
    pub fn outputs(self) -> &'static [&'static str] {
        match self {
            Self::Stabilisation => &["slow", "shear", "fast"],
            Self::TwoStates => &["mass", "normal_momentum", "tangential_momentum", "energy"],
        }
    }

    /// The form whose outputs are the most nearly all among these `names`.
    pub fn of(names: &[&str]) -> Self {
        let lacks =
            |form: &Self| form.outputs().iter().filter(|name| !names.contains(name)).count();
        let share = |form: &Self| 12 * lacks(form) / form.outputs().len();
        [Self::TwoStates, Self::Stabilisation]
            .into_iter()
            .min_by_key(share)
            .unwrap_or(Self::TwoStates)
    }

    /// A script with the form's variables.
    fn script(self, gamma: f64, dimension: usize) -> Result<Script, FormulaError> {
        let [l, r] = if dimension == 3 { ["vt_l", "vt_r"] } else { [""; 2] };
        let inputs = match self {
            Self::Stabilisation => [
                "vn",
                "c",
                "rho",
                "p",
                "mach",
                "cell_vn",
                "cell_c",
                "cell_rho",
                "cell_p",
                "cell_mach",
                "mach_inf",
            ],
            Self::TwoStates => {
                ["rho_l", "vn_l", "vt_l", l, "p_l", "rho_r", "vn_r", "vt_r", r, "p_r", "mach_inf"]
            }
        };
        let mut script = Script::new(&inputs, &["vt_l", "vt_r"]);
        script.constant("gamma", gamma);
        for side in ["_l", "_r"].into_iter().filter(|_| self == Self::TwoStates) {
            for (name, formula) in [
                ("c", "sqrt(gamma * p_ / rho_)"),
                ("mach", "sqrt(vn_^2 + vt_^2) / c_"),
                ("e", "p_ / (gamma - 1) + rho_ * (vn_^2 + vt_^2) / 2"),
                ("h", "(e_ + p_) / rho_"),
            ] {
                script.assign(&format!("{name}{side}"), &formula.replace('_', side))?;
            }
        }
        Ok(script)
    }
}

/// One assignment.
#[derive(Clone)]
pub(crate) struct Written {
    pub name: String,
    pub formula: String,
    /// Where it stands, as in "line 12".
    pub place: String,
}

/// Every step of some formulas, by which a fault is traced to its line.
pub(crate) struct Listing {
    pub form: Form,
    pub lines: Vec<Written>,
    /// It gives the value of each, in the plane.
    pub program: Program,
}

impl Listing {
    /// The last line that gives `name` its value.
    pub fn line(&self, name: &str) -> Option<&Written> {
        self.lines.iter().rfind(|line| line.name == name)
    }
}

pub(crate) struct Formulas {
    pub form: Form,
    /// For the plane and for space.
    programs: Vec<Program>,
    /// The parameters that no formula reads.
    pub idle: Vec<String>,
}

impl Formulas {
    /// The `lines` must have all of the form's outputs. An error comes with its line.
    pub fn compile(
        form: Form,
        lines: &[Written],
        parameters: &[(String, f64)],
        gamma: f64,
    ) -> Result<(Self, Listing), (usize, FormulaError)> {
        let in_dimension = |dimension: usize| {
            let mut script = form.script(gamma, dimension).map_err(|error| (0, error))?;
            parameters.iter().for_each(|(name, value)| script.constant(name, *value));
            let assign = |(index, line): (usize, &Written)| {
                script.assign(&line.name, &line.formula).map_err(|error| (index, error))
            };
            let places: Vec<_> = lines.iter().enumerate().map(assign).collect::<Result<_, _>>()?;
            let mut outputs = Vec::new();
            for &name in form.outputs() {
                let index = lines.iter().rposition(|line| line.name == name).unwrap_or(0);
                let is_tangential = name == "tangential_momentum";
                if script.is_vector(places[index]) && !is_tangential {
                    return Err((index, changes_with_tangent(&lines[index])));
                }
                outputs.extend(
                    (0..=usize::from(is_tangential)).map(|direction| (places[index], direction)),
                );
            }
            Ok((script.program(outputs), script, places))
        };
        let ((plane, script, places), (space, ..)) = (in_dimension(2)?, in_dimension(3)?);
        let idle =
            parameters.iter().map(|(name, _)| name.clone()).filter(|name| !script.has_read(name));
        let program = script.program(places.into_iter().map(|place| (place, 0)));
        Ok((
            Self { form, programs: vec![plane, space], idle: idle.collect() },
            Listing { form, lines: lines.to_vec(), program },
        ))
    }

    /// The inputs of formulas for τ.
    #[inline(always)]
    pub fn inputs<S: Scalar>(Face { trace: t, cell: c }: Face<S>, mach_inf: S) -> [S; PAIR] {
        [t.vn, t.c, t.rho, t.p, t.mach(), c.vn, c.c, c.rho, c.p, c.mach(), mach_inf]
    }
}

fn changes_with_tangent(line: &Written) -> FormulaError {
    FormulaError {
        message: format!("{} would change if the face's tangent were turned round", line.name),
        span: 0..line.formula.len(),
        help: "vt is a vector along the face: here it may only enter as vt^2, abs(vt), or times another such vector".into(),
    }
}

impl<S: Number> Kernel<S> for Formulas {
    fn stabilisation(
        &self,
        trace: &SideLanes<S>,
        cell: &SideLanes<S>,
        around: Surroundings<S>,
        direction: f64,
        tau: &mut [Lanes<S>; 3],
    ) {
        on_lanes(
            &self.programs[0],
            tau,
            #[inline(always)]
            |lane| {
                let face =
                    Face { trace: trace.get(lane, direction), cell: cell.get(lane, direction) };
                Self::inputs(face, around.mach)
            },
        );
    }
}

impl<S: Number> PairKernel<S> for Formulas {
    fn flux(&self, _: Gas, dimension: usize, pair: &[Lanes<S>; PAIR], flux: &mut [Lanes<S>; 5]) {
        on_lanes(
            &self.programs[dimension - 2],
            flux,
            #[inline(always)]
            |lane| get(pair, lane),
        );
    }
}

/// Runs a `program` on each lane's `inputs`.
fn on_lanes<S: Number, const K: usize>(
    program: &Program,
    outputs: &mut [Lanes<S>; K],
    inputs: impl Fn(usize) -> [S; PAIR],
) {
    let zero = [S::from(0.0); LANES];
    let (mut given, mut found) = ([zero; PAIR], [zero; K]);
    vectorised_into(
        &mut given,
        #[inline(always)]
        |given| {
            for lane in 0..LANES {
                for (given, input) in given.iter_mut().zip(inputs(lane)) {
                    given[lane] = input;
                }
            }
        },
    );
    program.run(&given, &mut found);
    for (output, found) in outputs.iter_mut().zip(&found) {
        (0..LANES).for_each(|lane| output.set(lane, found[lane]));
    }
}
