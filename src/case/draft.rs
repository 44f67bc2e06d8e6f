//! A case with every section read, and its completion once the mesh is known.

use std::sync::Arc;

use super::boundaries::{self, Boundaries};
use super::document::{Node, Reader, Section, Value};
use super::flow::{self, FlowDraft};
use super::forces::{self, ForcesDraft};
use super::initial::{self, InitialDraft};
use super::mesh_source::Viscous;
use super::optimise::OptimisePlan;
use super::scheme::{self, Scheme};
use super::solver::{self, SolverDraft};
use super::{MeshCache, MeshSource, Problem, Registry, StudyPlan, plots, time, warnings};
use crate::assemble::settings::{Settings, Time};
use crate::machine::ranks::Ranks;
use crate::mesh::generate::{Generator, MAX_CELLS};
use crate::post::{Quantity, Variable};
use crate::report::{self, Cut, Description, Line, PlotSettings};
use crate::{Error, Mesh, Result, solve};

/// What a case has besides its text.
pub(super) struct Given<'a> {
    pub name: String,
    pub registry: &'a Registry,
    pub refinement: usize,
    pub mesh: Option<Arc<Mesh>>,
}

/// Values that are at fault hold defaults, so that the checks can go on.
pub(super) struct Draft<'r, 'a> {
    title: String,
    source: Option<MeshSource>,
    mesh: Option<Arc<Mesh>>,
    mesh_keys: Vec<(String, String)>,
    flow: FlowDraft<'r, 'a>,
    scheme: Scheme,
    time: Option<Time>,
    initial: InitialDraft<'r, 'a>,
    boundaries: Boundaries<'r, 'a>,
    forces: ForcesDraft<'r, 'a>,
    solver: SolverDraft,
    plots: PlotSettings,
    ranks: Ranks,
}

impl<'r, 'a> Draft<'r, 'a> {
    pub fn read(root: &Section<'r, 'a>, case: Given<'_>) -> Self {
        let section = |name| root.field(name).section();
        let title = root.field("title").text().map_or(case.name, str::to_owned);
        let mesh = section("mesh");
        let flow = flow::read(&section("flow"), case.registry);
        if case.mesh.is_some() {
            mesh.ignore_other_keys();
        }
        let source = case.mesh.is_none().then(|| MeshSource::read(&mesh, viscous(&flow)));
        let source = match (source.flatten(), case.refinement) {
            (Some(MeshSource::Generated(generator)), level @ 1..) => {
                Some(MeshSource::Generated(generator.refined(level)))
            }
            (source, _) => source,
        };
        let time = time::read(&root.field("time"));
        let may_shed = time.is_some() && flow.is_viscous && !flow.flow.is_axisymmetric;
        let initial = initial::read(&section("initial"), may_shed);
        let scheme = scheme::read(
            &section("scheme"),
            &section("fluxes"),
            case.registry,
            &flow,
            time.is_some(),
        );
        let boundaries = boundaries::read(section("boundaries"), &flow, case.registry);
        let forces = forces::read(&section("forces"));
        let solver = solver::read(&section("solver"), time.map(|_| scheme.order));
        let mut plots = plots::read(&section("plots"));
        if let (Some(MeshSource::Generated(Generator::Tube(cells))), []) =
            (&source, &plots.cuts[..])
        {
            // A tube is too thin to see in a picture.
            let cut = |quantity| Cut {
                line: Line::Horizontal(0.5 / *cells as f64),
                quantity: Variable::Gas(quantity),
            };
            plots.cuts =
                [Quantity::Density, Quantity::VelocityX, Quantity::Pressure, Quantity::Temperature]
                    .map(cut)
                    .to_vec();
        }
        root.reader.accept(report::check_references(&plots.references));
        StudyPlan::read(&section("study"));
        OptimisePlan::read(&section("optimise"));

        let mut mesh_keys = Vec::new();
        if let Some(node) = root.field("mesh").node.filter(|_| case.mesh.is_none()) {
            flatten("mesh", node, &mut mesh_keys);
        }
        if case.refinement > 0 {
            mesh_keys.push(("mesh.halvings".to_owned(), case.refinement.to_string()));
        }
        Self {
            title,
            source,
            mesh: case.mesh,
            ranks: case.registry.ranks,
            mesh_keys,
            flow,
            scheme,
            time,
            initial,
            boundaries,
            forces,
            solver,
            plots,
        }
    }

