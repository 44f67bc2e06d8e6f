//! The discrete equations, point by point. Numbers in brackets are those of the equations in
//! Vila-Pérez, Giacomini, Sevilla and Huerta, *A non-oscillatory face-centred finite volume method
//! for compressible flows*.
//!
//! | file | the paper's | says |
//! | --- | --- | --- |
//! | [`mixed`] | (19a), (19b) | A cell's gradients follow from its traces. |
//! | [`flux`] | (14) | What leaves a cell through a face. |
//! | [`local`] | (19c) | The fluxes out of a cell sum to its source. |
//! | [`global`] | (21) | The fluxes out of a face's two cells cancel. |
//!
//! Second order adds [`reconstruct`], [`reach`] and [`penalty`], and [`two_states`] takes in the fluxes
//! of cell-centred schemes. Each function is written once, for values and for dual numbers, and knows
//! nothing of threads, packets or matrices.

pub(crate) mod floor;
pub(crate) mod flux;
pub(crate) mod global;
pub(crate) mod local;
pub(crate) mod mixed;
pub(crate) mod penalty;
pub(crate) mod reach;
pub(crate) mod reconstruct;
pub(crate) mod two_states;
