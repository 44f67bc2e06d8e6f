//! Answers the optimiser's questions: from the journal if it can, and else by solving.

use std::time::Instant;

use nalgebra::DVector;

use super::designs::{Designs, Flow};
use super::journal::{Journal, Trial};
use super::sqp;
use crate::post::solution::{Controls, FlowState};
use crate::report::optimisation::{End, Iteration};
use crate::{Result, Summary};

/// The drag is scaled so that the first step would move the wall by this many chords.
const FIRST_STEP: f64 = 0.005;

/// A step that moves it further than this leaves no flow to start from, and is shortened unsolved.
const LONGEST_STEP: f64 = 0.02;

/// A flow that needs more Newton steps than this from its neighbour's is cheaper to back away from.
const MOST_NEWTON_STEPS: usize = 60;

/// The optimiser meets the limits of size to round-off, and a design beyond this is refused.
const SLACK: f64 = 1e-7;

/// Hears of each trial with its flow or its fault, and of each gradient with neither.
pub(super) type Listener<'a> = dyn FnMut(&Search, Option<Result<&Summary, &str>>) + 'a;

pub(super) struct Search<'a> {
    pub designs: &'a Designs,
    pub controls: &'a Controls<'a>,
    pub journal: Journal,
    pub best: Flow,
    /// The last flow that was not the best, with its place in the journal.
    pub other: Option<(usize, Flow)>,
    /// When this run began, and the seconds that earlier ones took.
    pub clock: (Instant, f64),
}

/// What the optimiser has been told, as places in the journal.
struct Told {
    last: usize,
    /// The last with a gradient, which is where its line search starts.
    base: usize,
    best: usize,
}

