//! What is wrong with some settings, and where.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::one_line::one_line;

/// A setting, or a settings file, that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SettingsError {
    pub(super) path: Option<PathBuf>,
    pub(super) line: Option<usize>,
    pub(super) key: Option<String>,
    pub(super) problem: String,
}

impl SettingsError {
    pub(super) fn new(key: Option<&str>, problem: String) -> Self {
        Self { path: None, line: None, key: key.map(Into::into), problem }
    }

    pub(super) fn not_allowed(key: &str, value: &str, allowed: &str) -> Self {
        Self::new(Some(key), format!("`{key}` is {value}, and must be {allowed}"))
    }

    /// The file, if the settings came from one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The line, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The setting.
    pub fn key(&self) -> Option<&str> {
        self.key.as_deref()
    }
}

impl fmt::Display for SettingsError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(formatter, "{}: ", one_line(path.display(), usize::MAX))?;
        }
        if let Some(line) = self.line {
            write!(formatter, "line {line}: ")?;
        }
        formatter.write_str(&self.problem)
    }
}

impl std::error::Error for SettingsError {}

impl From<SettingsError> for crate::Error {
    fn from(error: SettingsError) -> Self {
        Self::bad_argument(error.to_string())
    }
}
