//! Every constraint that `fzn-chr` takes, with its definition.

/// The value of each argument. A single value is a list of one.
pub type Values = [Vec<i64>];

#[derive(Clone, Copy)]
pub enum Meaning {
    Relation(fn(&Values) -> bool),
    /// A relation that also has a form with `_reif`.
    Reifiable(fn(&Values) -> bool),
    /// The last argument is this integer.
    Integer(fn(&Values) -> Option<i64>),
    /// The first argument is this integer.
    Extreme(fn(&Values) -> Option<i64>),
    /// The last argument is this Boolean.
    Boolean(fn(&Values) -> Option<bool>),
}

/// `arguments` has a letter for each argument but the result, as `Model::argument` reads them.
pub struct Kind {
    pub name: &'static str,
    pub arguments: &'static str,
    pub meaning: Meaning,
}

const fn kind(name: &'static str, arguments: &'static str, meaning: Meaning) -> Kind {
    Kind { name, arguments, meaning }
}

use Meaning::{Boolean, Extreme, Integer, Reifiable, Relation};

pub const KINDS: &[Kind] = &[
    kind("int_eq", "xx", Reifiable(|v| v[0] == v[1])),
    kind("int_ne", "xx", Reifiable(|v| v[0] != v[1])),
    kind("int_le", "xx", Reifiable(|v| v[0] <= v[1])),
    kind("int_lt", "xx", Reifiable(|v| v[0] < v[1])),
    kind("int_lin_eq", "KXk", Reifiable(|v| sum(v) == v[2][0].into())),
    kind("int_lin_ne", "KXk", Reifiable(|v| sum(v) != v[2][0].into())),
    kind("int_lin_le", "KXk", Reifiable(|v| sum(v) <= v[2][0].into())),
    kind("int_lin_eq", "UXk", Reifiable(|v| sum(v) == v[2][0].into())),
    kind("int_lin_le", "UXk", Reifiable(|v| sum(v) <= v[2][0].into())),
    kind("set_in", "xS", Reifiable(|v| v[1].contains(&v[0][0]))),
    kind("set_in_imp", "xSb", Relation(|v| v[2][0] == 0 || v[1].contains(&v[0][0]))),
    kind("int_lin_le_imp", "KXkb", Relation(|v| v[3][0] == 0 || sum(v) <= v[2][0].into())),
    kind("int_lin_eq_imp", "KXkb", Relation(|v| v[3][0] == 0 || sum(v) == v[2][0].into())),
    kind("int_ne_imp", "xxb", Relation(|v| v[2][0] == 0 || v[0] != v[1])),
    kind("bool_clause_imp", "BBb", Relation(|v| v[2][0] == 0 || v[0].contains(&1) || v[1].contains(&0))),
    kind("array_bool_or_imp", "Bb", Relation(|v| v[1][0] == 0 || v[0].contains(&1))),
    kind("array_bool_and_imp", "Bb", Relation(|v| v[1][0] == 0 || !v[0].contains(&0))),
    kind("int_abs", "x", Integer(|v| Some(v[0][0].abs()))),
    kind("int_plus", "xx", Integer(|v| v[0][0].checked_add(v[1][0]))),
    kind("int_times", "xx", Integer(|v| v[0][0].checked_mul(v[1][0]))),
    kind("int_div", "xx", Integer(|v| v[0][0].checked_div(v[1][0]))),
    kind("int_mod", "xx", Integer(|v| v[0][0].checked_rem(v[1][0]))),
    kind("int_pow", "xp", Integer(|v| power(v[0][0], v[1][0]))),
    kind("int_min", "xx", Integer(|v| Some(v[0][0].min(v[1][0])))),
    kind("int_max", "xx", Integer(|v| Some(v[0][0].max(v[1][0])))),
    kind("array_int_minimum", "X", Extreme(|v| v[0].iter().copied().min())),
    kind("array_int_maximum", "X", Extreme(|v| v[0].iter().copied().max())),
    kind("array_int_element", "pK", Integer(item)),
    kind("array_var_int_element", "pX", Integer(item)),
    kind("array_var_bool_element", "pB", Boolean(|v| Some(item(v)? == 1))),
    kind("array_bool_element", "pF", Boolean(|v| Some(item(v)? == 1))),
    kind("bool2int", "b", Integer(|v| Some(v[0][0]))),
    kind("bool_eq", "bb", Reifiable(|v| v[0] == v[1])),
    kind("bool_le", "bb", Reifiable(|v| v[0] <= v[1])),
    kind("bool_lt", "bb", Reifiable(|v| v[0] < v[1])),
    kind("bool_not", "b", Boolean(|v| Some(v[0][0] == 0))),
    kind("bool_and", "bb", Boolean(|v| Some(v[0][0] + v[1][0] == 2))),
    kind("bool_or", "bb", Boolean(|v| Some(v[0][0] + v[1][0] > 0))),
    kind("bool_xor", "bb", Boolean(|v| Some(v[0] != v[1]))),
    kind("bool_clause", "BB", Reifiable(|v| v[0].contains(&1) || v[1].contains(&0))),
    kind("array_bool_and", "B", Boolean(|v| Some(!v[0].contains(&0)))),
    kind("array_bool_or", "B", Boolean(|v| Some(v[0].contains(&1)))),
    kind("array_bool_xor", "B", Relation(|v| v[0].iter().sum::<i64>() % 2 == 1)),
    kind("bool_lin_eq", "KB", Integer(|v| sum(v).try_into().ok())),
    kind("bool_lin_le", "KBk", Relation(|v| sum(v) <= v[2][0].into())),
    kind("fzn_all_different_int", "X", Relation(|v| pairs(&v[0]).all(|(a, b)| v[0][a] != v[0][b]))),
    kind("fzn_disjunctive", "XD", Relation(|v| pairs(&v[0]).all(|pair| !overlap(&v[0], &v[1], pair)))),
    kind("chr_alternatives", "XDP", Relation(alternatives)),
    kind("fzn_cumulative", "XDDp", Relation(cumulative)),
    kind("chr_no_overlap", "XXDD", Relation(no_overlap)),
    kind("chr_table", "XT", Relation(|v| v[1].chunks(v[0].len()).any(|row| row == v[0]))),
    kind("chr_regular", "P3A1S", Relation(regular)),
    kind("chr_circuit", "P1", Relation(circuit)),
    kind("chr_inverse", "P1P1", Relation(inverse)),
    kind("chr_count", "Xk", Integer(|v| Some(count(&v[0], v[1][0])))),
    kind("chr_cardinality", "XKD", Relation(|v| v[1].iter().map(|&it| count(&v[0], it)).eq(v[2].clone()))),
    kind("chr_lexicographic", "XX0", Relation(|v| v[0] <= v[1])),
    kind("chr_lexicographic", "XX1", Relation(|v| v[0] < v[1])),
];

