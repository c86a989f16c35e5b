//! What follows from some facts, by trying every rule on every tuple until nothing is new.

use super::program::{
    Aggregate, Atom, FACTS, Fold, Inner, Less, NAMES, Program, RELATIONS, Rule, Term, VALUES,
};

/// The rows of each relation. A fact may be there several times.
pub type Database = [Vec<[u8; 2]>; RELATIONS];

pub type Values = [Option<u8>; NAMES];

/// A relation and a position in it.
type Place = (usize, usize);

/// Takes the facts from `stored`. The derived rows are sorted.
pub fn least_model(program: &Program, stored: &Database) -> Database {
    let mut database = stored.clone();
    database[FACTS..].iter_mut().for_each(Vec::clear);
    let mut rules: Vec<_> = program.derivations.iter().collect();
    let level = |rule: &Rule| program.levels[rule.posts[0].relation];
    rules.sort_by_key(|rule| level(rule));
    for stratum in rules.chunk_by(|a, b| level(a) == level(b)) {
        loop {
            let mut conclusions = Vec::new();
            for rule in stratum {
                conclude(rule, &database, Values::default(), &[], &mut conclusions);
            }
            if conclusions.iter().all(|(relation, row)| database[*relation].contains(row)) {
                break;
            }
            for (relation, row) in conclusions {
                database[relation].push(row);
                database[relation].sort_unstable();
                database[relation].dedup();
            }
        }
    }
    database
}

fn value(term: Term, values: &Values) -> u8 {
    match term {
        Term::Constant(value) => value,
        Term::Name(name) => values[name].expect("a name is bound before it is read"),
        Term::Any => unreachable!("`_` is only a pattern"),
    }
}

fn holds(test: Option<Less>, values: &Values) -> bool {
    test.is_none_or(|[left, right]| value(left, values) < value(right, values))
}

/// Each row that fits, with the values that it gives.
fn matches(atom: &Atom, database: &Database, known: Values) -> Vec<(Place, Values)> {
    let fit = |(position, row): (usize, &[u8; 2])| {
        let mut values = known;
        let fits = atom.terms.iter().zip(row).all(|(term, &argument)| match *term {
            Term::Any => true,
            Term::Constant(value) => value == argument,
            Term::Name(name) => *values[name].get_or_insert(argument) == argument,
        });
        fits.then_some(((atom.relation, position), values))
    };
    database[atom.relation].iter().enumerate().filter_map(fit).collect()
}

fn members(inner: &Inner, database: &Database, known: Values) -> impl Iterator<Item = (Place, Values)> {
    matches(&inner.atom, database, known).into_iter().filter(|(_, values)| holds(inner.condition, values))
}

/// As `source` makes a number of the value.
pub fn aggregate(aggregate: &Aggregate, database: &Database, known: Values) -> u8 {
    let item = |(_, values): (Place, Values)| {
        aggregate.item.iter().map(|&term| u32::from(value(term, &values))).sum()
    };
    let items: Vec<u32> = members(&aggregate.members, database, known).map(item).collect();
    let number = match aggregate.fold {
        Fold::Count => items.len() as u32,
        Fold::Sum => items.iter().sum(),
        Fold::Min => items.iter().min().map_or(0, |least| least + 1),
        Fold::Max => items.iter().max().map_or(0, |most| most + 1),
        Fold::Collect => items.iter().map(|item| item * item + 1).sum(),
    };
    (number % u32::from(VALUES)) as u8
}

/// Adds what the rule posts for each way to fill the heads after those in `tuple`.
fn conclude(
    rule: &Rule,
    database: &Database,
    known: Values,
    tuple: &[Place],
    conclusions: &mut Vec<(usize, [u8; 2])>,
) {
    if let Some(head) = rule.heads.get(tuple.len()) {
        for (place, values) in
            matches(head, database, known).into_iter().filter(|(place, _)| !tuple.contains(place))
        {
            conclude(rule, database, values, &[tuple, &[place]].concat(), conclusions);
        }
        return;
    }
    let is_blocked = |absent| members(absent, database, known).any(|(place, _)| !tuple.contains(&place));
    let mut values = known;
    for it in &rule.aggregates {
        values[it.name] = Some(aggregate(it, database, known));
    }
    if !rule.absent.iter().any(is_blocked) && holds(rule.guard, &values) {
        conclusions.extend(
            rule.posts.iter().map(|post| (post.relation, post.terms.map(|term| value(term, &values)))),
        );
    }
}
