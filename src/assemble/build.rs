//! Makes a scheme: on a mesh, on a grid, or on a patch of another's.

use std::sync::{Arc, LazyLock, OnceLock};

use super::border::boundary_face;
use super::circulation::Vortex;
use super::drive::Drive;
use super::metrics::Metrics;
use super::scheme::{Deferred, Extent, Scheme, exact, model, uniform, values};
use super::settings::Settings;
use crate::linear::Space;
use crate::machine::parallel;
use crate::mesh::Mesh;
use crate::mesh::grid::{Grid, Numbering};
use crate::physics::flux::{AnyFlux, Side};
use crate::physics::gas::{Gas, Primitive, resized};
use crate::physics::model::{Scales, Weights};
use crate::physics::scalar::dot;
use crate::physics::viscous::Mixed;
use crate::scheme::local;
use crate::support::lens::Plain;

impl<const D: usize, const N: usize> Scheme<D, N> {
    /// The scheme of a case, and the order that it gives the mesh's cells and faces.
    pub fn on_mesh(mesh: &Mesh, settings: Settings) -> (Self, Numbering) {
        let (flow, flux) = (&settings.flow, settings.flux.build());
        let (mut grid, numbering) = Grid::new(mesh, flow.length, &settings.periodic);
        if flow.equations.has_sources && flow.reynolds.is_some() {
            let walls = settings.no_slip_faces(mesh);
            if !walls.is_empty() {
                let ways = mesh.ways_from(&walls, &settings.periodic, &mesh.cell_centroids());
                let scaled = |&cell: &u32| resized(&ways[cell as usize].map(|x| x / flow.length));
                grid.from_walls = numbering.cells.iter().map(scaled).collect();
            } else if flow.exact.is_some() {
                // A wall is imagined below the mesh, so that the terms with its distance are tested too.
                let floor = mesh.bounding_box()[0][1] / flow.length - 1.0;
                grid.from_walls = grid
                    .cells
                    .iter()
                    .map(|cell| resized(&[0.0, cell.centroid[1] - floor]))
                    .collect();
            }
        }
        (Self::new(grid.into(), settings.into(), flux), numbering)
    }

    pub fn new(grid: Arc<Grid<D>>, settings: Arc<Settings>, flux: AnyFlux) -> Self {
        let scheme = Self::outline(grid, settings, flux);
        if scheme.settings.ranks.is_alone() {
            LazyLock::force(&scheme.metrics);
        }
        scheme
    }

