//! The numerical fluxes and the global equations on a packet of faces.
//!
//! A packet stores each quantity for all its faces side by side, so that the compiler turns every
//! loop over `LANES` into vector instructions.

use std::ops::Range;

use super::{Fields, Scheme};
use crate::machine::simd::vectorised;
use crate::physics::boundary::BoundaryFace;
use crate::physics::flux::{LANES, Lanes, Number, Side, SideLanes, States};
use crate::physics::gas::{Conserved, Gas, resized};
use crate::physics::model::Model;
use crate::physics::scalar::{Scalar, array};
use crate::physics::viscous::{Diffused, MOST_MIXED, Mixed, Transport};
use crate::physics::waves::{PerWave, Waves};

/// The sign of the normal out of the left and the right cell.
const OUTWARD: [f64; 2] = [1.0, -1.0];

/// The inputs and outputs of up to `LANES` faces. Pairs are for the left and the right cell.
#[repr(align(64))]
pub(super) struct Packet<S, const D: usize, const N: usize> {
    pub cell: [[Lanes<S>; N]; 2],
    pub trace: [Lanes<S>; N],
    pub mixed: [[Lanes<S>; MOST_MIXED]; 2],
    normal: [Lanes<f64>; D],
    /// The inverses of the distances over which the strong τᵈ diffuses its two jumps.
    closeness: [[Lanes<f64>; 2]; 2],
    /// From each cell's centroid to the face's.
    offset: [[Lanes<f64>; D]; 2],
    /// Each cell's velocity and temperature, carried to the face by its mixed variables.
    extended: [([Lanes<S>; D], Lanes<S>); 2],
    /// Whether `cell` and `mixed` were carried to the face. If so, `extended` is an input too.
    reconstructed: bool,
    /// The least τ.
    pub floor: Lanes<f64>,
    /// The two cells' shock sensors, summed.
    pub shock: Lanes<S>,
    circulation: S,

    trace_speeds: SideLanes<S>,
    cell_speeds: [SideLanes<S>; 2],
    tau: [[Lanes<S>; 3]; 2],
    impedance: Lanes<S>,

    /// The numerical flux out of each cell.
    pub flux: [[Lanes<S>; N]; 2],
    /// The viscous part of the left cell's.
    pub diffusion: [Lanes<S>; N],
    /// The global equation, in the units of a flux.
    pub balance: [Lanes<S>; N],
}

#[inline(always)]
fn get<S: Scalar, const D: usize, const N: usize>(
    lanes: &[Lanes<S>; N],
    lane: usize,
) -> Conserved<S, D> {
    Conserved::from_fn(|k| lanes[k][lane])
}

#[inline(always)]
fn set<S: Scalar, const D: usize, const N: usize>(
    lanes: &mut [Lanes<S>; N],
    lane: usize,
    value: Conserved<S, D>,
) {
    for (k, lanes) in lanes.iter_mut().enumerate() {
        lanes[lane] = value.get(k);
    }
}

/// The same state with no derivative.
#[inline(always)]
fn constant<S: Scalar, const D: usize>(state: &Conserved<S, D>) -> Conserved<S, D> {
    Conserved::from_fn(|k| S::from(state.get(k).re()))
}

/// `faces` in packets.
pub(super) fn packets(faces: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    faces.clone().step_by(LANES).map(move |start| start..faces.end.min(start + LANES))
}

impl<S: Number, const D: usize, const N: usize> Packet<S, D, N> {
    pub fn new() -> Box<Self> {
        let zero = [S::from(0.0); LANES];
        Box::new(Self {
            cell: [[zero; N]; 2],
            trace: [zero; N],
            mixed: [[zero; MOST_MIXED]; 2],
            normal: [[0.0; LANES]; D],
            closeness: [[[0.0; LANES]; 2]; 2],
            offset: [[[0.0; LANES]; D]; 2],
            extended: [([zero; D], zero); 2],
            reconstructed: false,
            floor: [0.0; LANES],
            shock: zero,
            circulation: S::from(0.0),
            impedance: [S::from(1.0); LANES],
            trace_speeds: SideLanes::zero(),
            cell_speeds: [SideLanes::zero(); 2],
            tau: [[zero; 3]; 2],
            flux: [[zero; N]; 2],
            diffusion: [zero; N],
            balance: [zero; N],
        })
    }

