//! Prints answers.
//!
//! Values print through their own `Debug`, which knows nothing of bindings. So the printer formats
//! with an odd fill character. A `Var` that sees it writes a marker, which is then replaced. This
//! finds variables inside any type, and needs no recursion however deep the term.

use std::fmt::{self, Debug};

use hashbrown::HashSet;

use super::{Bindings, RawVar};

/// A noncharacter, which the `Debug` of strings escapes.
const MARKER: char = '\u{fdd0}';

/// How many times one line spells out a compound term that it has shown already. After that such
/// a term goes by its variable, with a line of its own, lest sharing make the text exponential.
const REPEATS: usize = 1000;

pub(crate) fn write_variable(var: RawVar, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    if f.fill() == MARKER {
        write!(f, "{MARKER}{}:{}{MARKER}", var.index(), var.tag())
    } else {
        write!(f, "_{}", var.index())
    }
}

fn marked(value: &dyn Debug) -> String {
    format!("{value:\u{fdd0}<?}")
}

enum Piece {
    Text(String),
    Var(RawVar),
}

/// The pieces of a marked text, last first.
fn pieces(marked: &str) -> Vec<Piece> {
    let variable = |text: &str| {
        let (index, tag) = text.split_once(':')?;
        Some(RawVar::new(index.parse().ok()?, tag.parse().ok()?))
    };
    let mut pieces = Vec::new();
    for (position, text) in marked.split(MARKER).enumerate() {
        let is_between_markers = position % 2 == 1;
        pieces.push(match variable(text) {
            Some(var) if is_between_markers => Piece::Var(var),
            _ => Piece::Text(text.to_owned()),
        });
    }
    pieces.reverse();
    pieces
}

pub(crate) struct Printer<'a> {
    bindings: &'a Bindings,
    /// The terms that went by their variable.
    abbreviated: HashSet<u32>,
    /// Those of them that still need their line.
    undefined: Vec<u32>,
    /// A line stops once it is longer than this.
    limit: usize,
}

impl<'a> Printer<'a> {
    pub fn new(bindings: &'a Bindings) -> Self {
        Self { bindings, abbreviated: HashSet::new(), undefined: Vec::new(), limit: usize::MAX }
    }

    /// What a variable is called.
    fn name_or_number(&self, name: Option<(RawVar, &str)>, index: u32) -> String {
        name.map_or_else(|| format!("_{}", self.bindings.age(index)), |(_, name)| name.to_owned())
    }

    fn value(&mut self, value: &dyn Debug) -> String {
        self.expand(&marked(value), REPEATS)
    }

    /// A value, with the lines that it depends on.
    pub fn complete(mut self, value: &dyn Debug) -> String {
        let mut lines = vec![self.value(value)];
        lines.extend(self.definitions());
        lines.join("\n")
    }

    /// A value, or its first bytes and `…`.
    pub fn beginning(mut self, value: &dyn Debug, limit: usize) -> String {
        self.limit = limit;
        let text = self.value(value);
        match text.char_indices().find(|&(position, _)| position >= limit) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text,
        }
    }

    /// `name(arguments)`, for the arguments that `each` visits.
    pub fn call(&mut self, name: &str, each: impl FnOnce(&mut dyn FnMut(&dyn Debug))) -> String {
        let mut arguments = Vec::new();
        each(&mut |argument| arguments.push(marked(argument)));
        self.expand(&format!("{name}({})", arguments.join(", ")), REPEATS)
    }

    /// An equation for each named variable that is bound, or equal to an older one.
    pub fn equations(&mut self) -> Vec<String> {
        let Bindings { names, heap, .. } = self.bindings;
        let mut lines = Vec::new();
        for (var, name) in names.iter() {
            let (root, value) = self.bindings.root(var);
            if let Some(value) = value.debug(heap) {
                lines.push(format!("{name} = {}", self.value(value)));
            } else if let Some((oldest, other)) = names.oldest(root)
                && oldest.index() != var.index()
            {
                lines.push(format!("{name} = {other}"));
            }
        }
        lines
    }

    /// The equation that has just bound or linked a root.
    pub fn change(&mut self, changed: u32) -> String {
        let Bindings { names, heap, .. } = self.bindings;
        let (root, value) = self.bindings.root_at(changed);
        let left = self.name_or_number(names.oldest(changed), changed);
        let right = match value.debug(heap) {
            Some(value) => self.value(value),
            None => self.name_or_number(names.before_link(changed, root), root),
        };
        format!("{left} = {right}")
    }

    /// A line for each term that has gone by its variable.
    pub fn definitions(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        while let Some(root) = self.undefined.pop() {
            if let Some(value) = self.bindings.root_at(root).1.debug(&self.bindings.heap) {
                lines.push(format!(
                    "{} = {}",
                    self.name_or_number(None, root),
                    self.expand(&marked(value), 0)
                ));
            }
        }
        lines
    }

    /// Replaces the markers in a text. With no `repeats` at all, it spells out no open term.
    fn expand(&mut self, text: &str, mut repeats: usize) -> String {
        if !text.contains(MARKER) {
            return text.to_owned();
        }
        let is_definition = repeats == 0;
        let mut line = String::new();
        let mut shown = HashSet::new();
        let mut waiting = pieces(text);
        while line.len() <= self.limit
            && let Some(piece) = waiting.pop()
        {
            let var = match piece {
                Piece::Text(text) => {
                    line += &text;
                    continue;
                }
                Piece::Var(var) if self.bindings.owns(var) => var,
                Piece::Var(_) => {
                    line += "<foreign variable>";
                    continue;
                }
            };
            let (root, value) = self.bindings.root(var);
            let Some(text) = value.debug(&self.bindings.heap).map(marked) else {
                line += &self.name_or_number(self.bindings.names.oldest(root), root);
                continue;
            };
            let is_repeat = text.contains(MARKER) && (is_definition || !shown.insert(root));
            if is_repeat && repeats == 0 {
                if self.abbreviated.insert(root) {
                    self.undefined.push(root);
                }
                line += &self.name_or_number(None, root);
            } else {
                repeats -= usize::from(is_repeat);
                waiting.extend(pieces(&text));
            }
        }
        line
    }
}