    pub fn complete(self, reader: &Reader<'_>, cache: &mut MeshCache) -> Result<Problem> {
        // Gmsh may take minutes, which a case that is already at fault does not deserve.
        let source = self
            .source
            .as_ref()
            .filter(|source| reader.is_clean() || !matches!(source, MeshSource::Script { .. }));
        if let Some(generator) = source.and_then(MeshSource::generator)
            && let Some(miniature) = source.and_then(MeshSource::miniature)
        {
            let mesh = reader.accept(miniature.generate());
            reader.finish(mesh.and_then(|mesh| self.settings(reader, &mesh, generator.cells())))?;
        }
        let mesh =
            source.and_then(|source| reader.accept(cache.load(source))).or(self.mesh.clone());
        let settings =
            mesh.as_ref().and_then(|mesh| self.settings(reader, mesh, mesh.cell_count()));
        let (mesh, settings) = reader.finish(mesh.zip(settings))?;

        let mut warnings = reader.take_warnings();
        warnings.extend(warnings::likely_slips(&mesh, &settings));
        Ok(Problem {
            description: self.describe(&mesh, &settings),
            builder: self.flow.builder,
            checkpoint_interval: self.solver.checkpoint_interval,
            memory_limit: self.solver.memory_limit,
            generator: self.source.as_ref().and_then(MeshSource::generator).cloned(),
            mesh,
            settings,
            warnings,
        })
    }

    /// The settings on `mesh`, if they are sound and would fit in memory with so many cells.
    fn settings(&self, reader: &Reader<'_>, mesh: &Mesh, cells: usize) -> Option<Settings> {
        let generator = self.source.as_ref().and_then(MeshSource::generator);
        let conditions = self.boundaries.assign(mesh, generator, &self.flow);
        let kinds: Vec<_> = conditions.iter().map(|it| it.as_ref().map(|it| it.kind)).collect();
        let settings = Settings {
            flow: self.flow.flow.clone(),
            flux: self.scheme.flux.clone(),
            order: self.scheme.order,
            limiter: self.scheme.limiter.clone(),
            initial: self.initial.initial.clone(),
            time: self.time,
            forces: self.forces.complete(mesh, &kinds, &self.flow.flow),
            periodic: self.boundaries.join(mesh),
            conditions: conditions.into_iter().collect::<Option<_>>()?,
            solver: self.solver.solver,
            ranks: self.ranks,
        };
        self.flow.check(mesh, &settings);
        self.boundaries.check(mesh, &settings);
        self.initial.check(mesh, &settings);
        if settings.time.is_some() && settings.forces.sensitivities {
            let error = Error::new("forces.sensitivities is for steady flow");
            reader.accept::<()>(Err(error.help("leave it out, or leave out [time]")));
        }
        let bytes = solve::memory_estimate(mesh, &settings) as f64
            * (cells as f64 / mesh.cell_count() as f64);
        let job = format!("a solve on {cells} cells");
        reader.accept(solver::afford(self.solver.memory_limit, bytes as u64, &job))?;
        if generator.is_some() && cells > MAX_CELLS {
            let message = format!(
                "the mesh would have {cells} cells, and the generators make at most {MAX_CELLS}"
            );
            return reader.accept(Err(
                Error::new(message).help("ask for a coarser mesh, or for fewer levels")
            ));
        }
        Some(settings)
    }

    fn describe(&self, mesh: &Mesh, settings: &Settings) -> Description {
        let mut keys = self.mesh_keys.clone();
        let conditions = mesh.boundary_names().iter().zip(&settings.conditions);
        let conditions =
            conditions.map(|(name, condition)| (name.as_str(), condition.description.clone()));
        for (section, values) in [
            ("flow", self.flow.describe()),
            ("scheme", self.scheme.description.clone()),
            ("initial", self.initial.describe()),
            ("time", self.time.iter().flat_map(time::describe).collect()),
            ("boundaries", conditions.collect()),
            ("forces", forces::describe(&settings.forces, mesh)),
            ("solver", self.solver.describe()),
        ] {
            keys.extend(values.into_iter().map(|(key, value)| (format!("{section}.{key}"), value)));
        }
        Description {
            title: self.title.clone(),
            settings: keys,
            lift_axis: settings.forces.lift_axis,
            plots: self.plots.clone(),
        }
    }
}

/// What the mesh needs to know of the flow, if that is viscous.
pub(super) fn viscous(draft: &FlowDraft<'_, '_>) -> Option<Viscous> {
    let reynolds = draft.flow.reynolds? / draft.flow.length;
    Some(Viscous { reynolds, is_turbulent: draft.flow.is_turbulent })
}

/// Lists the values under a key as they were written.
fn flatten(key: &str, node: &Node, keys: &mut Vec<(String, String)>) {
    match &node.value {
        Value::Table(table) => {
            for entry in &table.entries {
                flatten(&format!("{key}.{}", entry.key), &entry.node, keys);
            }
        }
        Value::Text(text) => keys.push((key.to_owned(), text.clone())),
        _ => keys.push((key.to_owned(), node.place.text().to_owned())),
    }
}