    /// Gathers the inputs. With no `reconstruct`, the cells' own states stand for those at the face.
    #[inline(always)]
    pub fn load<R: Scalar + Into<S>>(
        &mut self,
        scheme: &Scheme<D, N>,
        faces: impl Iterator<Item = usize>,
        unknown: &impl Fn(usize) -> Conserved<R, D>,
        fields: &Fields<R, D, N>,
        reconstruct: bool,
    ) {
        let (grid, least_floor) = (scheme.grid, scheme.least_floor());
        self.circulation = fields.circulation.into();
        self.reconstructed = reconstruct;

        let widened = |state: Conserved<R, D>| Conserved::<S, D>::from_fn(|k| state.get(k).into());
        for (lane, index) in (0..LANES).zip(faces) {
            let face = &grid.faces[index];
            (0..D).for_each(|i| self.normal[i][lane] = face.normal[i]);
            self.floor[lane] = scheme.floors.get(index).map_or(least_floor, |&floor| floor);
            if !fields.shocks.is_empty() {
                let [left, right] = face.cells().map(|cell| fields.shocks[cell]);
                self.shock[lane] = (left + right).into();
            }
            set(&mut self.trace, lane, widened(unknown(grid.cells.len() + index)));
            for (side, cell) in face.cells().into_iter().enumerate() {
                let state = if reconstruct {
                    scheme.state_at_face(unknown, fields, cell, index, side)
                } else {
                    unknown(cell)
                };
                set(&mut self.cell[side], lane, widened(state));
                if let Some(mixed) = fields.mixed.get(cell) {
                    if scheme.has_strong_penalty() {
                        let (offset, closeness) =
                            (grid.offset(cell, index), scheme.closeness[index][side]);
                        (0..2).for_each(|k| self.closeness[side][k][lane] = closeness[k].into());
                        (0..D).for_each(|i| self.offset[side][i][lane] = offset[i]);
                        if reconstruct {
                            let gas = scheme.model.gas;
                            let own = mixed.extend(
                                &Diffused::of(gas, &gas.primitive(&unknown(cell))),
                                &offset,
                            );
                            (0..D).for_each(|i| {
                                self.extended[side].0[i][lane] = own.velocity[i].into()
                            });
                            self.extended[side].1[lane] = own.temperature.into();
                        }
                    }
                    let mixed = if reconstruct {
                        scheme.mixed_at_face(fields, cell, index, side)
                    } else {
                        *mixed
                    };
                    for k in 0..Mixed::<S, D>::COUNT {
                        self.mixed[side][k][lane] = mixed.get(k).into();
                    }
                }
            }
        }
    }

    /// Works out the outputs. If `frozen`, τ carries no derivative.
    pub fn evaluate(
        &mut self,
        scheme: &Scheme<D, N>,
        model: &Model<S, D>,
        faces: impl ExactSizeIterator<Item = usize>,
        frozen: bool,
    ) {
        self.interior(scheme, model, faces.len(), frozen);
        for (lane, face) in faces.enumerate() {
            if let Some(boundary) = scheme.grid.faces[face].boundary() {
                self.boundary(scheme, model, lane, face, boundary);
            }
        }
    }

    #[inline(never)]
    fn interior(&mut self, scheme: &Scheme<D, N>, model: &Model<S, D>, count: usize, frozen: bool) {
        let (model, kernel) = (*model, S::kernel(&scheme.flux));
        vectorised(
            #[inline(always)]
            || self.find_speeds(&model),
        );
        for (side, outward) in OUTWARD.into_iter().enumerate() {
            kernel.stabilisation(
                &self.trace_speeds,
                &self.cell_speeds[side],
                &self.shock,
                outward,
                &mut self.tau[side],
            );
        }
        kernel.impedance(&self.trace_speeds, model.drive, &mut self.impedance);
        if frozen {
            let tau = self.tau.as_flattened_mut().as_flattened_mut().iter_mut();
            tau.chain(&mut self.impedance).for_each(|value| *value = S::from(value.re()));
        }
        let whole = f64::from(scheme.flux.senses_shocks());
        if frozen || kernel.hybrid(&self.states(&model, 0, 0)).is_some() {
            self.general_dissipation(scheme, &model, count, frozen);
            vectorised(
                #[inline(always)]
                || self.convect::<true>(&model, whole),
            );
        } else {
            vectorised(
                #[inline(always)]
                || self.convect::<false>(&model, whole),
            );
        }
        match (model.transport, scheme.has_strong_penalty()) {
            (Some(transport), false) => vectorised(
                #[inline(always)]
                || self.diffuse::<false>(&model, transport),
            ),
            (Some(transport), true) => vectorised(
                #[inline(always)]
                || {
                    if !self.reconstructed {
                        self.extend(model.gas);
                    }
                    self.diffuse::<true>(&model, transport)
                },
            ),
            (None, _) => {}
        }
    }

