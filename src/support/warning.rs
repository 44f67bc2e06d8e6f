//! What the user should hear of, although the work goes on.

use std::fmt;

use serde::{Deserialize, Serialize};

/// Something that the user should hear of, although the work goes on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Written", into = "Written")]
#[non_exhaustive]
pub struct Warning {
    /// For a warning about a result, its kind, such as `carbuncle` or `low-mach`. Codes stay the
    /// same from release to release, and messages may not.
    pub code: Option<String>,
    /// What was noticed.
    pub message: String,
    /// What to do about it.
    pub help: Option<String>,
}

impl Warning {
    pub(crate) fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..Self::plain(message.into()) }
    }

    pub(crate) fn plain(message: String) -> Self {
        Self { code: None, message, help: None }
    }

    /// About a result.
    pub(crate) fn coded(code: &str, message: String, help: impl Into<String>) -> Self {
        Self { code: Some(code.into()), ..Self::new(message, help) }
    }

    /// The same warning, which says which of several solves it holds for.
    pub(crate) fn about(&self, label: &str) -> Self {
        Self { message: format!("{label}: {}", self.message), ..self.clone() }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "warning: {}", self.message)?;
        self.help.iter().try_for_each(|help| write!(f, "\n  help: {help}"))
    }
}

/// A warning in a file. Its message ends with the help, for scripts that read nothing else.
#[derive(Serialize, Deserialize)]
struct Written {
    code: Option<String>,
    message: String,
    help: Option<String>,
}

fn ending(help: Option<&str>) -> String {
    help.map_or_else(String::new, |help| format!("; {help}"))
}

impl From<Warning> for Written {
    fn from(Warning { code, message, help }: Warning) -> Self {
        Self { code, message: message + &ending(help.as_deref()), help }
    }
}

impl From<Written> for Warning {
    fn from(Written { code, message, help }: Written) -> Self {
        let seen = message.strip_suffix(&ending(help.as_deref())).unwrap_or(&message);
        Self { code, message: seen.to_owned(), help }
    }
}
