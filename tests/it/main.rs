//! The integration tests, as one binary.
mod bad_input;
mod cases;
mod commands;
mod lost_work;
mod mesh_files;
mod series;
mod support;