    #[inline(always)]
    fn find_speeds(&mut self, model: &Model<S, D>) {
        let gas = model.gas;
        for lane in 0..LANES {
            let normal: [f64; D] = array(|i| self.normal[i][lane]);
            self.trace_speeds.set(lane, Side::new(gas, &get(&self.trace, lane), &normal));
            self.cell_speeds[0].set(lane, Side::new(gas, &get(&self.cell[0], lane), &normal));
            self.cell_speeds[1].set(lane, Side::new(gas, &get(&self.cell[1], lane), &normal));
        }
    }

    /// τ of one side, for the waves along the left cell's normal.
    #[inline(always)]
    fn stabilisation(&self, side: usize, lane: usize) -> PerWave<S> {
        self.unfloored(side, lane).map(|tau| tau.max(S::from(self.floor[lane])))
    }

    #[inline(always)]
    fn unfloored(&self, side: usize, lane: usize) -> PerWave<S> {
        let [slow, shear, fast] = &self.tau[side];
        let tau = PerWave { slow: slow[lane], shear: shear[lane], fast: fast[lane] };
        if side == 0 { tau } else { tau.reversed() }
    }

    /// τ(U − Û) on one side. If `whole` is 1 and not 0, the acoustic waves carry the true jumps of
    /// pressure and velocity: in slow flow the linearised jump of pressure, divided by z, is swamped
    /// by the square of that of velocity.
    #[inline(always)]
    fn damping(
        &self,
        waves: &Waves<S, D>,
        side: usize,
        lane: usize,
        tau: PerWave<S>,
        balance: [S; 2],
        whole: f64,
    ) -> Conserved<S, D> {
        let jump = get(&self.cell[side], lane) - get(&self.trace, lane);
        let (cell, trace) =
            (self.cell_speeds[side].get(lane, 1.0), self.trace_speeds.get(lane, 1.0));
        let (linear, true_jumps) =
            (waves.acoustic(&jump), [cell.p - trace.p, (cell.vn - trace.vn) * cell.rho]);
        waves.scale_with(
            tau,
            balance,
            &jump,
            array(|i| linear[i] * (1.0 - whole) + true_jumps[i] * whole),
        )
    }

    /// The convective fluxes F(Û)·n + τ(U − Û), and the equation that they cancel. If `GIVEN`, the
    /// second term is already in `flux`.
    #[inline(always)]
    fn convect<const GIVEN: bool>(&mut self, model: &Model<S, D>, whole: f64) {
        let (gas, scales) = (model.gas, model.scales);
        for lane in 0..LANES {
            let (normal, trace) =
                (array::<f64, D>(|i| self.normal[i][lane]), get(&self.trace, lane));
            let waves = Waves::new(gas, &trace, &normal);
            let (a, b) = (self.stabilisation(0, lane), self.stabilisation(1, lane));
            let z = self.impedance[lane];
            let (balance, undone) = ([z.recip(), z], [z, z.recip()]);
            let (left, right) = match GIVEN {
                true => (get(&self.flux[0], lane), get(&self.flux[1], lane)),
                false => (
                    self.damping(&waves, 0, lane, a, balance, whole),
                    self.damping(&waves, 1, lane, b, balance, whole),
                ),
            };
            let euler = gas.euler_flux(&trace, &normal);
            set(&mut self.flux[0], lane, left + euler);
            set(&mut self.flux[1], lane, right - euler);
            // Dividing each wave by its total weight keeps the root and removes the singularity
            // at v·n = 0.
            let total =
                PerWave { slow: a.slow + b.slow, shear: a.shear + b.shear, fast: a.fast + b.fast };
            set(
                &mut self.balance,
                lane,
                scales.flux_of(waves.scale_balanced(
                    total.map(|tau| tau.recip()),
                    undone,
                    &(left + right),
                )),
            );
        }
    }

    /// Puts each side's flux less F(Û)·n in `flux`, for a flux in the general form or a frozen τ.
    #[inline(never)]
    fn general_dissipation(
        &mut self,
        scheme: &Scheme<D, N>,
        model: &Model<S, D>,
        count: usize,
        frozen: bool,
    ) {
        let gas = model.gas;
        for (lane, side) in (0..count).flat_map(|lane| [(lane, 0), (lane, 1)]) {
            let (trace, states) =
                (get::<S, D, N>(&self.trace, lane), self.states(model, side, lane));
            let jump = get(&self.cell[side], lane) - trace;
            let basis = if frozen { constant(&trace) } else { trace };
            let (waves, tau) = (
                Waves::new(gas, &basis, &array(|i| self.normal[i][lane])),
                self.stabilisation(side, lane),
            );
            let dissipation = match S::kernel(&scheme.flux).hybrid(&states) {
                None => waves.scale_balanced(
                    tau,
                    [self.impedance[lane].recip(), self.impedance[lane]],
                    &jump,
                ),
                // What the floor adds to the flux's own estimate of τ, and a little in case that
                // estimate is too high.
                Some(flux) => {
                    let (own, least) = (self.unfloored(side, lane), scheme.least_floor());
                    let added = PerWave {
                        slow: tau.slow - own.slow,
                        shear: tau.shear - own.shear,
                        fast: tau.fast - own.fast,
                    };
                    (flux - gas.euler_flux(&states.trace, &states.normal)).resized()
                        + waves.scale(added.map(|tau| tau.max(S::from(least))), &jump)
                }
            };

            set(&mut self.flux[side], lane, dissipation);
        }
    }

