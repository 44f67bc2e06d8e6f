//! Built-in meshes: a tube, the unit square and cube, and the plane around an aerofoil or a cylinder.
//!
//! The same options always give the same mesh, whatever the number of threads.

mod exterior;
mod lattice;
mod naca;
mod options;
mod tube;

pub(crate) use exterior::Curve;
pub(crate) use naca::Naca;
pub(crate) use options::*;
pub(crate) use tube::mapped;

use crate::Result;
use crate::mesh::{Mesh, MeshBuilder};
use lattice::Lattice;

/// A recipe for a mesh.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Generator {
    Aerofoil(Aerofoil),
    Cylinder(Cylinder),
    Square(Square),
    Cube(Cube),
    /// With its number of cells.
    Tube(usize),
}

impl Generator {
    pub(crate) fn generate(&self) -> Result<Mesh> {
        let cells = self.cells();
        options::within("the number of cells", cells, 1..=MAX_CELLS)?;
        MeshBuilder::check_size(cells as u64, cells as u64)?;
        match self {
            Self::Aerofoil(aerofoil) => exterior::aerofoil(aerofoil),
            Self::Cylinder(cylinder) => exterior::cylinder(cylinder),
            Self::Square(square) => Lattice::from(square).mesh(),
            Self::Cube(cube) => Lattice::from(cube).mesh(),
            Self::Tube(cells) => tube::mesh(*cells),
        }
    }

    /// The recipe whose cells are `2^level` times smaller in each direction.
    pub(crate) fn refined(&self, level: usize) -> Self {
        let factor = 2_usize.saturating_pow(level.try_into().unwrap_or(u32::MAX));
        let finer = |lattice: Lattice| Size::Divisions(lattice.divisions.saturating_mul(factor));
        let mut refined = self.clone();
        match &mut refined {
            Self::Aerofoil(Aerofoil { exterior, c_grid, .. }) => {
                *exterior = exterior.refined(factor);
                *c_grid = c_grid.map(|c_grid| c_grid.refined(factor));
            }
            Self::Cylinder(Cylinder { exterior }) => *exterior = exterior.refined(factor),
            Self::Square(square) => square.size = finer(Lattice::from(&*square)),
            Self::Cube(cube) => cube.size = finer(Lattice::from(&*cube)),
            Self::Tube(cells) => *cells = cells.saturating_mul(factor),
        }
        refined
    }

    /// The true shapes of the bodies.
    pub(crate) fn curves(&self) -> Result<Vec<Curve>> {
        match self {
            Self::Aerofoil(aerofoil) => exterior::curves(Some(&aerofoil.section)),
            Self::Cylinder(_) => exterior::curves(None),
            _ => Ok(Vec::new()),
        }
    }

    /// About how many cells the mesh will have, without making it.
    pub(crate) fn cells(&self) -> usize {
        match self {
            Self::Aerofoil(Aerofoil { exterior, .. }) | Self::Cylinder(Cylinder { exterior }) => {
                exterior.cells
            }
            Self::Square(square) => Lattice::from(square).cells(),
            Self::Cube(cube) => Lattice::from(cube).cells(),
            Self::Tube(cells) => *cells,
        }
    }

    /// The names of the mesh's boundaries. Around a body, the wall comes first.
    pub(crate) fn boundary_names(&self) -> &'static [&'static str] {
        match self {
            Self::Aerofoil(_) => &exterior::AEROFOIL,
            Self::Cylinder(_) => &exterior::CYLINDER,
            Self::Square(_) | Self::Tube(_) => &lattice::SIDES[..4],
            Self::Cube(_) => &lattice::SIDES,
        }
    }
}
