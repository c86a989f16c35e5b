//! Takes needless flags out of a model's logic, ahead of a search that learns.
//!
//! MiniZinc makes a flag for each part of a formula, and most stand only in clauses. The solver would narrow each and
//! write that into its journal, at every node. Here a flag for a fact, such as x = 3, gives way to the fact itself,
//! and any other flag goes by `elimination` if it can.

mod clause;
mod elimination;
mod translation;

use chr_fd::{Domain, Fact, Fd, Model, Relation};
use chr_runtime::{Error, Var};
use hashbrown::{HashMap, HashSet};

use crate::scope::{Scope, number};
use crate::syntax::Term;
use clause::{Clause, Literal, values_allowed_by};
use translation::Meaning;

/// The constraints of a file that are logic.
#[derive(Default)]
pub struct Logic {
    clauses: Vec<Clause>,
    /// Each flag that stands for a literal, in the order of the file.
    defined: Vec<Var<i64>>,
    definitions: HashMap<u32, Literal>,
}

impl Logic {
    /// Takes a constraint if it is logic, and says whether it is.
    pub fn take(&mut self, scope: &mut Scope<'_>, name: &str, arguments: &[Term<'_>]) -> bool {
        match translation::meaning(scope, name, arguments) {
            None => return false,
            Some(Meaning::Clauses(clauses)) => self.clauses.extend(clauses),
            Some(Meaning::Definition(flag, literal)) if self.can_define(flag, scope.solver) => {
                self.definitions.insert(number(flag), literal);
                self.defined.push(flag);
            }
            Some(Meaning::Definition(flag, literal)) => {
                self.clauses.extend(translation::any_if(Literal::of(flag), vec![literal]));
            }
        }
        true
    }

    fn can_define(&self, flag: Var<i64>, solver: &Fd) -> bool {
        solver.value(flag).is_none() && !self.definitions.contains_key(&number(flag))
    }

    /// Posts it all. No other constraint, annotation or output has the `unused` variables, so they may get any value.
    ///
    /// Returns how many flags have gone.
    pub fn post(self, solver: &mut Fd, unused: impl Iterator<Item = Var<i64>>) -> Result<usize, Error> {
        let Self { mut clauses, defined, definitions } = self;
        let hidden = Vec::from_iter(unused.filter(|&var| solver.domain(var) == Domain::from(0..=1)));
        let is_hidden: HashSet<u32> = hidden.iter().copied().map(number).collect();

        for literal in clauses.iter_mut().flatten() {
            if let Some(meaning) = definitions.get(&number(literal.var)) {
                *literal = meaning.or_negated(literal.is_positive());
            }
        }
        for flag in defined.into_iter().filter(|&flag| !is_hidden.contains(&number(flag))) {
            post_definition(solver, flag, definitions[&number(flag)])?;
        }

        let (clauses, gone) = elimination::eliminate(clauses, &hidden, solver);
        // With a value, they take no part in the search.
        for &flag in &gone {
            solver.assign(flag, 0)?;
        }
        for clause in clauses {
            post_clause(solver, &clause)?;
        }
        Ok(gone.len())
    }
}

fn post_definition(solver: &mut Fd, flag: Var<i64>, Literal { var, fact }: Literal) -> Result<(), Error> {
    let (relation, value) = match fact {
        Fact::Is(value) => (Relation::Eq, value),
        Fact::IsNot(value) => (Relation::Ne, value),
        Fact::AtLeast(low) => (Relation::Ge, low),
        Fact::AtMost(high) => (Relation::Le, high),
    };
    solver.linear_if(flag, vec![(1, var)], relation, value)
}

/// A clause about one variable, such as x = 0 ∨ x = 9, says more as a domain.
fn post_clause(solver: &mut Fd, clause: &[Literal]) -> Result<(), Error> {
    match clause {
        [first, rest @ ..] if rest.iter().all(|other| number(other.var) == number(first.var)) => {
            solver.dom(first.var, values_allowed_by(clause))
        }
        _ => solver.any_fact(clause.iter().map(|literal| (literal.var, literal.fact))),
    }
}
