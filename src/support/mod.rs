//! What every folder may use: errors and warnings, text, and graphs. It knows nothing of flow.

pub(crate) mod error;
pub(crate) mod graph;
pub(crate) mod text;
pub(crate) mod warning;