    /// The same, with its metrics still to be made.
    pub(super) fn outline(grid: Arc<Grid<D>>, settings: Arc<Settings>, flux: AnyFlux) -> Self {
        let (flow, gas) = (&settings.flow, Gas { gamma: settings.flow.gamma });
        assert_eq!(N, D + 2 + flow.equations.scalars.len());
        let reference = gas.primitive(&uniform::<D, N>(&grid, &settings).gas());
        let stream = Side::new(gas, &gas.conserved(&reference), &[0.0; D]);
        let scales = |drive: Drive| {
            Scales::of(gas, &reference, flux.impedance(stream, drive.speed(gas, flow.mach)))
        };
        let drive = Drive::of_walls(&grid, &settings, &reference.velocity).with_initial(
            &grid,
            &settings,
            reference.pressure,
        );
        let drive = drive.with_pressures(&grid, &settings, |face| {
            let model = model(&settings, scales(drive), drive, flow.mach, flow.alpha);
            let stream = model.free_stream;
            // A supersonic stream would not feel an outlet's pressure.
            let enters = dot(&stream.velocity, &grid.faces[face].normal) < 0.0;
            let velocity = if enters { stream.velocity } else { [0.0; D] };
            let state = gas.conserved(&Primitive { velocity, ..stream });
            let site = [grid.faces[face].normal, grid.face_centroids[face]];
            (boundary_face(&grid, &settings, &model, site, [state; 3]), stream.pressure)
        });
        let scales = scales(drive);
        let mut scheme = Self {
            model: model(&settings, scales, drive, flow.mach, flow.alpha),
            weights: Weights::of(&scales, &flow.equations.scalars),
            metrics: metrics(&grid, &settings, scales),
            space: Space::alone().clone(),
            extent: Extent {
                cells: grid.cells.len(),
                volume: grid
                    .cells
                    .iter()
                    .map(|cell| cell.volume * flow.girth(&cell.centroid))
                    .sum(),
            },
            share: OnceLock::new(),
            vortex: Vortex::of(&grid, &settings),
            is_closed: settings.time.is_none() && settings.is_closed(&grid),
            past: None,
            drive,
            forcing: Vec::new(),
            outsides: Vec::new(),
            flux,
            grid: grid.clone(),
            settings: settings.clone(),
        };
        if let Some(exact) = exact::<D, N>(&settings) {
            let (model, dual) = (scheme.model, scheme.dual_model(0.0, 0.0));
            scheme.forcing = parallel::collect(grid.cells.len(), |index| {
                let (place, volume) = (&grid.cells[index].centroid, grid.cells[index].volume);
                // In inviscid flow the sources see no gradients.
                let mixed = match scheme.is_viscous() {
                    true => exact.mixed(place),
                    false => Mixed::from_fn(|_| 0.0),
                };
                let point = scheme.point(&Plain, &model, index, &exact.state(place), &mixed);
                let outflow = exact.divergence(place, &dual).map(|term| term * volume);
                local::local(outflow, local::source(&flow.equations, &point, volume))
            });
            let trace = |(face, _)| (face, exact.state(&grid.face_centroids[face]));
            scheme.outsides = grid.boundary_faces().map(trace).collect();
        }
        scheme
    }

    /// The same equations on a `grid` that was cut out of this one. Along the cut they have a far
    /// field, which is the `state` of the cells beyond it.
    pub fn on_patch(&self, grid: Grid<D>, numbering: &Numbering, state: &[[f64; N]]) -> Self {
        let mut patch = Self::outline(grid.into(), self.settings.clone(), self.flux.clone());
        let outside = |(face, _): (usize, usize)| {
            let own = numbering.cells[patch.grid.faces[face].left()] as usize;
            let there = numbering.faces[face] as usize;
            let beyond = self.grid.faces[there].cells().into_iter().find(|&cell| cell != own);
            let own = || self.outside(&self.model, there, &self.place(&Plain, there, 0.0));
            (face, beyond.map_or_else(own, values(state)))
        };
        let weight = |&face: &u32| self.metrics.global_weights.get(face as usize).copied();
        patch.outsides = patch.grid.boundary_faces().map(outside).collect();

        let mut own = Metrics::new(&patch.grid, &self.settings, self.model.scales);
        own.global_weights = numbering.faces.iter().filter_map(weight).collect();
        let faces = numbering.faces.iter().map(|&face| self.grid.cells.len() + face as usize);
        let space =
            self.space.of_rows(numbering.cells.iter().map(|&cell| cell as usize).chain(faces));
        let extent = Extent { cells: space.count(numbering.cells.len()), ..patch.extent };
        let metrics: Deferred<_> = LazyLock::new(Box::new(|| own));
        let Self { drive, model, weights, .. } = *self;
        Self {
            metrics,
            space,
            extent,
            vortex: None,
            is_closed: false,
            drive,
            model,
            weights,
            ..patch
        }
    }

    /// The same equations at another incidence.
    pub fn at_incidence(&self, alpha: f64) -> Self {
        let mut settings = Settings::clone(&self.settings);
        settings.flow.alpha = alpha;
        Self::new(self.grid.clone(), settings.into(), self.flux.clone())
    }
}

pub(super) fn metrics<const D: usize>(
    grid: &Arc<Grid<D>>,
    settings: &Arc<Settings>,
    scales: Scales,
) -> Deferred<Metrics<D>> {
    let (grid, settings) = (grid.clone(), settings.clone());
    LazyLock::new(Box::new(move || Metrics::new(&grid, &settings, scales)))
}
