//! The pointwise physics against its definitions, on seeded random states.

use fastrand::Rng;
use nalgebra::{DMatrix, DVector, Matrix3, Vector3};
use num_dual::Dual64;

use super::equations::Fluid;
use super::flux::{Flux, Hll, Hllem, LaxFriedrichs, Roe, Side, States, WaveSpeed};
use super::gas::{Conserved, Gas, Primitive};
use super::model::free_stream;
use super::viscous::{Mixed, Transport, Viscosity, viscous_flux};
use super::vortex::with_vortex;
use super::waves::{PerWave, Waves};

const AIR: Gas = Gas { gamma: 1.4 };

/// From rest to about Mach 4.
fn random_state<const D: usize>(random: &mut Rng) -> Primitive<f64, D> {
    Primitive {
        density: 0.5 + random.f64(),
        velocity: [(); D].map(|()| 4.0 * (random.f64() - 0.5)),
        pressure: 0.5 + random.f64(),
    }
}

fn random_normal<const D: usize>(random: &mut Rng) -> [f64; D] {
    let vector = [(); D].map(|()| random.f64() - 0.5);
    let length = vector.iter().map(|x| x * x).sum::<f64>().sqrt();
    vector.map(|x| x / length)
}

fn column<const D: usize>(state: Conserved<f64, D>) -> DVector<f64> {
    DVector::from_fn(D + 2, |k, _| state.get(k))
}

/// The matrix of a linear map, which is given each unit vector.
fn matrix<const D: usize>(map: impl Fn(Conserved<f64, D>) -> Conserved<f64, D>) -> DMatrix<f64> {
    DMatrix::from_fn(D + 2, D + 2, |i, j| map(Conserved::from_fn(|k| f64::from(k == j))).get(i))
}

#[track_caller]
fn assert_same<const D: usize>(found: Conserved<f64, D>, expected: Conserved<f64, D>) {
    assert!(column(found - expected).norm() < 1e-12, "{found:?} for {expected:?}");
}

#[test]
fn a_state_has_its_textbook_energy_sound_speed_and_flux() {
    let w = Primitive { density: 2.0, velocity: [3.0, -1.0], pressure: 10.0 };
    let u = AIR.conserved(&w);
    assert_same(u, Conserved { density: 2.0, momentum: [6.0, -2.0], energy: 35.0 });
    assert!((AIR.primitive(&u).pressure - 10.0).abs() < 1e-14);
    assert!((AIR.sound_speed(&w) - 7_f64.sqrt()).abs() < 1e-14);
    assert!((AIR.temperature(&w) - 17.5).abs() < 1e-14);
    assert_same(
        AIR.euler_flux(&u, &[0.6, 0.8]),
        Conserved { density: 2.0, momentum: [12.0, 6.0], energy: 45.0 },
    );
}

/// Scaling the waves by f(λ) is f(Aₙ). The three powers of Aₙ fix each family's projector.
fn assert_waves_diagonalise_the_flux_jacobian<const D: usize>() {
    let mut random = Rng::with_seed(D as u64);
    for _ in 0..200 {
        let gas = Gas { gamma: 1.1 + 0.6 * random.f64() };
        let (state, normal) =
            (gas.conserved(&random_state::<D>(&mut random)), random_normal(&mut random));
        let jacobian = matrix(|change: Conserved<f64, D>| {
            let seeded = Conserved::from_fn(|k| Dual64::new(state.get(k), change.get(k)));
            let flux = gas.euler_flux(&seeded, &normal);
            Conserved::from_fn(|k| flux.get(k).eps)
        });
        let waves = Waves::new(gas, &state, &normal);
        for power in 0..3 {
            let factors =
                Side::new(gas, &state, &normal).wave_speeds().map(|speed| speed.powi(power));
            let (found, expected) =
                (matrix(|jump| waves.scale(factors, &jump)), jacobian.pow(power as u32));
            assert!((&found - &expected).norm() < 1e-12 * expected.norm(), "{found}{expected}");
        }
    }
}

