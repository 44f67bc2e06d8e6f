//! A case: its text, its overrides, and what a program adds to it.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::document::{self, Assignment, Reader, Section, Table};
use super::draft::{self, Draft, Given};
use super::mesh_source::{self, MeshCache, MeshSource};
use super::{OptimisePlan, Problem, Registry, StudyPlan, flow, plots, title};
use crate::report::PlotSettings;
use crate::support::text;
use crate::{
    BoundaryCondition, Equations, Error, ExactSolution, Flux, Limiter, Mesh, Result, Solution,
    TwoStateFlux,
};

/// A larger file is a mesh or a result that was given in place of a case.
const MAX_FILE_BYTES: u64 = 1 << 20;

/// A case file with any overrides, and with the fluxes and exact solutions that it may name.
///
/// Its values are checked all together, by [`prepare`](Self::prepare) or [`solve`](Self::solve).
#[derive(Clone)]
#[must_use]
pub struct Case {
    file: Option<PathBuf>,
    pub(super) table: Table,
    /// Faults of the text and the overrides, kept to be reported with those of the values.
    faults: Vec<Error>,
    /// The keys and values that were set, for the title.
    overrides: Vec<(String, String)>,
    registry: Registry,
    /// How many times a generated mesh's cells are halved.
    refinement: usize,
    /// In place of `[mesh]`.
    pub(super) mesh: Option<Arc<Mesh>>,
}

