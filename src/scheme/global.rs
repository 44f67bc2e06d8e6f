//! The global equation of a face, (21). Inside the domain the fluxes out of its two cells cancel,
//! and on a boundary the operator B̂ vanishes. All are in the units of a flux.

use super::flux::Trace;
use crate::physics::boundary::{BoundaryFace, BoundaryKind, Condition};
use crate::physics::equations::Carried;
use crate::physics::model::Scales;
use crate::physics::number::Number;
use crate::physics::scalar::{Scalar, array, dot};
use crate::physics::state::State;
use crate::physics::waves::PerWave;

/// An interior face in viscous flow, from the fluxes out of its two cells.
#[inline(always)]
pub(crate) fn viscous<S: Scalar, const D: usize, const N: usize>(
    [left, right]: [State<S, D, N>; 2],
) -> State<S, D, N> {
    left + right
}

/// An interior face in inviscid flow (16), from its two cells' τᵃ and τᵃ(U − Û). F(Û)·n cancels.
///
/// Dividing each wave by its total τᵃ keeps the root, and removes the singularity at v·n = 0.
#[inline(always)]
pub(crate) fn inviscid<S: Scalar, const D: usize, const N: usize>(
    scales: &Scales,
    trace: &Trace<S, D, N>,
    [a, b]: [PerWave<S>; 2],
    [left, right]: [State<S, D, N>; 2],
) -> State<S, D, N> {
    let total = PerWave { slow: a.slow + b.slow, shear: a.shear + b.shear, fast: a.fast + b.fast };
    let (per_tau, sum, z) = (total.map(|tau| tau.recip()), left + right, trace.impedance);
    let jump = trace.waves().scale_balanced(per_tau, [z, z.recip()], &sum.gas());
    let own = |j: usize| (sum.carried(j) - trace.state.scalar(j) * sum.0[0]) * per_tau.shear;
    let jump = trace.carrying(jump, own);
    State::new(scales.flux_of(jump.gas()), |j| jump.carried(j) * scales.wave_speed)
}

/// A boundary face, with the scalars that [`BoundaryFace`] lacks.
pub(crate) struct Border<S, const D: usize, const N: usize> {
    pub gas: BoundaryFace<S>,
    pub cell: State<S, D, N>,
    pub trace: State<S, D, N>,
    pub outside: State<S, D, N>,
    /// As on an interior face, and its viscous part.
    pub flux: State<S, D, N>,
    pub diffusion: State<S, D, N>,
}

/// B̂ of the paper's appendix A, and the flux that the condition lets out of the cell.
pub(crate) fn boundary<S: Number, const D: usize, const N: usize>(
    condition: &Condition,
    scalars: &[Carried],
    face: &Border<S, D, N>,
) -> [State<S, D, N>; 2] {
    let [operator, flux] = condition.kernel().terms(&face.gas).map(|term| term.resized::<D>());
    let scalar_operator = |j: usize| {
        let wanted = scalar_trace(condition.kind, &scalars[j], j, face);
        (wanted * face.trace.0[0] - face.trace.carried(j)) * face.gas.scales.wave_speed
    };
    let scalar_flux = |j: usize| match condition.kind {
        BoundaryKind::NoSlipWall if scalars[j].wall.is_some() => face.diffusion.carried(j),
        BoundaryKind::NoSlipWall | BoundaryKind::SlipWall | BoundaryKind::Symmetry => S::from(0.0),
        _ => face.flux.carried(j) + face.trace.scalar(j) * (flux.density - face.flux.0[0]),
    };
    [State::new(operator, scalar_operator), State::new(flux, scalar_flux)]
}

/// The value that a scalar should have on a boundary face.
pub(crate) fn scalar_trace<S: Scalar, const D: usize, const N: usize>(
    kind: BoundaryKind,
    scalar: &Carried,
    j: usize,
    face: &Border<S, D, N>,
) -> S {
    let (inside, outside) = (face.cell.scalar(j), face.outside.scalar(j));
    match kind {
        BoundaryKind::Given => outside,
        BoundaryKind::NoSlipWall => scalar.wall.map_or(inside, S::from),
        BoundaryKind::SlipWall | BoundaryKind::Symmetry => inside,
        BoundaryKind::FarField | BoundaryKind::Open => {
            let velocity: [S; 3] = array(|i| face.gas.trace.momentum[i] / face.gas.trace.density);
            outside + (inside - outside) * face.gas.outgoing(dot(&velocity, &face.gas.normal))
        }
    }
}