#[test]
fn waves_diagonalise_the_flux_jacobian() {
    assert_waves_diagonalise_the_flux_jacobian::<2>();
    assert_waves_diagonalise_the_flux_jacobian::<3>();
}

#[test]
fn the_acoustic_waves_swap_names_along_the_opposite_normal() {
    let mut random = Rng::with_seed(4);
    for _ in 0..50 {
        let [state, jump] = [(); 2].map(|()| AIR.conserved(&random_state::<3>(&mut random)));
        let normal = random_normal(&mut random);
        let factors = PerWave { slow: random.f64(), shear: random.f64(), fast: random.f64() };
        assert_same(
            Waves::new(AIR, &state, &normal.map(|n| -n)).scale(factors.reversed(), &jump),
            Waves::new(AIR, &state, &normal).scale(factors, &jump),
        );
    }
}

/// τ for a sound speed of 1, with these normal velocities on the trace and in the cell.
#[track_caller]
fn assert_stabilisation(flux: impl Flux, [trace, cell]: [f64; 2], expected: [f64; 3]) {
    let state = |vn: f64| {
        AIR.conserved(&Primitive { density: 1.4, velocity: [0.7, vn, 0.0], pressure: 1.0 })
    };
    let states =
        States { cell: state(cell), trace: state(trace), normal: [0.0, 1.0, 0.0], gas: AIR };
    let PerWave { slow, shear, fast } = flux.stabilisation(&states.face());
    let found = [slow, shear, fast];
    assert!((0..3).all(|k| (found[k] - expected[k]).abs() < 1e-12), "{found:?}");
}

#[test]
fn each_flux_has_the_stabilisation_of_its_definition() {
    assert_stabilisation(LaxFriedrichs, [-0.5, 3.0], [1.5; 3]);
    assert_stabilisation(Roe { entropy_fix: 0.15 }, [-0.5, 3.0], [1.5, 0.5, 0.5]);
    assert_stabilisation(Roe { entropy_fix: 0.15 }, [0.95, 3.0], [0.15, 0.95, 1.95]);
    assert_stabilisation(Hll(WaveSpeed::TRACE), [0.5, 3.0], [1.5; 3]);
    assert_stabilisation(Hll(WaveSpeed::DAVIS), [0.5, 3.0], [4.0; 3]);
    assert_stabilisation(Hll(WaveSpeed::DAVIS), [0.5, -3.0], [1.5; 3]);
    assert_stabilisation(Hllem(WaveSpeed::TRACE), [-0.25, 3.0], [0.75, 0.15, 0.75]);
    assert_stabilisation(Hllem(WaveSpeed::DAVIS), [-0.25, 3.0], [4.0, 0.8, 4.0]);
}

#[test]
fn no_wave_leaves_a_cell_up_a_supersonic_stream() {
    for speed in [WaveSpeed::DAVIS, WaveSpeed::TRACE] {
        assert_stabilisation(Hll(speed), [-2.0, -1.5], [0.0; 3]);
        assert_stabilisation(Hllem(speed), [-2.0, -1.5], [0.0; 3]);
    }
}

/// G·n against Stokes's and Fourier's laws in tensor form.
fn assert_viscous_flux_is_newtonian<const D: usize, const N: usize>() {
    let mut random = Rng::with_seed(D as u64);
    let (reynolds, prandtl) = (8.0, 0.6);
    let (viscosity, conductivity) = (1.0 / reynolds, 1.0 / (reynolds * prandtl));
    let fluid =
        Fluid { density: 1.0, temperature: 1.0, viscosity, conductivity, scalars: [0.0; 3] };
    for _ in 0..50 {
        let (state, normal) = (random_state::<D>(&mut random), random_normal::<D>(&mut random));
        let gradient = DMatrix::from_fn(D, D, |_, _| random.f64() - 0.5);
        let warming = [(); D].map(|()| random.f64() - 0.5);
        let dilatation = DMatrix::identity(D, D) * (2.0 / 3.0 * gradient.trace());
        let vector = |values: &[f64; D]| DVector::from_column_slice(values);
        let traction = (&gradient + gradient.transpose() - dilatation) * vector(&normal) / reynolds;
        let conduction = vector(&warming).dot(&vector(&normal)) / (reynolds * prandtl);
        let expected = Conserved {
            density: 0.0,
            momentum: std::array::from_fn(|i| traction[i]),
            energy: traction.dot(&vector(&state.velocity)) + conduction,
        };
        let mixed =
            Mixed::<_, D, N>::from_gradients(
                |k, i| if k < D { gradient[(k, i)] } else { warming[i] },
            );
        assert_same(viscous_flux(&fluid, &state.velocity, &mixed.along(&normal)).gas(), expected);
    }
}