impl Case {
    /// Reads a case file. Paths in it are relative to its folder.
    ///
    /// # Errors
    /// If the file cannot be read, or is too far from TOML to find its keys.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let is_large =
            path.metadata().is_ok_and(|file| file.is_file() && file.len() > MAX_FILE_BYTES);
        if path.is_file() && (is_large || mesh_source::is_mesh_file(path)) {
            let help = format!(
                "if it is a mesh, `fcfv init {} > case.toml` writes a case for it",
                path.display()
            );
            return Err(Error::new("this is not a case file, which is TOML of at most 1 MB")
                .in_file(path)
                .help(help));
        }
        Self::new(text::read(path)?, Some(path))
    }

    /// Takes a case from the text of a case file. Paths in it are relative to the working folder.
    ///
    /// # Errors
    /// If the text is too far from TOML to find its keys.
    pub fn parse(text: &str) -> Result<Self> {
        Self::new(text::decode(text.as_bytes())?, None)
    }

    fn new(text: String, file: Option<&Path>) -> Result<Self> {
        let (table, faults) = document::parse(text, file)?;
        Ok(Self {
            file: file.map(Path::to_owned),
            table,
            faults,
            overrides: Vec::new(),
            registry: Registry::default(),
            refinement: 0,
            mesh: None,
        })
    }

    /// Overrides a dotted key, as `--set` does: `.set("flow.mach", 0.7).set("scheme.flux", "roe")`.
    ///
    /// The value is read as TOML, or else as bare text. An empty one removes the key.
    pub fn set(self, key: &str, value: impl fmt::Display) -> Self {
        self.set_by("", key, &value.to_string())
    }

    /// As [`set`](Self::set), with errors quoting the command line's `flag`.
    pub(crate) fn set_by(mut self, flag: &str, key: &str, value: &str) -> Self {
        match Assignment::parse(flag, key, value) {
            Ok(Assignment { path, key_place, node }) => {
                if let ([section, key], Some(node)) = (&path[..], &node)
                    && text::same_name(section, "mesh")
                    && let Some(mesh) = self.table.table_mut("mesh")
                {
                    mesh_source::make_way(mesh, key, node);
                }
                self.table.assign(&path, &key_place, node);
                self.overrides.push((path.join("."), value.to_owned()));
            }
            Err(error) => self.faults.push(error),
        }
        self
    }

    /// Lets `scheme.flux` name this flux. It does not select it.
    pub fn with_flux(mut self, name: &str, flux: impl Flux) -> Self {
        self.registry.add_flux(name, flux);
        self
    }

    /// Lets `scheme.flux` name this flux of two states. It does not select it.
    pub fn with_two_state_flux(mut self, name: &str, flux: impl TwoStateFlux) -> Self {
        self.registry.add_two_state_flux(name, flux);
        self
    }

    /// Lets `scheme.limiter` name this limiter. It does not select it.
    pub fn with_limiter(mut self, name: &str, limiter: impl Limiter) -> Self {
        self.registry.add_limiter(name, limiter);
        self
    }

    /// Lets `flow.exact` name this solution. It does not select it.
    pub fn with_exact_solution(mut self, name: &str, solution: impl ExactSolution) -> Self {
        self.registry.add_exact_solution(name, solution);
        self
    }

    /// Lets `[boundaries]` name this condition. It does not select it.
    pub fn with_boundary_condition(
        mut self,
        name: &str,
        condition: impl BoundaryCondition,
    ) -> Self {
        self.registry.add_condition(name, condition);
        self
    }

    /// Lets `flow.equations` name these equations. It does not select them.
    pub fn with_equations(mut self, name: &str, equations: impl Equations) -> Self {
        self.registry.add_equations(name, equations);
        self
    }

    /// Solves on this mesh, whatever `[mesh]` says. Each of its boundaries needs a condition.
    pub fn with_mesh(self, mesh: Mesh) -> Self {
        self.with_shared_mesh(Arc::new(mesh))
    }

    pub(crate) fn with_shared_mesh(self, mesh: Arc<Mesh>) -> Self {
        Self { mesh: Some(mesh), ..self }
    }

    pub(crate) fn with_registry(self, registry: &Registry) -> Self {
        Self { registry: registry.clone(), ..self }
    }

    /// The case of this `text`, with the sections that say how to discretise taken from this one.
    pub(crate) fn lend_scheme(&self, text: &str) -> Result<Self> {
        let mut other = Self::parse(text)?.with_registry(&self.registry);
        let is_lent =
            |key: &str| ["scheme", "fluxes"].iter().any(|lent| text::same_name(lent, key));
        other
            .table
            .entries
            .extend(self.table.entries.iter().filter(|entry| is_lent(&entry.key)).cloned());
        other.faults.clone_from(&self.faults);
        Ok(other)
    }

    /// The case with the cells of its generated mesh halved `level` times.
    pub(crate) fn refined(&self, level: usize) -> Self {
        Self { refinement: level, ..self.clone() }
    }

    /// Checks the case, and reads or generates its mesh.
    ///
    /// # Errors
    /// Every fault of the case and its mesh, or that the solve will not fit in memory.
    pub fn prepare(&self) -> Result<Problem> {
        self.prepare_with(&mut MeshCache::default())
    }

    /// Solves the case, and writes nothing. For warnings and files, see [`Problem`].
    ///
    /// # Errors
    /// Those of [`prepare`](Self::prepare). A solve that does not converge is no error: its
    /// [`Summary`](crate::Summary) says so.
    pub fn solve(&self) -> Result<Solution> {
        self.prepare()?.solve()
    }

    /// As [`prepare`](Self::prepare), taking the mesh from `cache` if it is the same as last time.
    pub(crate) fn prepare_with(&self, cache: &mut MeshCache) -> Result<Problem> {
        let reader = self.reader();
        let mut problem =
            Draft::read(&reader.root(&self.table), self.given()).complete(&reader, cache)?;
        problem.description.title = self.title(&[]);
        Ok(problem)
    }

    /// The title as the overrides leave it, with no value for the keys that are `varied`.
    pub(crate) fn title(&self, varied: &[String]) -> String {
        let written = self.reader().root(&self.table).field("title").text().map(str::to_owned);
        let varied = varied.iter().map(|key| (key.clone(), String::new()));
        let changes: Vec<_> = self.overrides.iter().cloned().chain(varied).collect();
        title::follow(written.unwrap_or_else(|| self.name()), &changes)
    }

    pub(super) fn given(&self) -> Given<'_> {
        let Self { registry, refinement, mesh, .. } = self;
        Given { name: self.name(), registry, refinement: *refinement, mesh: mesh.clone() }
    }

    /// The file's stem.
    pub(crate) fn name(&self) -> String {
        let stem = self.file.as_deref().and_then(Path::file_stem);
        stem.map_or_else(|| "case".to_owned(), |stem| stem.to_string_lossy().into_owned())
    }

    /// `[mesh]`. The only other faults that count are those of `[flow]`, if the mesh depends on it.
    pub(crate) fn mesh_source(&self) -> Result<MeshSource> {
        let mut viscous = None;
        // A mesh needs no Mach number, so one stands in.
        let flow = self.clone().set("flow.mach", 0.5).section("flow", |section| {
            viscous = draft::viscous(&flow::read(section, &self.registry));
            Some(())
        });
        let read = |viscous| self.section("mesh", |section| MeshSource::read(section, viscous));
        let source = read(viscous)?;
        if read(None).ok().as_ref() != Some(&source) {
            flow?;
        }
        Ok(source)
    }

    /// `[plots]`, whatever the other sections hold.
    pub(crate) fn plots(&self) -> Result<PlotSettings> {
        self.section("plots", |section| Some(plots::read(section)))
    }

    /// `[study]`, whatever the other sections hold.
    pub(crate) fn study(&self) -> Result<StudyPlan> {
        self.section("study", |section| Some(StudyPlan::read(section)))
    }

    /// `[optimise]`, whatever the other sections hold.
    pub(crate) fn optimise_plan(&self) -> Result<OptimisePlan> {
        self.section("optimise", |section| Some(OptimisePlan::read(section)))
    }

    fn section<T>(
        &self,
        name: &'static str,
        read: impl FnOnce(&Section<'_, '_>) -> Option<T>,
    ) -> Result<T> {
        let reader = self.reader();
        let root = reader.root(&self.table);
        root.ignore_other_keys();
        reader.finish(read(&root.field(name).section()))
    }

    pub(super) fn reader(&self) -> Reader<'_> {
        let reader = Reader::new(self.file.as_deref());
        self.faults.iter().for_each(|fault| reader.report(fault.clone()));
        reader
    }
}

impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Case").field("file", &self.file).finish_non_exhaustive()
    }
}
