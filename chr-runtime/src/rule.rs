//! What errors and traces say about a rule.

use std::fmt;

/// A rule or a goal, and where it was written.
#[derive(Debug, PartialEq, Eq)]
pub struct Rule {
    kind: &'static str,
    name: &'static str,
    source: &'static str,
    file: &'static str,
    line: u32,
}

impl Rule {
    #[doc(hidden)]
    pub const fn new([kind, name, source, file]: [&'static str; 4], line: u32) -> Self {
        Self { kind, name, source, file, line }
    }

    /// The rule's name. If the third rule of a handler has none, that is `#3`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The rule's source text.
    pub fn source(&self) -> &'static str {
        self.source
    }

    /// The file that the rule is in.
    pub fn file(&self) -> &'static str {
        self.file
    }

    /// The line on which the rule starts.
    pub fn line(&self) -> u32 {
        self.line
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} `{}` ({}:{})", self.kind, self.name, self.file, self.line)
    }
}
