//! The order in which a rule looks for partners, the keys that it has for them, and how early each
//! test can run.

use std::cmp::Reverse;

use syn::{BinOp, Expr, Lit, Pat, Type, UnOp};

use super::{ComputedKey, Heads, Join, Joins, KeySource, KeyValue, Step};
use crate::check::types;
use crate::diagnostics::text;
use crate::program::{Code, Goal, Kind, Origin, Program, Rule, Site, VariableId, all_code, is_irrefutable};
use crate::walk::{bare_name, plain_call};

pub fn joins(program: &Program, rule: &Rule) -> Joins {
    let mut planner = Planner { program, rule, joins: Joins::default() };
    let from = (0..rule.heads.len()).map(|active| planner.join(active)).collect();
    let needed = needed(rule);
    let owned = needed.iter().filter_map(|&id| rule.owner(id).filter(|_| !rule.variables[id].kind.is_copy()));
    Joins { from, consumed: owned.fold(0, |heads, site| heads | 1 << site.head), needed, ..planner.joins }
}

/// The body uses these, or a `let` of the guard does, which the body then evaluates again.
fn needed(rule: &Rule) -> Vec<VariableId> {
    let mut needed: Vec<_> = all_code(&rule.body).flat_map(|code| code.uses.clone()).collect();
    for conjunct in rule.guard.iter().rev() {
        if let Goal::Let { value, binds, .. } = conjunct
            && !conjunct.is_captured()
            && binds.iter().any(|id| needed.contains(id))
        {
            needed.extend(&value.uses);
        }
    }
    needed.sort_unstable();
    needed.dedup();
    needed
}

/// The two sides of `=` or `==`, and the expression that holds each.
pub fn equality(conjunct: &Goal) -> Option<[(&Expr, &Code); 2]> {
    match conjunct {
        Goal::Equate(left, right) => Some([(&left.expr, left), (&right.expr, right)]),
        Goal::Test(code @ Code { expr: Expr::Binary(test), .. }) if matches!(test.op, BinOp::Eq(_)) => {
            Some([(&test.left, code), (&test.right, code)])
        }
        _ => None,
    }
}

/// Whether an expression cannot panic, and so may run before the conjuncts to its left.
fn is_total(expr: &Expr) -> bool {
    use BinOp::{And, Eq, Ge, Gt, Le, Lt, Ne, Or};
    match expr {
        Expr::Lit(_) | Expr::Path(_) => true,
        Expr::Paren(inner) => is_total(&inner.expr),
        Expr::Unary(unary) => {
            matches!((unary.op, &*unary.expr), (UnOp::Not(_), _) | (UnOp::Neg(_), Expr::Lit(_)))
                && is_total(&unary.expr)
        }
        Expr::Binary(test) => {
            matches!(test.op, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_) | And(_) | Or(_))
                && is_total(&test.left)
                && is_total(&test.right)
        }
        _ => plain_call(expr).is_some_and(|(name, arguments)| {
            ["bound", "ground", "value"].iter().any(|builtin| name == builtin)
                && matches!(arguments[..], [one] if is_total(one))
        }),
    }
}

struct Planner<'a> {
    program: &'a Program,
    rule: &'a Rule,
    joins: Joins,
}

enum Candidate {
    Column(Site),
    Computed(KeyValue),
}

