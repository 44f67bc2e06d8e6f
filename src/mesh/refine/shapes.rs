//! The true shapes of the bodies in a built-in mesh.

use std::sync::Arc;

use nalgebra::{Vector2, Vector3};
use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use crate::mesh::generate::Curve;

/// The steps in which a curve is searched: short enough to tell the sides of a cusp apart.
const STEPS: usize = 4000;

/// Each leaves two thirds of a bracket, and together they leave round-off.
const TRISECTIONS: usize = 50;

/// With its curve, and its place along that.
type Step = GeomWithData<Line<[f64; 2]>, [usize; 2]>;

#[derive(Clone, Default)]
pub(super) struct Shapes {
    curves: Vec<Curve>,
    steps: Arc<RTree<Step>>,
}

fn parameter(step: usize) -> f64 {
    step.min(STEPS) as f64 / STEPS as f64
}

impl Shapes {
    pub fn new(curves: Vec<Curve>) -> Self {
        let steps = curves.iter().enumerate().flat_map(|(index, curve)| {
            (0..STEPS).map(move |step| {
                let line = Line::new(curve(parameter(step)), curve(parameter(step + 1)));
                GeomWithData::new(line, [index, step])
            })
        });
        Self { steps: RTree::bulk_load(steps.collect()).into(), curves }
    }

    /// The nearest point of any, if it is within `reach`.
    pub fn nearest(&self, point: Vector3<f64>, reach: f64) -> Option<Vector3<f64>> {
        let [curve, step] = self.steps.nearest_neighbor([point.x, point.y])?.data;
        let at = |t: f64| Vector2::from(self.curves[curve](t)).push(0.0);
        let distance = |t: f64| (at(t) - point).norm();
        let (mut low, mut high) = (parameter(step.saturating_sub(1)), parameter(step + 2));
        for _ in 0..TRISECTIONS {
            let (a, b) = (low + (high - low) / 3.0, high - (high - low) / 3.0);
            (low, high) = if distance(a) < distance(b) { (low, b) } else { (a, high) };
        }
        (distance(low) < reach).then(|| at(low))
    }
}
