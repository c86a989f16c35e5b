//! FlatZinc's constraints, and those of our library, in terms of the solver's. A Boolean is a
//! variable that is 0 or 1.

use chr_fd::{Automaton, Int, Model, Rectangle, Relation, Strength, Task};
use chr_runtime::{Error, Handler, Var};

use crate::Problem;
use crate::annotations::has;
use crate::scope::Scope;
use crate::syntax::Term;

pub const SCHEDULING: [&str; 4] = ["fzn_disjunctive", "fzn_cumulative", "chr_alternatives", "chr_no_overlap"];

type Posted = Result<Result<(), Error>, Problem>;

/// Evaluates the arguments, each by the method of the scope that is named, and then posts.
macro_rules! post {
    ($scope:ident.$constraint:ident($($read:ident($($input:expr),*)),* $(; $($rest:expr),*)?)) => {
        post!(@bind $scope $constraint [] [$($scope.$read($($input),*)?,)* $($($rest,)*)?])
    };
    (@bind $scope:ident $constraint:ident [$($name:ident)*] [$next:expr, $($rest:expr,)*]) => {{
        let argument = $next;
        post!(@bind $scope $constraint [$($name)* argument] [$($rest,)*])
    }};
    (@bind $scope:ident $constraint:ident [$($name:ident)*] []) => {
        $scope.solver.$constraint($($name),*)
    };
}

