//! Physical quantities in the cells and at the nodes.

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use crate::mesh::{CellId, Mesh};

/// A scalar that can be plotted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Quantity {
    Density,
    #[default]
    Pressure,
    Temperature,
    Mach,
    VelocityX,
    VelocityY,
    VelocityZ,
}

impl Quantity {
    pub(crate) const ALL: [Self; 7] = [
        Self::Density,
        Self::Pressure,
        Self::Temperature,
        Self::Mach,
        Self::VelocityX,
        Self::VelocityY,
        Self::VelocityZ,
    ];

    /// Its value for the conserved variables `u`.
    pub(crate) fn of(self, u: &[f64], gamma: f64) -> f64 {
        let velocity = |i: usize| if i + 2 < u.len() { u[i + 1] / u[0] } else { 0.0 };
        let speed_squared = || (0..3).map(|i| velocity(i) * velocity(i)).sum::<f64>();
        let pressure = || (gamma - 1.0) * (u[u.len() - 1] - 0.5 * u[0] * speed_squared());
        match self {
            Self::Density => u[0],
            Self::Pressure => pressure(),
            // The paper's scaling, in which T∞ = 1/((γ − 1)M²).
            Self::Temperature => gamma * pressure() / ((gamma - 1.0) * u[0]),
            Self::Mach => (u[0] * speed_squared() / (gamma * pressure())).sqrt(),
            Self::VelocityX => velocity(0),
            Self::VelocityY => velocity(1),
            Self::VelocityZ => velocity(2),
        }
    }

    /// Its name in case files and in reference data.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Density => "density",
            Self::Pressure => "pressure",
            Self::Temperature => "temperature",
            Self::Mach => "mach",
            Self::VelocityX => "velocity-x",
            Self::VelocityY => "velocity-y",
            Self::VelocityZ => "velocity-z",
        }
    }
}

/// The conserved variables in the cells of a mesh.
#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub mesh: &'a Mesh,
    pub gamma: f64,
    /// Density, momentum and total energy, cell by cell.
    pub cells: &'a [f64],
}

impl Field<'_> {
    /// With three components in 2D too.
    pub(crate) fn velocity(&self, cell: CellId) -> [f64; 3] {
        [Quantity::VelocityX, Quantity::VelocityY, Quantity::VelocityZ]
            .map(|it| self.value(it, cell))
    }

    pub(crate) fn value(&self, quantity: Quantity, cell: CellId) -> f64 {
        let width = self.mesh.dimension() + 2;
        quantity.of(&self.cells[width * cell.index()..][..width], self.gamma)
    }
}

/// Averages the values of elements, each given with its corners, at the nodes, weighted by inverse
/// distance. That makes no extreme that the elements lack.
pub(super) fn average_at_nodes<'a>(
    nodes: &[[f64; 3]],
    elements: impl Iterator<Item = (&'a [u32], f64)>,
) -> Vec<f64> {
    let mut sums = vec![[0.0; 2]; nodes.len()];
    let position = |&node: &u32| Vector3::from(nodes[node as usize]);
    for (corners, value) in elements {
        let centre = corners.iter().map(position).sum::<Vector3<f64>>() / corners.len() as f64;
        for corner in corners {
            let weight = (position(corner) - centre).norm().recip();
            let [sum, weights] = &mut sums[*corner as usize];
            *sum += weight * value;
            *weights += weight;
        }
    }
    sums.into_iter().map(|[sum, weights]| sum / weights).collect()
}
