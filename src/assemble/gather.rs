//! The inputs of a packet of faces, gathered from the grid.
//!
//! Each quantity is stored for all the faces side by side, so that the compiler turns every loop
//! over `LANES` into vector instructions.

use super::fields::{Fields, read};
use super::scheme::Scheme;
use crate::machine::simd::prefetch_stream;
use crate::physics::equations::MOST_SCALARS;
use crate::physics::gas::Gas;
use crate::physics::lanes::{LANES, Lanes, get, set};
use crate::physics::number::Number;
use crate::physics::scalar::{Over, lifted};
use crate::physics::state::State;
use crate::physics::viscous::{Diffused, Mixed};
use crate::scheme::{floor, reconstruct};
use crate::support::lens::Lens;
use num_dual::{DualNum, DualStruct};

/// Pairs are for the left and the right cell.
#[repr(C, align(64))]
pub(super) struct Inputs<S, const D: usize, const N: usize> {
    pub cell: [[Lanes<S>; N]; 2],
    pub trace: [Lanes<S>; N],
    pub mixed: [[[Lanes<S>; D]; N]; 2],
    /// What diffuses, carried from each cell to the face by its mixed variables. It is an input only
    /// if `reconstructed`.
    pub extended: [[Lanes<S>; N]; 2],
    /// Each cell's scalars where its mixed variables were taken, on which its diffusion depends. They
    /// too are an input only if `reconstructed`.
    pub scalars: [[Lanes<S>; MOST_SCALARS]; 2],
    /// The two cells' shock sensors, summed.
    pub shock: Lanes<S>,
    pub normal: [Lanes<S>; D],
    /// The inverses of the distances over which the strong τᵈ diffuses its jumps.
    pub closeness: [[Lanes<S>; 3]; 2],
    /// From each cell's centroid to the face's. It is an input unless `reconstructed`.
    pub offset: [[Lanes<S>; D]; 2],
    /// 1/r in axisymmetric flow, and otherwise 0.
    pub curvature: Lanes<S>,
    /// The least τ.
    pub floor: Lanes<S>,
    /// The next three are set only on boundaries. This is the face's centroid.
    pub position: [Lanes<S>; D],
    /// Its offset from the far field's vortex, and that one's strength.
    pub from_vortex: [Lanes<S>; D],
    pub circulation: Lanes<S>,
    /// While the faces are loaded: each cell's own pressure, and the reach of that.
    pressures: [[Lanes<S>; 2]; 2],
    /// Whether `cell` and `mixed` were carried to the face.
    pub reconstructed: bool,
    /// Whether to have the terms that the blocks cannot hold.
    pub is_whole: bool,
}

impl<S: Number, const D: usize, const N: usize> Inputs<S, D, N> {
    pub fn zero() -> Self {
        let zero = Lanes::zero();
        Self {
            cell: [[zero; N]; 2],
            trace: [zero; N],
            mixed: [[[zero; D]; N]; 2],
            extended: [[zero; N]; 2],
            scalars: [[zero; MOST_SCALARS]; 2],
            shock: zero,
            normal: [zero; D],
            closeness: [[zero; 3]; 2],
            offset: [[zero; D]; 2],
            curvature: zero,
            floor: zero,
            position: [zero; D],
            from_vortex: [zero; D],
            circulation: zero,
            pressures: [[zero; 2]; 2],
            reconstructed: false,
            is_whole: false,
        }
    }