/// The outer error is a malformed constraint; the inner one is the solver's verdict.
pub fn post(l: &mut Scope<'_>, name: &str, arguments: &[Term<'_>], annotations: &[Term<'_>]) -> Posted {
    let asks = |strength: &str| {
        has(annotations, strength)
            || annotations.iter().any(
                |it| matches!(it, Term::Name(name) if name.strip_suffix("_propagation") == Some(strength)),
            )
    };
    if let Some(posted) = comparison(l, name, arguments, asks("domain"))? {
        return Ok(posted);
    }
    Ok(match (name, arguments) {
        ("int_abs", [x, z]) if asks("domain") => post!(l.absolute(var(x), var(z))),
        ("int_times", [x, y, z]) if asks("domain") => post!(l.product(var(x), var(y), var(z))),
        ("int_div", [x, y, z]) if asks("domain") => post!(l.quotient(var(x), var(y), var(z))),
        ("int_abs", [x, z]) => post!(l.absolute_bounds(var(x), var(z))),
        ("int_times", [x, y, z]) => post!(l.product_bounds(var(x), var(y), var(z))),
        ("int_div", [x, y, z]) => post!(l.quotient_bounds(var(x), var(y), var(z))),
        ("int_mod", [x, y, z]) => post!(l.remainder(var(x), var(y), var(z))),
        ("int_pow" | "int_pow_fixed", [x, y, z]) => post!(l.power(var(x), var(y), var(z))),
        ("int_plus", [x, y, z]) => {
            post!(l.linear(; vec![(1, l.var(x)?), (1, l.var(y)?), (-1, l.var(z)?)], Relation::Eq, 0))
        }
        ("int_min" | "bool_and", [x, y, z]) => post!(l.minimum(; vec![l.var(x)?, l.var(y)?], l.var(z)?)),
        ("int_max", [x, y, z]) => post!(l.maximum(; vec![l.var(x)?, l.var(y)?], l.var(z)?)),
        ("array_int_minimum", [z, items]) => post!(l.minimum(vars(items), var(z))),
        ("array_int_maximum", [z, items]) => post!(l.maximum(vars(items), var(z))),
        ("set_in", [x, values]) => post!(l.dom(var(x), set(values))),
        ("set_in_reif", [x, values, flag]) => post!(l.member_if(var(flag), var(x), set(values))),
        ("set_in_imp", [x, values, flag]) => {
            let is_member = l.solver.var::<i64>();
            post!(l.member_if(; is_member, l.var(x)?, l.set(values)?))
                .and(post!(l.le(var(flag); is_member, 0)))
        }
        (
            "array_int_element"
            | "array_bool_element"
            | "array_var_int_element"
            | "array_var_bool_element"
            | "array_var_int_element_nonshifted"
            | "array_var_bool_element_nonshifted",
            [index, items, z],
        ) => {
            // Positions count from 1, so position 0 is filled and then ruled out.
            let (index, items) = (l.var(index)?, [vec![l.constant(0)?], l.vars(items)?].concat());
            l.solver.exclude(index, 0).and(post!(l.element(; index, items, l.var(z)?)))
        }

        ("bool2int", [a, x]) => post!(l.unify(var(a), var(x))),
        ("bool_not" | "bool_xor", [a, b]) => post!(l.ne(var(a), var(b); 0)),
        ("bool_xor", [_, _, _]) => return post(l, "bool_ne_reif", arguments, annotations),
        ("bool_or", [a, b, flag]) => post!(l.any_if(var(flag); vec![l.var(a)?, l.var(b)?], Vec::new())),
        ("bool_clause", [yes, no]) => post!(l.any_of(vars(yes), vars(no))),
        ("bool_clause_reif" | "chr_clause_reif", [yes, no, flag]) => {
            post!(l.any_if(var(flag), vars(yes), vars(no)))
        }
        ("bool_clause_imp", [yes, no, flag]) => {
            post!(l.any_of(vars(yes); [l.vars(no)?, vec![l.var(flag)?]].concat()))
        }
        ("array_bool_or_imp", [items, flag]) => post!(l.any_of(vars(items); vec![l.var(flag)?])),
        ("array_bool_and_imp", [items, flag]) => {
            let flag = l.var(flag)?;
            l.vars(items)?.into_iter().try_for_each(|item| l.solver.any_of(vec![item], vec![flag]))
        }
        ("array_bool_or", [items, Term::Int(1)]) => post!(l.any_of(vars(items); Vec::new())),
        ("array_bool_or", [items, flag]) => post!(l.any_if(var(flag), vars(items); Vec::new())),
        ("array_bool_and", [items, flag]) => {
            post!(l.minimum(; [l.vars(items)?, vec![l.constant(1)?]].concat(), l.var(flag)?))
        }
        ("array_bool_xor", [items]) => {
            let terms = l.vars(items)?.into_iter().map(|item| (1, item)).chain([(-2, l.solver.var())]);
            l.solver.linear(terms.collect(), Relation::Eq, 1)
        }

        ("fzn_all_different_int", [items]) => {
            let strength = [("domain", Strength::Domain), ("bounds", Strength::Bounds)]
                .into_iter()
                .find(|(name, _)| asks(name));
            post!(l.all_different(vars(items); strength.map_or(Strength::Value, |(_, strength)| strength)))
        }
        ("fzn_disjunctive", [start, duration]) => post!(l.disjunctive(; tasks(l, start, duration)?)),
        ("chr_alternatives", [start, duration, resource]) => {
            post!(l.alternatives(; tasks(l, start, duration)?, l.vars(resource)?))
        }
        ("fzn_cumulative", [start, duration, demand, capacity]) => {
            post!(l.cumulative(; tasks(l, start, duration)?, l.vars(demand)?, l.var(capacity)?))
        }
        ("chr_no_overlap", [x, y, width, height]) => {
            let sides = paired(tasks(l, x, width)?, tasks(l, y, height)?)?;
            l.solver.no_overlap(
                sides
                    .map(|(x, y)| Rectangle { x: x.start, y: y.start, width: x.duration, height: y.duration })
                    .collect(),
            )
        }
        ("chr_table", [items, cells]) => match l.vars(items)? {
            items if items.is_empty() => Ok(()),
            items => {
                post!(l.table(; items.clone(), l.ints(cells)?.chunks(items.len()).map(<[i64]>::to_vec).collect()))
            }
        },
        ("chr_regular", [items, symbols, next, start, accepting]) => {
            let (symbols, next, accepting) =
                (usize::try_from(l.int(symbols)?)?.max(1), l.ints(next)?, l.set(accepting)?);
            // State 0 rejects, and has no transitions.
            let transitions = next
                .iter()
                .enumerate()
                .map(|(cell, &to)| (cell / symbols + 1, (cell % symbols) as i64 + 1, to as usize));
            let accepting = (1..=next.len()).filter(|&state| accepting.contains(state as i64));
            post!(l.regular(vars(items); Automaton::new(usize::try_from(l.int(start)?)?, transitions, accepting)))
        }
        ("chr_circuit", [next, first]) => from_zero(l, next, first)?.and_then(|next| l.solver.circuit(next)),
        ("chr_inverse", [forward, first_value, backward, first_position]) => {
            let (forward, backward) =
                (from_zero(l, forward, first_value)?, from_zero(l, backward, first_position)?);
            forward.and_then(|forward| l.solver.inverse(forward, backward?))
        }
        ("chr_count", [items, value, times]) => post!(l.count(vars(items), int(value), var(times))),
        ("chr_cardinality", [items, values, times]) => {
            post!(l.cardinality(vars(items), ints(values), vars(times)))
        }
        ("chr_lexicographic", [low, high, strict]) => {
            post!(l.lexicographic(vars(low), vars(high); l.int(strict)? == 1))
        }
        _ => {
            return Err(
                format!("this solver has no such constraint with {} arguments", arguments.len()).into()
            );
        }
    })
}

