//! The integration tests, as one binary.
mod bad_input;
mod boundaries;
mod cases;
mod commands;
mod convergence;
mod first_order;
mod flow;
mod invariance;
mod lost_work;
mod mesh_files;
mod orders;
mod second_order;
mod sensitivities;
mod series;
mod su2_mesh;
mod support;
