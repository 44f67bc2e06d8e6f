//! The commands, one file each. This is the only folder that prints, and it knows no numerics.
//!
//! `session` holds what the commands that solve have in common.

mod adapt;
mod adjoint;
mod console;
mod examples;
mod init;
mod job;
mod mesh;
mod optimise;
mod program;
mod progress;
mod report;
mod run;
mod session;
mod signals;
mod status;
mod study;
mod sweep;
mod trial;
mod verify;

pub use program::Cli;
pub(super) use status::Status;
