//! The limits that the measurements must meet, and the verdict on each in words.

use super::faces::{Fault, Term};
use super::order::Run;
use super::{
    Condensation, CondensedMatrix, Derivatives, Flaw, FluxProperties, NewtonRuns, Taylor,
    Transposes, worst,
};
use crate::assemble::Kept;
use crate::{Summary, Warning};

const LEAST_TAYLOR_ORDER: f64 = 1.9;

/// For things that differ only by round-off.
pub(crate) const MISMATCH: f64 = 1e-10;

/// A layer is held if it leaks less than this part of what Lax–Friedrichs lets through.
const HELD: f64 = 1e-4;

/// What the checks measured.
pub(crate) struct Verification {
    pub flux: FluxProperties,
    /// `None` if the flux is too far wrong to solve with.
    pub solved: Option<Solved>,
    pub interrupted: bool,
}

/// What those about the solution measured.
pub(crate) struct Solved {
    /// Of the case's own solve.
    pub summary: Summary,
    pub second_order: bool,
    pub taylor: Taylor,
    pub derivatives: Derivatives,
    /// The assembled blocks against the Jacobian-free product.
    pub jacobian_mismatch: f64,
    pub condensations: Vec<Condensation>,
    pub transposes: Option<Transposes>,
    /// `None` without a solution to converge to.
    pub newton: Option<NewtonRuns>,
    pub matrix: Option<CondensedMatrix>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Passed,
    Failed,
    /// There was too little to measure. That is no failure.
    Undecided,
    /// A fact with no limit.
    Noted,
}

/// A row of the table.
pub(crate) struct Check {
    pub name: String,
    pub found: String,
    pub limit: String,
    pub verdict: Verdict,
}

impl Check {
    fn at_most(name: &str, value: f64, limit: f64) -> Self {
        Self::judged(
            name,
            if value == 0.0 { "0".to_owned() } else { format!("{value:.1e}") },
            format!("≤ {limit:.0e}"),
            value <= limit,
        )
    }

    fn judged(name: &str, found: String, limit: String, holds: bool) -> Self {
        Self {
            name: name.to_owned(),
            found,
            limit,
            verdict: if holds { Verdict::Passed } else { Verdict::Failed },
        }
    }

    fn noted(name: &str, found: String) -> Self {
        Self { verdict: Verdict::Noted, ..Self::judged(name, found, String::new(), true) }
    }
}

impl Verification {
    pub fn passed(&self) -> bool {
        (self.checks().iter()).all(|check| check.verdict != Verdict::Failed)
    }

    pub fn checks(&self) -> Vec<Check> {
        let flux = &self.flux;
        let mut checks =
            Vec::from_iter(self.solved.iter().flat_map(|it| it.checks(self.interrupted)));
        let layer = |leak: Option<f64>| match leak {
            Some(leak) if leak < HELD => "yes".to_owned(),
            Some(leak) => format!("no, leaks {leak:.2e}"),
            None => "no trace found".to_owned(),
        };
        let sound = |name: &str, flaw: &Option<Flaw>| {
            Check::judged(
                name,
                if flaw.is_none() { "yes" } else { "no" }.to_owned(),
                "yes".to_owned(),
                flaw.is_none(),
            )
        };
        checks.push(Check::at_most("consistency of the flux", flux.consistency, MISMATCH));
        checks.push(Check::at_most("rotational invariance", flux.rotation, MISMATCH));
        checks.extend(
            flux.asymmetry
                .map(|error| Check::at_most("the same from either side", error, MISMATCH)),
        );
        checks.extend([
            sound("the same in any units", &flux.units),
            sound("no negative damping", &flux.negative_damping),
            sound("each wave damped by its own speed", &flux.swapped_waves),
            Check::noted("holds a contact", layer(flux.contact_leak)),
            Check::noted("holds a shear layer", layer(flux.shear_leak)),
        ]);
        if let Some(Solved { summary, derivatives, .. }) = &self.solved {
            let share = |count: usize| format!("{count} of {}", summary.faces);
            checks.push(Check::noted("faces at a kink", share(derivatives.kinks[0])));
            checks.push(Check::noted("  with jumps added", share(derivatives.kinks[1])));
            checks
                .extend((!flux.general).then(|| {
                    Check::noted("faces with τ at its floor", share(derivatives.floored))
                }));
        }
        checks
    }

    /// What is wrong and where, a sentence each.
    pub fn failures(&self) -> Vec<String> {
        let flaws =
            self.flux.flaws().map(|flaw| format!("T{}\n  help: {}", &flaw.message[1..], flaw.help));
        flaws.chain(self.solved.iter().flat_map(|it| it.failures(self.interrupted))).collect()
    }

    /// How the figures came about, where that depends on the case.
    pub fn notes(&self) -> Vec<String> {
        let unsolved = || {
            vec!["With such damping a solve may never end, so the case was not solved and the derivatives were not checked.".to_owned()]
        };
        self.solved.as_ref().map_or_else(unsolved, Solved::notes)
    }

