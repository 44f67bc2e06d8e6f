//! The argmin problem: the scheme's residual, and Jacobian-free solves with its Jacobian.

use std::time::Instant;

use num_dual::Dual64;

use crate::linear::{Gmres, Operator, Real, Strength, Target, add_scaled, norm, zeros};
use crate::parallel;
use crate::scheme::{Condensed, Couplings, Fields, Kept, Linearisation, Scheme, Workspace};
use crate::settings::Jacobian;

/// The most that a cycle of GMRES gains in single precision. Further cycles refine its result.
const CYCLE_REDUCTION: f64 = 1e-4;

/// The most cells for which a direct solve is affordable, in 2D and in 3D.
const DIRECT_CELLS: [usize; 2] = [300_000, 15_000];

/// Seconds spent in each phase.
#[derive(Clone, Default)]
pub(crate) struct Timings(pub Vec<(&'static str, f64)>);

impl Timings {
    pub fn add(&mut self, phase: &'static str, seconds: f64) {
        match self.0.iter_mut().find(|entry| entry.0 == phase) {
            Some(entry) => entry.1 += seconds,
            None => self.0.push((phase, seconds)),
        }
    }

    pub fn measure<R>(&mut self, phase: &'static str, work: impl FnOnce() -> R) -> R {
        let (began, result) = (Instant::now(), work());
        self.add(phase, began.elapsed().as_secs_f64());
        result
    }
}

/// Cl and Cd of a state, for the history.
type Coefficients<'a, const D: usize, const N: usize> =
    dyn Fn(&[[f64; N]], &Fields<f64, D, N>) -> [f64; 2] + 'a;

/// A scheme, with the memory that solving it takes.
pub(crate) struct Equations<'a, const D: usize, const N: usize> {
    pub scheme: &'a Scheme<'a, D, N>,
    /// As of the last call of `evaluate`.
    pub residual: Vec<[f64; N]>,
    /// The pseudo-time term of each unknown: the Jacobian has this much more on its diagonal.
    pub rates: Vec<f32>,
    pub strength: Strength,
    pub timings: Timings,
    /// Multigrid cycles so far.
    pub cycles: usize,
    pub assemblies: usize,
    pub(super) coefficients: &'a Coefficients<'a, D, N>,
    pub(super) values: Workspace<f64, D, N>,
    jacobian: Jacobian,
    derivatives: Workspace<Dual64, D, N>,
    condensed: Condensed<f32, N>,
    gmres: Gmres<f32, N>,
}

impl<'a, const D: usize, const N: usize> Equations<'a, D, N> {
    pub fn new(
        scheme: &'a Scheme<'a, D, N>,
        jacobian: Jacobian,
        coefficients: &'a Coefficients<'a, D, N>,
    ) -> Self {
        let (kept, strength) = match scheme.is_viscous() {
            true => (
                Kept::Faces,
                Strength::Fill(if D == 2 {
                    crate::t!("VFILL", 1)
                } else {
                    crate::t!("VFILL3", 0)
                } as u8),
            ),
            false => (
                Kept::Cells,
                if D == 3 || !scheme.is_second_order() {
                    Strength::Lean
                } else {
                    Strength::Fill(crate::t!("IFILL", 1) as u8)
                },
            ),
        };
        let strength = if crate::t!("LU", 0) > 0.0 {
            Strength::Direct
        } else {
            strength
        };
        let mut timings = Timings::default();
        let mut condensed = timings.measure("set-up", || Condensed::new(scheme, kept));
        condensed.restart = if scheme.grid.cells.len() < 100_000 {
            30
        } else {
            crate::t!("IRESTART", 8) as usize
        };
        Self {
            scheme,
            residual: zeros(scheme.unknowns()),
            rates: vec![0.0; scheme.unknowns()],
            strength,
            condensed,
            timings,
            cycles: 0,
            assemblies: 0,
            coefficients,
            values: Workspace::new(scheme),
            jacobian,
            derivatives: Workspace::new(scheme),
            gmres: Gmres::default(),
        }
    }

    /// Sets `residual`, and returns its norm.
    pub fn evaluate(&mut self, state: &[[f64; N]]) -> f64 {
        self.timings.measure("residuals", || {
            self.scheme
                .residual(state, &mut self.values, &mut self.residual);
            norm(&self.residual)
        })
    }

    fn linearisation<'s>(&self, state: &'s [[f64; N]]) -> Linearisation<'s, D, N> {
        Linearisation {
            frozen: self.jacobian == Jacobian::Frozen,
            ..self.scheme.at(state)
        }
    }

    /// Makes the preconditioner for `state`, which must be the last that was evaluated.
    pub fn linearise(&mut self, state: &[[f64; N]]) {
        let at = self.linearisation(state);
        self.timings.measure("blocks", || {
            self.condensed
                .assemble(self.scheme, &at, &self.values.fields, &self.rates)
        });
        self.timings
            .measure("factorisation", || self.condensed.factorise(self.strength));
    }

    /// Chooses a stronger preconditioner for the next linearisation, if there is one.
    pub fn strengthen(&mut self) -> bool {
        self.condensed.restart = 30;
        self.strength = match self.strength {
            Strength::Lean => Strength::Fill(1),
            Strength::Fill(level) if level < crate::t!("MAXFILL", 2) as u8 => {
                Strength::Fill(level + 1)
            }
            Strength::Fill(_) if self.scheme.grid.cells.len() <= DIRECT_CELLS[D - 2] => {
                Strength::Direct
            }
            _ => return false,
        };
        true
    }

    /// Solves J `x` = `residual`, which is used up.
    pub fn solve(&mut self, state: &[[f64; N]], x: &mut [[f64; N]], target: Target) -> Target {
        let (began, at) = (Instant::now(), self.linearisation(state));
        let differences = (self.jacobian == Jacobian::FiniteDifference)
            .then(|| (self.residual.clone(), &mut self.values));
        let mut operator = Products {
            exact: Couplings {
                scheme: self.scheme,
                at,
                work: &mut self.derivatives,
            },
            rates: &self.rates,
            differences,
            condensed: &mut self.condensed,

            cycles: 0,
            seconds: [0.0; 2],
        };
        let restart = crate::t!("RESTART", 40) as usize;

        parallel::update(x, |_, x| *x = [0.0; N]);
        let (mut reached, size) = (
            Target {
                reduction: 1.0,
                iterations: 0,
            },
            norm(&self.residual),
        );
        let mut left: Option<Vec<[f64; N]>> = None;
        loop {
            let reduction = (target.reduction / reached.reduction).max(CYCLE_REDUCTION);
            let budget = (target.iterations - reached.iterations).min(restart);
            let cycle = self.gmres.cycle(
                &mut operator,
                left.as_ref().unwrap_or(&self.residual),
                x,
                Target {
                    reduction,
                    iterations: budget,
                },
            );
            reached = Target {
                reduction: reached.reduction * cycle.reduction,
                iterations: reached.iterations + cycle.iterations,
            };
            if reached.reduction <= target.reduction
                || reached.iterations >= target.iterations
                || cycle.is_stalled()
            {
                break;
            }
            let left = left.get_or_insert_with(|| zeros(x.len()));
            operator.product(x, left);
            parallel::update(left, |i, left| {
                *left = std::array::from_fn(|k| self.residual[i][k] - left[k])
            });
            reached.reduction = norm(left) / size;
        }
        let [products, preconditioner] = operator.seconds;
        self.cycles += operator.cycles;
        self.timings.add("products", products);
        self.timings.add("preconditioner", preconditioner);
        self.timings.add(
            "orthogonalisation",
            began.elapsed().as_secs_f64() - products - preconditioner,
        );
        reached
    }
}