fn sum(v: &Values) -> i128 {
    v[0].iter().zip(&v[1]).map(|(&factor, &value)| i128::from(factor) * i128::from(value)).sum()
}

fn power(base: i64, exponent: i64) -> Option<i64> {
    let size = exponent.unsigned_abs();
    let power = match base {
        -1..=1 if size > 0 => Some(if size.is_multiple_of(2) { base * base } else { base }),
        _ => size.try_into().ok().and_then(|size| base.checked_pow(size)),
    };
    if exponent >= 0 { power } else { power.map_or(Some(0), |power| 1_i64.checked_div(power)) }
}

/// Positions count from 1.
fn at(items: &[i64], position: i64) -> Option<i64> {
    items.get(usize::try_from(position - 1).ok()?).copied()
}

fn item(v: &Values) -> Option<i64> {
    at(&v[1], v[0][0])
}

fn count(items: &[i64], value: i64) -> i64 {
    items.iter().filter(|&&item| item == value).count() as i64
}

fn pairs(items: &[i64]) -> impl Iterator<Item = (usize, usize)> {
    (0..items.len()).flat_map(|b| (0..b).map(move |a| (a, b)))
}

fn overlap(starts: &[i64], lengths: &[i64], (a, b): (usize, usize)) -> bool {
    starts[a].max(starts[b]) < (starts[a] + lengths[a]).min(starts[b] + lengths[b])
}

fn alternatives(v: &Values) -> bool {
    pairs(&v[0]).all(|(a, b)| v[2][a] != v[2][b] || !overlap(&v[0], &v[1], (a, b)))
}

fn no_overlap(v: &Values) -> bool {
    pairs(&v[0]).all(|pair| !overlap(&v[0], &v[2], pair) || !overlap(&v[1], &v[3], pair))
}

fn cumulative(v: &Values) -> bool {
    let runs_at = |task: usize, time: i64| (v[0][task]..v[0][task] + v[1][task]).contains(&time);
    let load = |time: i64| (0..v[0].len()).filter(move |&task| runs_at(task, time)).map(|task| v[2][task]);
    v[0].iter().all(|&time| load(time).sum::<i64>() <= v[3][0])
}

fn regular(v: &Values) -> bool {
    let step =
        |state: i64, &symbol: &i64| at(&v[2], (state - 1) * 3 + symbol).filter(|_| (1..=3).contains(&symbol));
    v[0].iter().try_fold(1, step).is_some_and(|last| last > 0 && v[4].contains(&last))
}

fn circuit(v: &Values) -> bool {
    let tour = std::iter::successors(at(&v[0], 1), |&place| at(&v[0], place));
    tour.take(v[0].len()).position(|place| place == 1) == Some(v[0].len() - 1)
}

fn inverse(v: &Values) -> bool {
    (1..).zip(&v[0]).all(|(position, &value)| at(&v[2], value) == Some(position))
}