    /// Those about the solution.
    pub fn warnings(&self) -> &[Warning] {
        self.solved.as_ref().map_or(&[], |it| &it.summary.warnings)
    }
}

impl Solved {
    pub fn condensation_mismatch(&self) -> f64 {
        worst(self.condensations.iter().map(|solve| solve.mismatch))
    }

    fn checks(&self, interrupted: bool) -> Vec<Check> {
        let derivatives = &self.derivatives;
        let mut checks = vec![
            Check::judged(
                "order of the Taylor remainder",
                format!("{:.2}", self.taylor.order),
                format!("≥ {LEAST_TAYLOR_ORDER}"),
                self.taylor.order >= LEAST_TAYLOR_ORDER,
            ),
            Check::at_most(
                "each face against differences",
                derivatives.error,
                Derivatives::TOLERANCE,
            ),
            Check::at_most("blocks against the product", self.jacobian_mismatch, MISMATCH),
        ];
        checks.extend(self.condensations.iter().map(|solve| {
            let name = format!("solve condensed onto the {}", kept_name(solve.kept));
            Check::at_most(&name, solve.mismatch, MISMATCH)
        }));
        if let Some(Transposes { product, gradient }) = self.transposes {
            checks.push(Check::at_most(
                "transpose against the product",
                product,
                Transposes::TOLERANCE,
            ));
            checks.push(Check::at_most(
                "node gradient against forward duals",
                gradient,
                Transposes::TOLERANCE,
            ));
        }
        checks.extend(self.newton_checks(interrupted));
        checks
    }

    fn newton_checks(&self, interrupted: bool) -> Vec<Check> {
        let (name, limit) = ("order of Newton", format!("≥ {}", NewtonRuns::LEAST_ORDER));
        let Some(runs) = &self.newton else {
            let reason = if interrupted { "interrupted" } else { "no solution" };
            return vec![Check::judged(name, reason.to_owned(), limit, false)];
        };
        let found = (runs.order).map_or("not measured".to_owned(), |p| format!("{p:.2}"));
        let holds = runs.order >= Some(NewtonRuns::LEAST_ORDER);
        let mut order = Check::judged(name, found, limit, holds);
        if runs.order.is_none() && runs.nearer.steps.is_some() {
            order.verdict = Verdict::Undecided;
        }
        let steps = |name: &str, run: &Run| {
            let unfinished = || format!("over {}", run.history.len().saturating_sub(1));
            Check::noted(name, run.steps.map_or_else(unfinished, |n| n.to_string()))
        };
        vec![
            order,
            steps("steps to round-off", &runs.exact),
            steps("  with finite differences", &runs.finite_difference),
            steps("  with τ frozen", &runs.frozen),
        ]
    }

    fn failures(&self, interrupted: bool) -> Vec<String> {
        let faults = &self.derivatives.faults;
        let mut failures: Vec<_> = faults.iter().map(Fault::to_string).collect();
        if faults.iter().any(|fault| fault.error.is_infinite()) {
            failures.push("Look for a division by 0, or a root of 0 or less.".to_owned());
        } else if !faults.is_empty() {
            failures.push(
                "The first of these feeds the others. Look there for `.re()`, or anything else \
                 that passes through a plain f64."
                    .to_owned(),
            );
        }
        if !self.summary.converged && !interrupted {
            failures.push(format!(
                "The case did not converge ({}), so the checks ran about the cold start. {}",
                self.summary.stop_reason,
                self.summary.diagnosis.as_deref().unwrap_or_default()
            ));
        }
        failures
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.second_order {
            notes.push(
                "At second order the blocks only precondition, and leave out the \
                 reconstruction. They are compared with a product that leaves it out too. The \
                 Taylor test and Newton use the whole product."
                    .to_owned(),
            );
        }
        if self.condensations.iter().any(|solve| !solve.factorised) {
            notes.push(
                "The uncondensed system is too large to factorise. The condensed solves are \
                 compared with its known solution, from which the right-hand side was made."
                    .to_owned(),
            );
        }
        if (self.newton_checks(false).iter()).any(|check| check.verdict == Verdict::Undecided) {
            notes.push(
                "Newton reached round-off in too few full steps to show an order.".to_owned(),
            );
        }
        notes
    }
}

pub(crate) fn kept_name(kept: Kept) -> &'static str {
    match kept {
        Kept::Cells => "cells",
        Kept::Faces => "faces",
    }
}

impl std::fmt::Display for Fault {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { component, input, face, cell, error, faces, .. } = self;
        let (term, place) = match self.term {
            Term::Stabilisation => (self.term.name(), format!("for the {component}")),
            term => (term.name(), format!("in the {component} equation")),
        };
        let (what, size) = match error.is_finite() {
            true => ("has a wrong derivative", format!(", by {input}, off by {error:.1e}")),
            false => ("or its derivative is not finite", String::new()),
        };
        let position: Vec<_> = self.position.iter().map(|x| format!("{x:.5}")).collect();
        write!(
            f,
            "The {term} {what} on {faces} faces. The worst is {place}{size}, on face {face} of \
             cell {cell} at ({}).",
            position.join(", ")
        )
    }
}
