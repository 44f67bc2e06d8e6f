//! The integration tests, as one binary.
mod mesh_files;
