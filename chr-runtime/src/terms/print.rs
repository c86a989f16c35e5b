//! Prints answers.
//!
//! Values print through their own `Debug`, which knows nothing of bindings. So the printer formats
//! with an odd fill character. A `Var` that sees it writes a marker, which is then replaced. This
//! finds variables inside any type, and needs no recursion however deep the term.

use std::fmt::{self, Debug, Write};

use hashbrown::{HashMap, HashSet};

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

fn pieces(marked: &str) -> impl Iterator<Item = Piece> {
    let var = |text: &str| {
        let (index, tag) = text.split_once(':')?;
        Some(Piece::Var(RawVar::new(index.parse().ok()?, tag.parse().ok()?)))
    };
    let piece = move |(position, text): (usize, &str)| {
        (position % 2 == 1).then(|| var(text)).flatten().unwrap_or_else(|| Piece::Text(text.to_owned()))
    };
    marked.split(MARKER).enumerate().map(piece).collect::<Vec<_>>().into_iter().rev()
}

pub(crate) struct Printer<'a> {
    bindings: &'a Bindings,
    /// The oldest named variable of each class, by its root.
    pub names: HashMap<u32, (u32, &'a str)>,
    /// The terms that went by their variable, and those of them that still need their line.
    abbreviated: HashSet<u32>,
    undefined: Vec<u32>,
}

impl<'a> Printer<'a> {
    pub fn new(bindings: &'a Bindings) -> Self {
        let oldest_last = bindings.names.iter().rev();
        let names = oldest_last.map(|(var, name)| (bindings.root(*var).0, (var.index(), name.as_str())));
        Self { bindings, names: names.collect(), abbreviated: HashSet::new(), undefined: Vec::new() }
    }

    pub fn value(&mut self, value: &dyn Debug) -> String {
        self.expand(&marked(value), REPEATS)
    }

    /// A value, with the lines that it depends on.
    pub fn complete(mut self, value: &dyn Debug) -> String {
        let mut lines = vec![self.value(value)];
        self.define(&mut lines);
        lines.join("\n")
    }

    /// `name(arguments)`, for the arguments that `each` visits.
    pub fn call(&mut self, name: &str, each: impl FnOnce(&mut dyn FnMut(&dyn Debug))) -> String {
        let mut arguments = Vec::new();
        each(&mut |argument| arguments.push(marked(argument)));
        self.expand(&format!("{name}({})", arguments.join(", ")), REPEATS)
    }

    /// The equation that has just bound or linked a root.
    pub fn change(&mut self, changed: u32) -> String {
        let (bindings, (root, value)) = (self.bindings, self.bindings.root_at(changed));
        let passes = |var: &RawVar, index: u32| bindings.path(var.index()).any(|(step, _)| step == index);
        let name = |index: u32, test: &dyn Fn(&RawVar) -> bool| {
            let oldest = bindings.names.iter().find(|(var, _)| passes(var, index) && test(var));
            oldest.map_or_else(|| format!("_{index}"), |(_, name)| name.clone())
        };
        let right =
            value.debug().map_or_else(|| name(root, &|var| !passes(var, changed)), |value| self.value(value));
        format!("{} = {right}", name(changed, &|_| true))
    }

    fn expand(&mut self, text: &str, mut repeats: usize) -> String {
        if !text.contains(MARKER) {
            return text.to_owned();
        }
        let defining = repeats == 0;
        let (mut line, mut shown) = (String::new(), HashSet::new());
        let mut open: Vec<Piece> = pieces(text).collect();
        while let Some(piece) = open.pop() {
            let _ = match piece {
                Piece::Text(text) => line.write_str(&text),
                Piece::Var(var) if !self.bindings.owns(var) => line.write_str("<foreign variable>"),
                Piece::Var(var) => {
                    let (root, value) = self.bindings.root(var);
                    match value.debug().map(marked) {
                        None => match self.names.get(&root) {
                            Some((_, name)) => line.write_str(name),
                            None => write!(line, "_{root}"),
                        },
                        Some(text) if !text.contains(MARKER) => line.write_str(&text),
                        Some(text) => {
                            let again = defining || !shown.insert(root);
                            if again && repeats == 0 {
                                self.undefined.extend(self.abbreviated.insert(root).then_some(root));
                                write!(line, "_{root}")
                            } else {
                                repeats -= usize::from(again);
                                open.extend(pieces(&text));
                                Ok(())
                            }
                        }
                    }
                }
            };
        }
        line
    }

    pub fn define(&mut self, lines: &mut Vec<String>) {
        while let Some(root) = self.undefined.pop() {
            if let Some(value) = self.bindings.root_at(root).1.debug() {
                lines.push(format!("_{root} = {}", self.expand(&marked(value), 0)));
            }
        }
    }
}
