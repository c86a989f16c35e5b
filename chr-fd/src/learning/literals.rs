//! The atoms that nogoods mention, numbered, so that the truth of one is a look in an array.

use crate::trail::{Atom, Entry, Since, Time, Trail};
use crate::values::Fact;

/// An atom by its number. Its opposite differs in the last bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal(u32);

impl Literal {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// The literals of one variable, each list in the order of the values.
#[derive(Clone, Default)]
struct Mentions {
    at_least: Vec<(i64, Literal)>,
    is: Vec<(i64, Literal)>,
}

#[derive(Default)]
pub struct Literals {
    atoms: Vec<Atom>,
    is_true: Vec<bool>,
    mentions: Vec<Mentions>,
    /// Those that have become true at each level.
    by_level: Vec<Vec<Literal>>,
}

/// The part of a list with the values from `low` to `high`.
#[inline(always)]
fn among(list: &[(i64, Literal)], low: i64, high: i64) -> impl Iterator<Item = Literal> {
    let start = list.partition_point(|&(value, _)| value < low);
    list[start..].iter().take_while(move |&&(value, _)| value <= high).map(|&(_, literal)| literal)
}

impl Literals {
    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    #[inline(always)]
    pub fn atom(&self, literal: Literal) -> Atom {
        self.atoms[literal.index()]
    }

    #[inline(always)]
    pub fn is_true(&self, literal: Literal) -> bool {
        self.is_true[literal.index()]
    }

    #[inline(always)]
    pub fn is_false(&self, literal: Literal) -> bool {
        self.is_true[literal.negated().index()]
    }

    /// The literal for an atom in normal form. A new one knows what the trail had before `seen`.
    pub fn of(&mut self, atom: Atom, trail: &Trail, seen: Time) -> Literal {
        if self.mentions.len() < trail.variables() {
            self.mentions.resize(trail.variables(), Mentions::default());
        }
        let mentions = &mut self.mentions[atom.variable as usize];
        let (list, value, is_positive) = match atom.fact {
            Fact::AtLeast(low) => (&mut mentions.at_least, low, true),
            Fact::AtMost(high) => (&mut mentions.at_least, high + 1, false),
            Fact::Is(value) => (&mut mentions.is, value, true),
            Fact::IsNot(value) => (&mut mentions.is, value, false),
        };
        let positive = match list.binary_search_by_key(&value, |&(value, _)| value) {
            Ok(position) => list[position].1,
            Err(position) => {
                list.insert(position, (value, Literal(self.atoms.len() as u32)));
                self.add_pair(atom.with(atom.fact.or_negated(is_positive)), trail, seen)
            }
        };
        if is_positive { positive } else { positive.negated() }
    }

    fn add_pair(&mut self, positive: Atom, trail: &Trail, seen: Time) -> Literal {
        let first = Literal(self.atoms.len() as u32);
        for (literal, atom) in [(first, positive), (first.negated(), positive.negated())] {
            self.atoms.push(atom);
            self.is_true.push(false);
            let level = match trail.since(atom) {
                Some(Since::Always) => 0,
                Some(Since::Entry(time, _)) if time < seen => trail.entries[time as usize].level,
                _ => continue,
            };
            self.is_true[literal.index()] = true;
            level_of(&mut self.by_level, level).push(literal);
        }
        first
    }

    /// Makes the literals true that follow from an entry, and adds those that were not to `news`.
    #[inline]
    pub fn follow(&mut self, entry: &Entry, news: &mut Vec<Literal>) {
        let Some(Mentions { at_least, is }) = self.mentions.get(entry.atom.variable as usize) else { return };
        let mut make_true = |literal: Literal| {
            if !std::mem::replace(&mut self.is_true[literal.index()], true) {
                level_of(&mut self.by_level, entry.level).push(literal);
                news.push(literal);
            }
        };
        match entry.atom.fact {
            Fact::AtLeast(low) => {
                among(at_least, entry.before + 1, low).for_each(&mut make_true);
                among(is, entry.before, low - 1).map(Literal::negated).for_each(make_true);
            }
            Fact::AtMost(high) => {
                among(at_least, high + 1, entry.before).map(Literal::negated).for_each(&mut make_true);
                among(is, high + 1, entry.before).map(Literal::negated).for_each(make_true);
            }
            Fact::Is(value) => among(is, value, value).for_each(make_true),
            Fact::IsNot(value) => among(is, value, value).map(Literal::negated).for_each(make_true),
        }
    }

    /// Forgets what has become true at this level and later.
    pub fn forget_from(&mut self, level: u32, deepest: u32) {
        for literals in self.by_level.iter_mut().take(deepest as usize + 1).skip(level as usize) {
            literals.drain(..).for_each(|literal| self.is_true[literal.index()] = false);
        }
    }
}

#[inline]
fn level_of(by_level: &mut Vec<Vec<Literal>>, level: u32) -> &mut Vec<Literal> {
    if by_level.len() <= level as usize {
        by_level.resize_with(level as usize + 1, Vec::new);
    }
    &mut by_level[level as usize]
}