/// `int_le`, `bool_lin_eq`, `int_lin_ne_reif` and the rest of that family.
fn comparison(
    l: &mut Scope<'_>,
    name: &str,
    arguments: &[Term<'_>],
    at_domain_strength: bool,
) -> Result<Option<Result<(), Error>>, Problem> {
    let Some(name) = name.strip_prefix("int_").or_else(|| name.strip_prefix("bool_")) else {
        return Ok(None);
    };
    let is_half = name.ends_with("_imp");
    let (name, arguments, flag) = match (name.strip_suffix("_reif").or(name.strip_suffix("_imp")), arguments)
    {
        (Some(name), [arguments @ .., flag]) => (name, arguments, Some(flag)),
        _ => (name, arguments, None),
    };
    let relation = match name.strip_prefix("lin_").unwrap_or(name) {
        "eq" => Relation::Eq,
        "ne" => Relation::Ne,
        "le" => Relation::Le,
        "lt" => Relation::Lt,
        _ => return Ok(None),
    };
    let (mut terms, right): (Vec<_>, _) = match (name.starts_with("lin_"), arguments) {
        (true, [factors, items, right]) => (paired(l.ints(factors)?, l.vars(items)?)?.collect(), right),
        (false, [left, right]) => (vec![(1, l.var(left)?)], right),
        _ => return Ok(None),
    };
    let mut total = 0_i64;
    match right {
        Term::Int(value) => total = *value,
        _ => terms.push((-1, l.var(right)?)),
    }
    terms.retain(|&(factor, var)| {
        l.solver
            .value(var)
            .and_then(|value| total.checked_sub(factor.checked_mul(value)?))
            .map(|rest| total = rest)
            .is_none()
    });
    Ok(Some(match flag {
        Some(flag) if is_half => post!(l.linear_when(var(flag); terms, relation, total)),
        Some(flag) => post!(l.linear_if(var(flag); terms, relation, total)),
        None if at_domain_strength && relation == Relation::Eq => l.solver.linear_domain(terms, total),
        None if matches!(relation, Relation::Le | Relation::Lt) => {
            l.solver.unmatched_linear(terms, relation, total)
        }
        None => l.solver.linear(terms, relation, total),
    }))
}

fn paired<A, B>(a: Vec<A>, b: Vec<B>) -> Result<impl Iterator<Item = (A, B)>, Problem> {
    if a.len() == b.len() {
        Ok(a.into_iter().zip(b))
    } else {
        Err(format!("arrays of {} and {} items do not pair up", a.len(), b.len()).into())
    }
}

pub fn tasks(l: &mut Scope<'_>, start: &Term<'_>, duration: &Term<'_>) -> Result<Vec<Task>, Problem> {
    Ok(paired(l.vars(start)?, l.vars(duration)?)?.map(|(start, duration)| Task { start, duration }).collect())
}

/// Variables for positions that count from `first`, as ones that count from 0.
fn from_zero(
    l: &mut Scope<'_>,
    items: &Term<'_>,
    first: &Term<'_>,
) -> Result<Result<Vec<Var<i64>>, Error>, Problem> {
    let first = l.int(first)?;
    Ok(l.vars(items)?
        .into_iter()
        .map(|item| l.solver.define(Int::from(item) - first).map(Var::from))
        .collect())
}