    fn states(&self, model: &Model<S, D>, side: usize, lane: usize) -> States<S> {
        States {
            cell: get::<S, D, N>(&self.cell[side], lane).resized(),
            trace: get::<S, D, N>(&self.trace, lane).resized(),
            normal: resized(&array::<f64, D>(|i| self.normal[i][lane] * OUTWARD[side])),
            gas: model.gas,
        }
    }

    /// Sets `extended` from the cells' own states.
    #[inline(always)]
    fn extend(&mut self, gas: Gas) {
        for side in 0..2 {
            for lane in 0..LANES {
                let own =
                    Diffused::of(gas, &gas.primitive(&get::<S, D, N>(&self.cell[side], lane)));
                let own = Mixed::from_fn(|k| self.mixed[side][k][lane])
                    .extend(&own, &array(|i| self.offset[side][i][lane]));
                for i in 0..D {
                    self.extended[side].0[i][lane] = own.velocity[i];
                }
                self.extended[side].1[lane] = own.temperature;
            }
        }
    }

    /// Adds the viscous fluxes −G(Û, ε, φ)·n + τᵈ(U − Û). The face's equation is then the plain
    /// sum of its two fluxes, which viscosity keeps regular.
    #[inline(always)]
    fn diffuse<const SECOND_ORDER: bool>(&mut self, model: &Model<S, D>, transport: Transport<S>) {
        let gas = model.gas;
        for lane in 0..LANES {
            let left = self.diffusion_from::<SECOND_ORDER>(0, lane, gas, &transport);
            let right = self.diffusion_from::<SECOND_ORDER>(1, lane, gas, &transport);
            set(&mut self.diffusion, lane, left);
            let (left, right) = (left + get(&self.flux[0], lane), right + get(&self.flux[1], lane));
            set(&mut self.flux[0], lane, left);
            set(&mut self.flux[1], lane, right);
            set(&mut self.balance, lane, left + right);
        }
    }

    #[inline(always)]
    fn diffusion_from<const SECOND_ORDER: bool>(
        &self,
        side: usize,
        lane: usize,
        gas: Gas,
        transport: &Transport<S>,
    ) -> Conserved<S, D> {
        let (cell, trace) = (get(&self.cell[side], lane), get::<S, D, N>(&self.trace, lane));
        let (at_trace, mixed) =
            (gas.primitive(&trace), Mixed::from_fn(|k| self.mixed[side][k][lane]));
        let stabilisation = match SECOND_ORDER {
            true => {
                let ((velocity, temperature), [own, fitted]) =
                    (&self.extended[side], &self.closeness[side]);
                let extended = Diffused {
                    velocity: array(|i| velocity[i][lane]),
                    temperature: temperature[lane],
                };
                let estimates = [
                    (extended, own[lane]),
                    (Diffused::of(gas, &gas.primitive(&cell)), fitted[lane]),
                ];
                transport.second_order_stabilisation(estimates, &at_trace)
            }
            false => transport.first_order_stabilisation(&(cell - trace)),
        };
        stabilisation
            - transport.flux(&at_trace, &mixed, &array(|i| self.normal[i][lane] * OUTWARD[side]))
    }

    #[inline(never)]
    fn boundary(
        &mut self,
        scheme: &Scheme<D, N>,
        model: &Model<S, D>,
        lane: usize,
        face: usize,
        boundary: usize,
    ) {
        let condition = scheme.condition(boundary);
        let face = BoundaryFace {
            cell: get(&self.cell[0], lane),
            trace: get(&self.trace, lane),
            outside: scheme.outside(model, face, self.circulation),
            normal: scheme.grid.faces[face].normal,
            impedance: self.impedance[lane],
            flux: get(&self.flux[0], lane),
            diffusion: get(&self.diffusion, lane),
        };
        set(&mut self.balance, lane, condition.equation(model, &face, scheme.has_strong_penalty()));
        set(&mut self.flux[0], lane, condition.flux(model, &face));
    }
}
