//! The command line, and what another crate may add to it.

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use super::{
    Status, adapt, adjoint, console, init, job, mesh, optimise, report, run, study, sweep, trial,
    verify,
};
use crate::case::Registry;
use crate::machine::memory;
use crate::{
    BoundaryCondition, Equations, Error, ExactSolution, Flux, Limiter, Result, TwoStateFlux,
};

const AFTER_HELP: &str = "\
Start with:
  fcfv init --example naca0012-transonic > naca.toml
  fcfv run naca.toml

Exit status: 0 done, 1 did not converge or a check failed, 2 bad input, 130 interrupted.
Progress goes to standard error, and the result to standard output.";

/// Compressible flow by the face-centred finite volume method.
#[derive(Parser)]
#[command(name = "fcfv", version, after_help = AFTER_HELP, arg_required_else_help = true)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Arguments),
    Adapt(adapt::Arguments),
    Verify(verify::Arguments),
    Trial(trial::Arguments),
    Study(study::Arguments),
    Sweep(sweep::Arguments),
    Adjoint(adjoint::Arguments),
    #[command(visible_alias = "optimize")]
    Optimise(optimise::Arguments),
    Report(report::Arguments),
    Mesh(mesh::Arguments),
    Init(init::Arguments),
    /// Print a script that completes commands and flags in a shell
    #[command(
        after_help = "Example:\n  fcfv completions bash > ~/.local/share/bash-completion/completions/fcfv"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// The whole `fcfv` program, to which another crate can add its own fluxes, limiters, boundary conditions,
/// equations and exact solutions.
///
/// ```no_run
/// use fcfv::{Face, Flux, PerWave, Scalar};
///
/// struct Damped;
///
/// impl Flux for Damped {
///     fn stabilisation<S: Scalar>(&self, face: &Face<S>) -> PerWave<S> {
///         PerWave::uniform(face.trace.spectral_radius() * 1.5)
///     }
/// }
///
/// // Every command now takes `--set scheme.flux=damped`.
/// fn main() -> std::process::ExitCode {
///     fcfv::Cli::new().flux("damped", Damped).run()
/// }
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Cli {
    registry: Registry,
}

impl Cli {
    /// The program with nothing added.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets `scheme.flux` name this flux.
    pub fn flux(mut self, name: &str, flux: impl Flux) -> Self {
        self.registry.add_flux(name, flux);
        self
    }

    /// Lets `scheme.flux` name this flux of two states.
    pub fn two_state_flux(mut self, name: &str, flux: impl TwoStateFlux) -> Self {
        self.registry.add_two_state_flux(name, flux);
        self
    }

    /// Lets `scheme.limiter` name this limiter.
    pub fn limiter(mut self, name: &str, limiter: impl Limiter) -> Self {
        self.registry.add_limiter(name, limiter);
        self
    }

    /// Lets `[boundaries]` name this condition.
    pub fn boundary_condition(mut self, name: &str, condition: impl BoundaryCondition) -> Self {
        self.registry.add_condition(name, condition);
        self
    }

    /// Lets `flow.equations` name these equations.
    pub fn equations(mut self, name: &str, equations: impl Equations) -> Self {
        self.registry.add_equations(name, equations);
        self
    }

    /// Lets `flow.exact` name this solution.
    pub fn exact_solution(mut self, name: &str, solution: impl ExactSolution) -> Self {
        self.registry.add_exact_solution(name, solution);
        self
    }

    /// Runs the command in the process's arguments. Return its exit status from `main`.
    ///
    /// It prints, and a command that solves takes over Ctrl-C, SIGTERM, SIGHUP and SIGXCPU.
    #[must_use]
    pub fn run(self) -> ExitCode {
        self.run_with(std::env::args_os())
    }

    /// As [`run`](Self::run), with other arguments. The first is the program's name.
    #[must_use]
    pub fn run_with(self, arguments: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
        ExitCode::from(self.status(arguments.into_iter().map(Into::into).collect()) as u8)
    }

    pub(crate) fn status(mut self, arguments: Vec<OsString>) -> Status {
        memory::keep_no_large_gaps();
        self.registry.ranks = job::join();
        let status = match Arguments::try_parse_from(arguments) {
            Ok(arguments) => self.execute(arguments.command).unwrap_or_else(|error| {
                console::note(error);
                Status::BadInput
            }),
            Err(message) => {
                if !console::is_mute() {
                    _ = message.print();
                }
                if message.use_stderr() { Status::BadInput } else { Status::Done }
            }
        };
        job::leave(self.registry.ranks, status)
    }

    fn execute(&self, command: Command) -> Result<Status> {
        if !self.registry.ranks.is_alone()
            && !matches!(command, Command::Run(_) | Command::Adjoint(_))
        {
            return Err(Error::new("only `run` and `adjoint` work on several processes")
                .help("start this command without mpirun; it uses all of one machine's cores"));
        }
        match command {
            Command::Run(arguments) => arguments.execute(&self.registry, &()),
            Command::Adjoint(arguments) => arguments.execute(&self.registry),
            Command::Adapt(arguments) => arguments.execute(&self.registry),
            Command::Verify(arguments) => arguments.execute(&self.registry),
            Command::Trial(arguments) => arguments.execute(&self.registry),
            Command::Study(arguments) => arguments.execute(&self.registry),
            Command::Sweep(arguments) => arguments.execute(&self.registry),
            Command::Optimise(arguments) => arguments.execute(&self.registry),
            Command::Report(arguments) => arguments.execute(),
            Command::Mesh(arguments) => arguments.execute(),
            Command::Init(arguments) => arguments.execute(),
            Command::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Arguments::command(), "fcfv", &mut script);
                console::print(String::from_utf8_lossy(&script).trim_end())?;
                Ok(Status::Done)
            }
        }
    }
}

impl std::fmt::Debug for Cli {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Cli").finish_non_exhaustive()
    }
}
