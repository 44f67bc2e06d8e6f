//! The tables of the flow, and the place of each of a packet's inputs in one of them.

use crate::assemble::gather::Inputs;
use crate::physics::lanes::Lanes;
use crate::support::lens::Table;

/// Each has a row for each cell, laid out as in [`Fields`](crate::assemble::Fields). The unknowns go on
/// with the faces'.
pub(super) const UNKNOWNS: Table = Table(32);
pub(super) const PRIMITIVES: Table = Table(33);
pub(super) const PRESSURES: Table = Table(34);
pub(super) const DIFFUSED: Table = Table(35);
pub(super) const MIXED: Table = Table(36);
pub(super) const SHOCKS: Table = Table(37);
pub(super) const UNLIMITED: Table = Table(38);
pub(super) const FACTORS: Table = Table(39);
pub(super) const GRADIENTS: Table = Table(40);
pub(super) const MIXED_GRADIENTS: Table = Table(41);
pub(super) const LOCAL_EQUATIONS: Table = Table(42);
/// Each has one number.
pub(super) const CIRCULATION: Table = Table(43);
pub(super) const EXCESS: Table = Table(44);
/// It has a row of [`Slots`] for each face.
pub(super) const INPUTS: Table = Table(45);
/// Cl, Cd and Cm.
pub(super) const FORCES: Table = Table(46);

pub(super) fn is_flow(table: Table) -> bool {
    table >= UNKNOWNS
}

/// Those of inviscid flow come first, and the geometry last, so a row can end early.
pub(super) struct Slots<const D: usize, const N: usize>;

impl<const D: usize, const N: usize> Slots<D, N> {
    pub const TRACE: usize = 0;
    pub const SHOCK: usize = N;
    pub const CIRCULATION: usize = N + 1;
    /// Pairs are for the left and the right cell.
    pub const STATE: [usize; 2] = [N + 2, 2 * N + 3];
    /// The pressure at the cell's centroid, which is no input of the packet's but of its state's.
    pub const OWN_PRESSURE: [usize; 2] = Self::after(Self::STATE, N);
    pub const INVISCID: usize = 3 * N + 4;

    const DIFFUSION: usize = (D + 1) * (N - 1) + (N - D - 2);
    pub const EXTENDED: [usize; 2] = [Self::INVISCID, Self::INVISCID + Self::DIFFUSION];
    pub const MIXED: [usize; 2] = Self::after(Self::EXTENDED, N - 1);
    pub const SCALARS: [usize; 2] = Self::after(Self::MIXED, D * (N - 1));
    pub const VISCOUS: usize = Self::INVISCID + 2 * Self::DIFFUSION;

    /// The face's area, which is no input of the packet's either.
    pub const AREA: usize = Self::VISCOUS + 5 * D + 8;
    pub const ALL: usize = Self::AREA + 1;

    const fn after([left, right]: [usize; 2], count: usize) -> [usize; 2] {
        [left + count, right + count]
    }

    /// Hands `visit` each of the `inputs` with its slot.
    #[inline(always)]
    pub fn each<S>(inputs: &mut Inputs<S, D, N>, mut visit: impl FnMut(usize, &mut Lanes<S>)) {
        let mut from = |first: usize, all: &mut [Lanes<S>]| {
            (first..).zip(&mut *all).for_each(|(slot, lanes)| visit(slot, lanes));
            first + all.len()
        };
        let one = std::slice::from_mut;
        from(Self::TRACE, &mut inputs.trace);
        from(Self::SHOCK, one(&mut inputs.shock));
        from(Self::CIRCULATION, one(&mut inputs.circulation));
        for side in 0..2 {
            from(Self::STATE[side], &mut inputs.cell[side]);
            from(Self::EXTENDED[side], &mut inputs.extended[side][..N - 1]);
            from(Self::MIXED[side], inputs.mixed[side][..N - 1].as_flattened_mut());
            from(Self::SCALARS[side], &mut inputs.scalars[side][..N - D - 2]);
        }
        let geometry = [
            &mut inputs.normal,
            &mut inputs.position,
            &mut inputs.from_vortex,
            inputs.offset.as_flattened_mut(),
            inputs.closeness.as_flattened_mut(),
            one(&mut inputs.curvature),
            one(&mut inputs.floor),
        ];
        let end = geometry.into_iter().fold(Self::VISCOUS, from);
        debug_assert_eq!(end, Self::AREA);
    }
}
