//! What can be asked of the generators, and the limits of each number.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::naca::Naca;
use crate::mesh::Shape;
use crate::{Error, Result};

/// An aerofoil of chord 1, with its leading edge at the origin.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Aerofoil {
    pub section: Section,
    pub exterior: Exterior,
    /// Takes the place of the exterior's triangles and boundary layer.
    pub c_grid: Option<CGrid>,
}

/// Quadrilaterals in layers that wrap round the section and its wake, up to the far field.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CGrid {
    pub first_height: f64,
    /// Ratio of the heights of successive layers near the wall. `None` suits it to the cells.
    pub growth: Option<f64>,
}

/// Where an aerofoil's shape comes from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Section {
    Naca(Naca),
    /// Each file has one element or several.
    Coordinates(Vec<PathBuf>),
}

/// A cylinder of diameter 1 about the origin.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cylinder {
    pub exterior: Exterior,
}

/// The mesh between a body and a circular far field.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Exterior {
    /// About this many cells, those of the boundary layer included.
    pub cells: usize,
    /// Radius of the far field about the middle of the body.
    pub far_field: f64,
    /// Direction of the wake, in degrees from x towards y.
    pub wake_angle: f64,
    /// How many times more slowly the cells grow along the wake than elsewhere.
    pub wake_refinement: f64,
    pub boundary_layer: Option<BoundaryLayer>,
}

/// Layers of quadrilaterals on the wall, which end where they have grown square.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct BoundaryLayer {
    pub first_height: f64,
    /// Ratio of the heights of successive layers.
    pub growth: f64,
}

/// The unit square.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Square {
    /// Triangles or quadrilaterals.
    pub shape: Shape,
    pub size: Size,
    pub spacing: Spacing,
}

/// The unit cube.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cube {
    /// Tetrahedra, hexahedra, prisms or pyramids.
    pub shape: Shape,
    pub size: Size,
    pub spacing: Spacing,
}

/// How fine a square or a cube is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Size {
    /// About this many cells.
    Cells(usize),
    /// This many intervals along each side.
    Divisions(usize),
}

/// Where the nodes of a square or a cube lie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Spacing {
    Regular,
    /// Interior nodes are moved at random by up to a third of the spacing along each axis.
    Distorted {
        seed: u64,
    },
    /// The layer at y = 0 is `factor` times thinner than in the regular mesh.
    Stretched {
        factor: f64,
    },
}

/// No generator makes more cells than this.
pub(crate) const MAX_CELLS: usize = 50_000_000;

impl Exterior {
    pub(crate) const CELLS: RangeInclusive<usize> = 500..=MAX_CELLS;
    pub(crate) const FAR_FIELD: RangeInclusive<f64> = 2.0..=10_000.0;
    pub(crate) const WAKE_ANGLE: RangeInclusive<f64> = -90.0..=90.0;
    pub(crate) const WAKE_REFINEMENT: RangeInclusive<f64> = 1.0..=50.0;

    pub(super) fn check(&self) -> Result<()> {
        let mut checks = vec![
            within("the number of cells", self.cells, Self::CELLS),
            within("the far field's distance", self.far_field, Self::FAR_FIELD),
            within("the wake's angle", self.wake_angle, Self::WAKE_ANGLE),
            within("the wake's refinement", self.wake_refinement, Self::WAKE_REFINEMENT),
        ];
        checks.extend(self.boundary_layer.map(BoundaryLayer::check));
        Error::gather(checks.into_iter().filter_map(Result::err))
    }

    /// The same mesh with every length divided by `factor`.
    pub(super) fn refined(&self, factor: usize) -> Self {
        let boundary_layer = self.boundary_layer.map(|layer| layer.refined(factor));
        Self {
            cells: self.cells.saturating_mul(factor).saturating_mul(factor),
            boundary_layer,
            ..*self
        }
    }
}

impl BoundaryLayer {
    pub(crate) const FIRST_HEIGHT: RangeInclusive<f64> = 1e-8..=0.1;
    pub(crate) const GROWTH: RangeInclusive<f64> = 1.01..=2.0;
    pub(crate) const DEFAULT_GROWTH: f64 = 1.15;
    pub(crate) const Y_PLUS: RangeInclusive<f64> = 0.01..=300.0;

    pub(crate) fn new(first_height: f64, growth: Option<f64>) -> Self {
        Self { first_height, growth: growth.unwrap_or(Self::DEFAULT_GROWTH) }
    }

    /// The height of y⁺ = 1 at the end of a flat plate of length 1. Its skin friction is the
    /// greater of Blasius's and of the turbulent one-seventh power law's.
    pub(crate) fn wall_unit(reynolds: f64) -> f64 {
        let friction = f64::max(0.664 / reynolds.sqrt(), 0.026 / reynolds.powf(1.0 / 7.0));
        1.0 / (reynolds * (0.5 * friction).sqrt())
    }

    fn check(self) -> Result<()> {
        let checks = [
            within("the first height", self.first_height, Self::FIRST_HEIGHT),
            within("the layers' growth", self.growth, Self::GROWTH),
        ];
        Error::gather(checks.into_iter().filter_map(Result::err))
    }

    fn refined(self, factor: usize) -> Self {
        Self {
            first_height: self.first_height / factor as f64,
            growth: (self.growth.powf(1.0 / factor as f64)).max(*Self::GROWTH.start()),
        }
    }
}

impl CGrid {
    /// A nearer far field adds to the drag at high lift, and the distance costs few cells.
    pub(crate) const DEFAULT_FAR_FIELD: f64 = 500.0;

    pub(super) fn check(self) -> Result<()> {
        BoundaryLayer::new(self.first_height, self.growth).check()
    }

    pub(super) fn refined(self, factor: usize) -> Self {
        let layer = BoundaryLayer::new(self.first_height, self.growth).refined(factor);
        Self { first_height: layer.first_height, growth: self.growth.and(Some(layer.growth)) }
    }
}

impl Spacing {
    pub(crate) const STRETCHING: RangeInclusive<f64> = 1.0..=1e6;
}

pub(super) fn within<T>(what: &str, value: T, range: RangeInclusive<T>) -> Result<()>
where
    T: PartialOrd + std::fmt::Display,
{
    if range.contains(&value) {
        return Ok(());
    }
    let (least, most) = range.into_inner();
    Err(Error::new(format!("{what} is {value}, which is out of range"))
        .help(format!("choose a value from {least} to {most}")))
}

impl Default for Aerofoil {
    fn default() -> Self {
        let section = Section::Naca(Naca::DEFAULT);
        Self { section, exterior: Exterior::default(), c_grid: None }
    }
}

impl Default for Cylinder {
    fn default() -> Self {
        Self { exterior: Exterior { far_field: 50.0, ..Exterior::default() } }
    }
}

impl Default for Exterior {
    fn default() -> Self {
        Self {
            cells: 20_000,
            far_field: 15.0,
            wake_angle: 0.0,
            wake_refinement: 1.5,
            boundary_layer: None,
        }
    }
}

impl Default for Square {
    fn default() -> Self {
        Self { shape: Shape::Triangle, size: Size::Divisions(16), spacing: Spacing::Regular }
    }
}

impl Default for Cube {
    fn default() -> Self {
        Self { shape: Shape::Tetrahedron, size: Size::Divisions(4), spacing: Spacing::Regular }
    }
}