/// The Jacobian as GMRES sees it: Jacobian-free products, preconditioned by the condensed blocks.
struct Products<'a, const D: usize, const N: usize> {
    exact: Couplings<'a, D, N>,
    rates: &'a [f32],
    /// For finite differences: the residual at the state, and room to evaluate another.
    differences: Option<(Vec<[f64; N]>, &'a mut Workspace<f64, D, N>)>,
    condensed: &'a mut Condensed<f32, N>,

    cycles: usize,
    /// Spent on products and on preconditioning.
    seconds: [f64; 2],
}

impl<const D: usize, const N: usize> Products<'_, D, N> {
    fn product<T: Real>(&mut self, x: &[[T; N]], product: &mut [[T; N]]) {
        let (began, Couplings { scheme, at, work }) = (Instant::now(), &mut self.exact);
        match &mut self.differences {
            None => scheme.product(at, x, work, product),
            Some((residual, work)) => {
                let step = (f64::EPSILON * x.len() as f64).sqrt() / norm(x).max(f64::MIN_POSITIVE);
                let mut beside = zeros(x.len());
                scheme.residual(&scheme.moved(at.state, x, step), work, &mut beside);
                for ((product, beside), residual) in
                    product.iter_mut().zip(&beside).zip(residual.iter())
                {
                    *product = std::array::from_fn(|k| T::of((beside[k] - residual[k]) / step));
                }
            }
        }
        let rates = self.rates;
        parallel::update(product, |i, product| {
            add_scaled(product, T::of(rates[i].into()), &x[i])
        });
        self.seconds[0] += began.elapsed().as_secs_f64();
    }
}

impl<const D: usize, const N: usize> Operator<f32, N> for Products<'_, D, N> {
    fn multiply(&mut self, x: &[[f32; N]], product: &mut [[f32; N]]) {
        self.product(x, product);
    }

    fn precondition(&mut self, b: &[[f32; N]], x: &mut [[f32; N]], enough: f64) {
        let began = Instant::now();
        // At first order the blocks are the whole Jacobian, and cheaper than a product.
        let least = if self.exact.scheme.is_second_order() {
            crate::t!("IN2", 0.3)
        } else {
            crate::t!("INMIN", 1e-3)
        };
        let target = Target {
            reduction: (0.9 * enough).max(least),
            iterations: crate::t!("INNER", 30) as usize,
        };
        self.cycles += self.condensed.solve(&mut self.exact, b, x, target);
        self.seconds[1] += began.elapsed().as_secs_f64();
    }
}
