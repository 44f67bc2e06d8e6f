//! Self-contained HTML pages.
//!
//! `html` builds one, with `style.css` and `plots.js`. `words` says a result as an engineer would,
//! and `answer` and `comparison` open a page with that.

mod answer;
mod comparison;
mod html;
pub(super) mod words;

pub(super) use comparison::Solve;
pub(crate) use html::Page;
