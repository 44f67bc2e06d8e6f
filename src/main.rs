//! The `fcfv` program.

fn main() -> std::process::ExitCode {
    fcfv::Cli::new().run()
}