    /// With no `reconstruct`, the cells' own states stand for those at the face.
    #[inline(always)]
    pub fn load<R: Over<L::Number> + Into<S>, L: Lens>(
        &mut self,
        (scheme, lens): (&Scheme<D, N>, &L),
        faces: impl ExactSizeIterator<Item = usize>,
        unknown: &impl Fn(usize) -> State<R, D, N>,
        fields: &Fields<R, D, N>,
        reconstruct: bool,
    ) {
        let (grid, metrics, gas) = (&*scheme.grid, &scheme.metrics, scheme.model.gas);
        let (view, least_floor) = (grid.through(lens), floor::least(scheme.model.scales.velocity));
        self.is_whole = reconstruct;
        let reconstruct = reconstruct && scheme.is_second_order();
        self.reconstructed = reconstruct;
        let count = faces.len();
        for (lane, index) in (0..LANES).zip(faces) {
            let face = &grid.faces[index];
            prefetch_stream::<_, false>(face);
            metrics.prefetch(index);
            set(&mut self.normal, lane, &lifted::<R, _, D>(view.normal(index)));
            self.floor.set(
                lane,
                metrics.floor(lens, index).map_or(S::from(least_floor), |it| R::of(it).into()),
            );
            if let Some(radius) = scheme.radius(lens, index) {
                let curvature = if radius.re() > 0.0 { R::of(radius.recip()) } else { R::zero() };
                self.curvature.set(lane, curvature.into());
            }
            if face.right().is_none() {
                let place = scheme.place(lens, index, fields.circulation);
                set(&mut self.position, lane, &place.position);
                set(&mut self.from_vortex, lane, &place.from_vortex);
                self.circulation.set(lane, place.circulation.into());
            }
            if !fields.shocks.is_empty() {
                let [left, right] = face.cells().map(|cell| fields.shocks[cell]);
                self.shock.set(lane, (left + right).into());
            }
            set(&mut self.trace, lane, &unknown(grid.cells.len() + index).0);
            for (side, cell) in face.cells().into_iter().enumerate() {
                let state = if reconstruct {
                    let (own, gradient) = (&fields.primitives[cell], &fields.gradients[cell]);
                    let (offset, reach) =
                        (view.offset(cell, index), metrics.reach(lens, 2 * index + side));
                    set(&mut self.pressures[side], lane, &[own[D + 1], R::of(reach.pressure)]);
                    reconstruct::primitives_at(own, gradient, &offset, reach)
                } else {
                    unknown(cell).0
                };
                set(&mut self.cell[side], lane, &state);
                if fields.mixed.is_empty() {
                    continue;
                }
                let mut mixed: Mixed<R, D, N> = read(&fields.mixed, cell);
                if metrics.has_closeness() {
                    let (offset, closeness) =
                        (view.offset(cell, index), metrics.closeness(lens, 2 * index + side));
                    set(&mut self.closeness[side], lane, &lifted::<R, _, 3>(closeness));
                    if reconstruct {
                        let reach = metrics.reach(lens, 2 * index + side);
                        let (own, gradient) = (&fields.primitives[cell], &fields.gradients[cell]);
                        let extended = mixed.extend(&Diffused::of_primitives(gas, own), &offset);
                        set(&mut self.extended[side], lane, &extended.0[..N - 1]);
                        for k in D + 2..N {
                            self.scalars[side][k - D - 2].set(
                                lane,
                                reconstruct::scalar_at(own, gradient, k, &offset, reach).into(),
                            );
                        }
                        if !fields.mixed_gradients.is_empty() {
                            mixed = reconstruct::mixed_at(
                                mixed,
                                #[inline(always)]
                                |axis| read(&fields.mixed_gradients, D * cell + axis),
                                &offset,
                                reach,
                            );
                        }
                    } else {
                        set(&mut self.offset[side], lane, &lifted::<R, _, D>(offset));
                    }
                }
                set(self.mixed[side].as_flattened_mut(), lane, mixed.0[..N - 1].as_flattened());
            }
        }
        if reconstruct {
            self.conserve(gas, 0, count);
            self.conserve(gas, 1, count);
        }
    }

    /// Turns the primitives on the first `count` faces into conserved variables. In the loop that gathers
    /// them, each face would wait for its divisions.
    #[inline(always)]
    fn conserve(&mut self, gas: Gas, side: usize, count: usize) {
        for lane in 0..count.min(LANES) {
            let [own, reach] = get(&self.pressures[side], lane);
            let state =
                reconstruct::state_at::<S, S, D, N>(gas, get(&self.cell[side], lane), own, reach);
            set(&mut self.cell[side], lane, &state.0);
        }
    }

    #[inline(always)]
    pub fn mixed(&self, side: usize, lane: usize) -> Mixed<S, D, N> {
        Mixed::from_gradients(|k, i| self.mixed[side][k][i].get(lane))
    }
}