impl Search<'_> {
    /// Runs until the journal has an end.
    pub fn run(&mut self, listener: &mut Listener) {
        let mut start = 0;
        while self.journal.end.is_none() {
            let mut told = Told { last: start, base: start, best: start };
            let (variables, limits) = (self.variables(start), &self.designs.limits);
            sqp::minimise(variables.as_slice(), limits, |at, gradient| {
                self.answer(at, gradient, &mut told, listener)
            });
            // The library also gives up when its Hessian has gone bad, which a new start cures.
            if told.best == std::mem::replace(&mut start, told.best) {
                let end = self.journal.standstill();
                self.journal.end.get_or_insert(end);
            }
        }
    }

    fn answer(
        &mut self,
        variables: &[f64],
        gradient: Option<&mut [f64]>,
        told: &mut Told,
        listener: &mut Listener,
    ) -> Option<f64> {
        let Designs { deformation, limits, .. } = self.designs;
        let step = DVector::from_column_slice(variables) - self.variables(told.base);
        let is_allowed = self.journal.end.is_none()
            && limits.iter().all(|(size, least)| size.at(variables) > least - SLACK)
            && deformation.reach(&step) <= LONGEST_STEP;
        if !is_allowed {
            return None;
        }
        let place =
            self.journal.find(variables).or_else(|| self.try_design(variables, listener))?;
        let is_repeat = std::mem::replace(&mut told.last, place) == place;
        let cd = self.journal.trials[place].cd()?;
        if Some(cd) < self.journal.trials[told.best].cd() {
            told.best = place;
        }
        // It asks for a gradient before it has judged a step. If it takes one that is no better, it asks again.
        if let Some(gradient) =
            gradient.filter(|_| is_repeat || Some(cd) < self.journal.trials[told.base].cd())
        {
            self.differentiate(place, listener)?;
            let (slopes, scale) =
                (&self.journal.trials[place].gradient.as_ref()?.cd, self.scale()?);
            gradient.iter_mut().zip(slopes).for_each(|(entry, slope)| *entry = scale * slope);
            told.base = place;
        }
        Some(self.scale()? * cd)
    }

    /// The optimiser's first step is minus the gradient.
    fn scale(&self) -> Option<f64> {
        let gradient = DVector::from_column_slice(&self.journal.trials[0].gradient.as_ref()?.cd);
        Some(FIRST_STEP / self.designs.deformation.reach(&gradient).max(f64::EPSILON))
    }

    fn variables(&self, place: usize) -> DVector<f64> {
        DVector::from_column_slice(&self.journal.trials[place].variables)
    }

    /// Ends the search if it should end.
    fn may_go_on(&mut self) -> Option<()> {
        let interrupted = self.controls.is_interrupted().then_some(End::Interrupted);
        self.journal.end = interrupted.or_else(|| self.journal.verdict(&self.designs.plan));
        self.journal.end.is_none().then_some(())
    }

    /// Adds a trial to the journal, and gives its place.
    fn try_design(&mut self, variables: &[f64], listener: &mut Listener) -> Option<usize> {
        self.may_go_on()?;
        let flow = self.solve(variables);
        if flow.is_err() {
            self.may_go_on()?;
        }
        let (place, seconds) = (self.journal.trials.len(), self.clock.0.elapsed().as_secs_f64());
        let figures =
            flow.as_ref().ok().map(|flow| figures(self.designs, flow, self.clock.1 + seconds));
        self.journal.trials.push(Trial { variables: variables.to_vec(), figures, gradient: None });
        match flow {
            Ok(flow) => {
                let summary = flow.solution.summary.clone();
                if self.journal.best().0 == place {
                    self.best = flow;
                } else {
                    self.other = Some((place, flow));
                }
                listener(self, Some(Ok(&summary)));
            }
            Err(fault) => listener(self, Some(Err(&fault))),
        }
        Some(place)
    }

    /// Starts from the best flow, at the incidence that its gradient foresees.
    fn solve(&self, variables: &[f64]) -> Result<Flow, String> {
        let problem = self.designs.problem(variables, self.journal.first().cl);
        let problem = problem.ok_or("its mesh would not be valid")?;
        let (best, state) = (self.journal.best().0, &self.best.solution.state);
        let step = DVector::from_column_slice(variables) - self.variables(best);
        let slopes = self.journal.trials[best].gradient.iter().flat_map(|gradient| &gradient.alpha);
        let turn: f64 = slopes.zip(&step).map(|(slope, step)| slope * step).sum();
        let start = FlowState { alpha: state.alpha + turn, ..state.clone() };

        let mut brief = problem.clone();
        brief.settings.solver.max_steps = brief.settings.solver.max_steps.min(MOST_NEWTON_STEPS);
        let solution =
            brief.engine().solve(&Controls { start: Some(&start), ..self.controls.clone() });
        match solution.map_err(|error| error.to_string())? {
            solution if solution.summary.converged => Ok(Flow { problem, solution }),
            failed => Err(format!("its flow did not converge ({})", failed.summary.stop_reason)),
        }
    }

    /// Gives a trial its gradient, without which the search is over.
    fn differentiate(&mut self, place: usize, listener: &mut Listener) -> Option<()> {
        if self.journal.trials[place].gradient.is_some() {
            return Some(());
        }
        self.may_go_on()?;
        let is_best = self.journal.best().0 == place;
        if !is_best && self.other.as_ref().is_none_or(|(own, _)| *own != place) {
            self.other =
                self.solve(self.variables(place).as_slice()).ok().map(|flow| (place, flow));
        }
        let flow = if is_best { Some(&self.best) } else { self.other.as_ref().map(|(_, it)| it) };
        let gradient = flow.and_then(|flow| self.designs.gradient(flow, self.controls).ok());
        let gradient = gradient.filter(|it| it.cd.iter().chain(&it.alpha).all(|x| x.is_finite()));
        self.may_go_on()?;
        if gradient.is_none() {
            self.journal.end = Some(End::Stalled);
        }
        self.journal.trials[place].gradient = Some(gradient?);
        listener(self, None);
        Some(())
    }
}

pub(super) fn figures(designs: &Designs, flow: &Flow, seconds: f64) -> Iteration {
    let Summary { cl, cd, cm, alpha, .. } = flow.solution.summary;
    Iteration { cl, cd, cm, area: designs.deformation.area_in(&flow.problem.mesh), seconds, alpha }
}
