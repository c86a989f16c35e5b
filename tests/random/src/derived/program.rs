//! A random stratified program. Every constraint has two arguments, which are numbers below [`VALUES`].

use fastrand::Rng;

use crate::values::one_of;

pub const VALUES: u8 = 4;

/// The relations `r0` and so on. The host posts the first few, and the rest are derived.
pub const FACTS: usize = 3;
pub const RELATIONS: usize = 8;

/// The ordinary heads bind the names below this. The others are those of an absent head or an aggregate.
const OUTER_NAMES: usize = 3;
pub const NAMES: usize = 7;

#[derive(Clone, Copy, PartialEq)]
pub enum Term {
    Any,
    Constant(u8),
    Name(usize),
}

pub struct Atom {
    pub relation: usize,
    pub terms: [Term; 2],
}

/// The left is less than the right.
pub type Less = [Term; 2];

/// An absent head, or the members of an aggregate.
pub struct Inner {
    pub atom: Atom,
    pub condition: Option<Less>,
}

#[derive(Clone, Copy)]
pub enum Fold {
    Count,
    Sum,
    Min,
    Max,
    Collect,
}

pub struct Aggregate {
    pub fold: Fold,
    /// The item is their sum.
    pub item: [Term; 2],
    pub members: Inner,
    /// It is bound to the value, modulo [`VALUES`].
    pub name: usize,
}

pub struct Rule {
    pub heads: Vec<Atom>,
    pub absent: Vec<Inner>,
    pub aggregates: Vec<Aggregate>,
    pub guard: Option<Less>,
    pub posts: Vec<Atom>,
}

pub struct Program {
    /// A relation depends on an absent head or an aggregate only of a lower level.
    pub levels: [usize; RELATIONS],
    pub is_ordered: [bool; RELATIONS],
    pub derivations: Vec<Rule>,
    /// Ordinary rules with the head `r2(X0, X1)`, each of which shows its aggregate's latest value.
    pub displays: Vec<Aggregate>,
}

struct Writer {
    random: Rng,
    levels: [usize; RELATIONS],
}

impl Program {
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let levels = one_of(
            &mut random,
            &[[0, 0, 0, 1, 1, 2, 2, 3], [0, 0, 0, 1, 1, 1, 2, 2], [0, 0, 0, 1, 2, 2, 2, 3]],
        );
        let is_ordered = std::array::from_fn(|_| random.u8(..4) == 0);
        let mut writer = Writer { random, levels };
        let mut derivations = Vec::new();
        for (relation, level) in levels.into_iter().enumerate().skip(FACTS) {
            derivations.push(writer.derivation(relation, level - 1));
            derivations.push(writer.derivation(relation, level));
        }
        let displays = (0..2).map(|_| writer.aggregate(&[0, 1], usize::MAX, 0)).collect();
        Self { levels, is_ordered, derivations, displays }
    }
}

impl Writer {
    /// Mostly of the highest level that is allowed.
    fn relation(&mut self, highest: usize) -> usize {
        let allowed = self.levels.iter().filter(|&&level| level <= highest).count();
        self.random.usize(..allowed).max(self.random.usize(..allowed))
    }

    fn term(&mut self, names: &[usize]) -> Term {
        match self.random.choice(names) {
            Some(&name) if self.random.u8(..10) > 0 => Term::Name(name),
            _ => Term::Constant(self.random.u8(..VALUES)),
        }
    }

    fn pattern(&mut self, names: &[usize]) -> Term {
        if self.random.u8(..5) == 0 { Term::Any } else { self.term(names) }
    }

    fn less(&mut self, left: &[usize], right: &[usize]) -> Less {
        let mut sides = [self.term(left), self.term(right)];
        self.random.shuffle(&mut sides);
        sides
    }

    fn inner(&mut self, outer: &[usize], highest: usize) -> Inner {
        let mut terms = [self.pattern(outer), self.pattern(&[outer, &[OUTER_NAMES; 6]].concat())];
        if self.random.u8(..3) == 0 {
            terms[0] = one_of(&mut self.random, &[Term::Any, Term::Name(OUTER_NAMES + 1)]);
        }
        let atom = Atom { relation: self.relation(highest), terms };
        let condition = self.random.bool().then(|| self.less(&names_in([&atom]), outer));
        Inner { atom, condition }
    }

    fn aggregate(&mut self, outer: &[usize], highest: usize, position: usize) -> Aggregate {
        let members = self.inner(outer, highest);
        let further = if self.random.u8(..4) == 0 { outer } else { &[] };
        Aggregate {
            fold: one_of(&mut self.random, &[Fold::Count, Fold::Sum, Fold::Min, Fold::Max, Fold::Collect]),
            item: [self.term(&names_in([&members.atom])), self.term(further)],
            members,
            name: OUTER_NAMES + 2 + position,
        }
    }

    /// Its ordinary heads have this level at most.
    fn derivation(&mut self, relation: usize, highest: usize) -> Rule {
        let level = self.levels[relation];
        let mut heads = Vec::new();
        for _ in 0..one_of(&mut self.random, &[1, 1, 2, 2, 2, 3]) {
            let terms = [(); 2].map(|()| self.pattern(&[0, 1, 2]));
            heads.push(Atom { relation: self.relation(highest), terms });
        }
        let mut names = names_in(&heads);
        let absent = (0..one_of(&mut self.random, &[0, 0, 0, 1, 1, 2]))
            .map(|_| self.inner(&names, level - 1))
            .collect();
        let count = one_of(&mut self.random, &[0, 0, 0, 1, 1, 2]);
        let aggregates: Vec<_> =
            (0..count).map(|position| self.aggregate(&names, level - 1, position)).collect();
        names.extend(aggregates.iter().map(|aggregate| aggregate.name));

        let mut relations = vec![relation];
        relations.extend((self.random.u8(..4) == 0).then(|| self.random.usize(relation..RELATIONS)));
        let guard = (self.random.u8(..5) == 0).then(|| self.less(&names, &names));
        let post = |relation| Atom { relation, terms: [(); 2].map(|()| self.term(&names)) };
        Rule { heads, absent, aggregates, guard, posts: relations.into_iter().map(post).collect() }
    }
}

fn names_in<'a>(atoms: impl IntoIterator<Item = &'a Atom>) -> Vec<usize> {
    let terms = atoms.into_iter().flat_map(|atom| atom.terms);
    terms.filter_map(|term| if let Term::Name(name) = term { Some(name) } else { None }).collect()
}