#[test]
fn the_viscous_flux_follows_the_laws_of_stokes_and_fourier() {
    assert_viscous_flux_is_newtonian::<2, 4>();
    assert_viscous_flux_is_newtonian::<3, 5>();
}

#[test]
fn sutherlands_law_gives_the_tabulated_viscosity_of_air() {
    let transport =
        Transport::<f64>::new(1.0, 0.71, Viscosity::Sutherland { temperature: 300.0 }, 5.0);
    assert!((transport.viscosity(5.0) - 1.0).abs() < 1e-14);
    // In µPa s.
    for (kelvin, viscosity) in [(200.0, 13.3), (400.0, 23.0), (600.0, 30.6)] {
        let found = 18.5 * transport.viscosity(5.0 * kelvin / 300.0);
        assert!((found / viscosity - 1.0).abs() < 0.015, "{found} at {kelvin} K");
    }
}

#[test]
fn mixed_variables_in_a_mirror_are_those_of_the_mirrored_flow() {
    let mut random = Rng::with_seed(7);
    for _ in 0..20 {
        let mut vector = || Vector3::from_fn(|_, _| random.f64() - 0.5);
        let (velocity, heat) = (Matrix3::from_columns(&[vector(), vector(), vector()]), vector());
        let normal = vector().normalize();
        let mirror = Matrix3::identity() - 2.0 * normal * normal.transpose();
        let mixed = |velocity: Matrix3<f64>, heat: Vector3<f64>| {
            Mixed::<_, 3, 5>::from_gradients(|k, i| if k < 3 { velocity[(k, i)] } else { heat[i] })
        };
        let (mut found, image) =
            (mixed(velocity, heat), mixed(mirror * velocity * mirror, mirror * heat));
        found = found.turned(&std::array::from_fn(|i| {
            std::array::from_fn(|j| f64::from(i == j) - 2.0 * normal[i] * normal[j])
        }));
        assert!(
            (0..Mixed::<f64, 3, 5>::COUNT).all(|k| (found.get(k) - image.get(k)).abs() < 1e-14)
        );
    }
}

#[test]
fn a_far_vortex_has_its_circulation_and_the_streams_entropy_and_enthalpy() {
    const POINTS: usize = 400;
    let (mut random, step) = (Rng::with_seed(8), std::f64::consts::TAU / POINTS as f64);
    for _ in 0..20 {
        let stream = free_stream::<f64, 2>(AIR, 0.01 + 0.85 * random.f64(), 30.0 * random.f64(), 1);
        let (circulation, radius) = (random.f64() - 0.5, 5.0 + 20.0 * random.f64());
        let invariants = |w: &Primitive<f64, 2>| {
            let kinetic = 0.5 * (w.velocity[0].powi(2) + w.velocity[1].powi(2));
            [w.pressure / w.density.powf(1.4), AIR.temperature(w) + kinetic]
        };
        let mut clockwise = 0.0;
        for (sin, cos) in (0..POINTS).map(|k| (step * k as f64).sin_cos()) {
            let w = with_vortex(AIR, &stream, circulation, &[radius * cos, radius * sin]);
            clockwise += (w.velocity[0] * sin - w.velocity[1] * cos) * radius * step;
            for (found, expected) in invariants(&w).into_iter().zip(invariants(&stream)) {
                assert!((found / expected - 1.0).abs() < 1e-13);
            }
        }
        assert!((clockwise - circulation).abs() < 1e-10, "{clockwise} for {circulation}");
    }
}