impl Planner<'_> {
    fn join(&mut self, active: usize) -> Join {
        let rule = self.rule;
        let mut known: Heads = 1 << active;
        let filter = if rule.heads.len() > 1 { self.filter(0, active) } else { None };
        let mut steps = Vec::new();
        loop {
            let open = (0..rule.heads.len()).filter(|head| known >> head & 1 == 0);
            let best = open.map(|head| (head, self.key(known, head))).max_by_key(|(head, key)| {
                let joined = key
                    .iter()
                    .filter(|(_, source)| !matches!(source, Candidate::Computed(KeyValue::Constant)))
                    .count();
                (key.len() == rule.heads[*head].patterns.len(), joined, key.len(), Reverse(*head))
            });
            let Some((head, key)) = best else { return Join { filter, steps } };
            let key = key
                .into_iter()
                .map(|(column, source)| {
                    (column, self.source(known, Site { head, column, whole: true }, source))
                })
                .collect();
            // The whole rule is tested next anyway, unless its candidates are listed first.
            let is_last = steps.len() + 2 == rule.heads.len();
            let filter = if is_last && rule.heads[active].removed { None } else { self.filter(known, head) };
            steps.push(Step { head, key, filter });
            known |= 1 << head;
        }
    }

    fn source(&mut self, known: Heads, target: Site, candidate: Candidate) -> KeySource {
        let key = match candidate {
            Candidate::Column(site) => return KeySource::Column(site),
            Candidate::Computed(value @ KeyValue::Side { conjunct, .. }) => {
                let conjuncts =
                    self.decided(known).into_iter().filter(|&earlier| earlier < conjunct).collect();
                ComputedKey { heads: known, conjuncts, target, value }
            }
            Candidate::Computed(value @ KeyValue::Constant) => {
                ComputedKey { heads: 0, conjuncts: Vec::new(), target, value }
            }
            Candidate::Computed(value) => ComputedKey { heads: known, conjuncts: Vec::new(), target, value },
        };
        let keys = &mut self.joins.keys;
        KeySource::Computed(keys.iter().position(|other| *other == key).unwrap_or_else(|| {
            keys.push(key);
            keys.len() - 1
        }))
    }

    /// A filter for the heads so far, if adding `head` gives it something new to test.
    fn filter(&mut self, known: Heads, head: usize) -> Option<Heads> {
        let (rule, heads) = (self.rule, known | 1 << head);
        let (before, now) = (if known == 0 { Vec::new() } else { self.decided(known) }, self.decided(heads));
        let can_fail = |conjunct: &usize| !matches!(&rule.guard[*conjunct], Goal::Let { pattern, .. } if is_irrefutable(pattern));
        let repeats = rule
            .variables
            .iter()
            .any(|variable| variable.sites.iter().filter(|site| site.head == head).count() > 1);
        let tests = repeats
            || !rule.heads[head].patterns.iter().all(is_irrefutable)
            || now.iter().filter(|conjunct| !before.contains(conjunct)).any(can_fail);
        tests.then(|| self.joins.filters.insert(heads, now)).map(|_| heads)
    }

    fn has_value(&self, id: VariableId, known: Heads, decided: &[usize]) -> bool {
        let variable = &self.rule.variables[id];
        match variable.origin {
            Origin::Head => variable.sites.iter().any(|site| known >> site.head & 1 == 1),
            _ => decided.iter().any(|&conjunct| matches!(&self.rule.guard[conjunct], Goal::Let { binds, .. } if binds.contains(&id))),
        }
    }

    /// The conjuncts of the guard that can run once these heads are matched.
    fn decided(&self, known: Heads) -> Vec<usize> {
        let mut decided = Vec::new();
        for (position, conjunct) in self.rule.guard.iter().enumerate() {
            let in_turn = decided.len() == position;
            let ready = |code: &&Code| {
                (in_turn || is_total(&code.expr))
                    && code.uses.iter().all(|&id| self.has_value(id, known, &decided))
            };
            if conjunct.code().iter().all(ready) {
                decided.push(position);
            }
        }
        decided
    }

    fn key(&self, known: Heads, head: usize) -> Vec<(usize, Candidate)> {
        let candidate = |column| {
            let target = Site { head, column, whole: true };
            let id = self.rule.variable_at(head, column);
            id.and_then(|id| self.joined(id, target, known).or_else(|| self.guarded(id, target, known)))
                .or_else(|| self.constant(target))
        };
        (0..self.rule.heads[head].patterns.len())
            .filter_map(|column| Some((column, candidate(column)?)))
            .collect()
    }

    fn joined(&self, id: VariableId, target: Site, known: Heads) -> Option<Candidate> {
        let sites = self.rule.variables[id].sites.iter().filter(|site| known >> site.head & 1 == 1);
        let site = sites.min_by_key(|site| !site.whole)?;
        // A `Var` behind an alias is hashed as any term is, which is not as a declared one is.
        let is_var = |site| self.program.column(self.rule, site).kind.is_var();
        Some(if site.whole && is_var(*site) == is_var(target) {
            Candidate::Column(*site)
        } else {
            Candidate::Computed(KeyValue::Variable(id))
        })
    }

    /// A key from an equality in the guard, one side of which is the variable or its value.
    fn guarded(&self, id: VariableId, target: Site, known: Heads) -> Option<Candidate> {
        let (rule, decided) = (self.rule, self.decided(known));
        let column = self.program.column(rule, target);
        let variable = |expr: &Expr, code: &Code| {
            code.uses.iter().copied().find(|&id| bare_name(expr) == Some(&rule.variables[id].name))
        };
        let sides =
            rule.guard.iter().enumerate().filter_map(|(conjunct, goal)| Some((conjunct, equality(goal)?)));
        let mut readings = sides.flat_map(|(conjunct, [left, right])| {
            [(conjunct, left, right, true), (conjunct, right, left, false)]
        });
        readings.find_map(|(conjunct, (this, this_code), (other, other_code), right)| {
            let unifies = matches!(rule.guard[conjunct], Goal::Equate(..));
            let is_value = plain_call(this).is_some_and(|(name, arguments)| {
                name == "value" && matches!(arguments[..], [one] if variable(one, this_code) == Some(id))
            });
            if !is_value && variable(this, this_code) != Some(id) {
                return None;
            }
            let twin = variable(other, other_code).filter(|_| !is_value);
            if let Some(Candidate::Column(site)) = twin.and_then(|twin| self.joined(twin, target, known)) {
                let ty = &self.program.column(rule, site).ty;
                let agrees = unifies || types::standard(ty).is_some();
                if agrees && text(ty) == text(&column.ty) {
                    return Some(Candidate::Column(site));
                }
            }
            // Otherwise the other side must surely be a scalar of the column's type.
            let is_scalar = match twin {
                _ if !unifies => true,
                Some(twin) => rule.variables[twin].kind == Kind::Scalar,
                None => matches!(other, Expr::Lit(_) | Expr::Binary(_) | Expr::Cast(_)),
            };
            let fits = column.kind == Kind::Scalar || column.kind == Kind::ScalarVar && (is_value || unifies);
            let uses = if unifies { other_code.uses.clone() } else { mentioned(other, other_code, rule) };
            let in_turn = is_total(other) || (0..conjunct).all(|earlier| decided.contains(&earlier));
            let ready = in_turn
                && !other_code.is_volatile()
                && uses.iter().all(|&id| self.has_value(id, known, &decided));
            (is_scalar && fits && ready).then_some(Candidate::Computed(KeyValue::Side { conjunct, right }))
        })
    }

    /// A literal or a named constant, where Rust can tell its type from the column or from itself.
    fn constant(&self, target: Site) -> Option<Candidate> {
        let column = self.program.column(self.rule, target);
        let is_scalar = matches!(column.kind, Kind::Scalar | Kind::ScalarVar);
        let is_key = match &self.rule.heads[target.head].patterns[target.column] {
            Pat::Lit(literal) => is_scalar != matches!(literal.lit, Lit::Str(_)),
            Pat::Path(_) => {
                let ty = types::value_type(&column.ty).unwrap_or(&column.ty);
                matches!(ty, Type::Path(ty) if ty.path.segments.iter().all(|segment| segment.arguments.is_none()))
            }
            _ => false,
        };
        is_key.then_some(Candidate::Computed(KeyValue::Constant))
    }
}

/// The variables of `code` that may be in this part of it.
fn mentioned(part: &Expr, code: &Code, rule: &Rule) -> Vec<VariableId> {
    let part = text(part);
    let appears = |name: String| {
        part.split(|c: char| !c.is_alphanumeric() && c != '_')
            .any(|word| word == name.trim_start_matches("r#"))
    };
    code.uses.iter().copied().filter(|&id| appears(rule.variables[id].name.to_string())).collect()
}
