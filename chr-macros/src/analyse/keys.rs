//! What is known of a partner before it is found, and so can be a key for it.

use syn::ext::IdentExt;
use syn::{BinOp, Expr, Lit, Pat, UnOp};

use super::equations::solve;
use crate::checked::{Code, Goal, Origin, Rule};
use crate::outline::{
    Column, Comparison, HeadSet, KeyFunction, KeyValue, Program, Site, Spelling, VariableId,
};
use crate::syntax::walk::free_names;
use crate::syntax::{bare_name, plain_call};

/// A column of a partner whose value is known.
pub(super) struct Known {
    pub column: usize,
    pub comparison: Comparison,
    pub source: Source,
    /// The argument of a matched head that has this value, if one has.
    pub argument: Option<Site>,
    /// It is the same for every match, so it may well leave many candidates.
    pub is_constant: bool,
}

pub(super) enum Source {
    Twin(Site),
    Function(KeyFunction),
}

/// One side of an equality, with the expression that it is a part of.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub expr: &'a Expr,
    pub code: &'a Code,
}

/// The two sides of `=` or `==`.
pub fn equality(conjunct: &Goal) -> Option<[Side<'_>; 2]> {
    match conjunct {
        Goal::Equate(left, right) => Some([left, right].map(|code| Side { expr: &code.expr, code })),
        Goal::Test(code @ Code { expr: Expr::Binary(test), .. }) if matches!(test.op, BinOp::Eq(_)) => {
            Some([&*test.left, &*test.right].map(|expr| Side { expr, code }))
        }
        _ => None,
    }
}

/// Whether an expression cannot panic, and so may run before the conjuncts to its left.
pub(super) fn is_total(expr: &Expr) -> bool {
    use BinOp::{And, Eq, Ge, Gt, Le, Lt, Ne, Or};
    match expr {
        Expr::Lit(_) | Expr::Path(_) => true,
        Expr::Paren(inner) => is_total(&inner.expr),
        Expr::Unary(unary) => match unary.op {
            UnOp::Not(_) => is_total(&unary.expr),
            UnOp::Neg(_) => matches!(*unary.expr, Expr::Lit(_)),
            _ => false,
        },
        Expr::Binary(test) => {
            let compares = matches!(test.op, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_) | And(_) | Or(_));
            compares && is_total(&test.left) && is_total(&test.right)
        }
        _ => ["bound", "ground", "value"].iter().any(|name| argument_of(name, expr).is_some_and(is_total)),
    }
}

/// The `X` of `builtin(X)`.
pub(super) fn argument_of<'a>(builtin: &str, expr: &'a Expr) -> Option<&'a Expr> {
    match plain_call(expr)? {
        (name, arguments) if name == builtin && arguments.len() == 1 => Some(arguments[0]),
        _ => None,
    }
}

/// The variable that a part of some code consists of.
pub(super) fn variable(rule: &Rule, part: &Expr, code: &Code) -> Option<VariableId> {
    let name = bare_name(part)?.unraw();
    code.uses.iter().copied().find(|&id| rule.variables[id].name.unraw() == name)
}

/// A join in which some heads are matched.
pub(super) struct Progress<'a> {
    pub program: &'a Program,
    pub rule: &'a Rule,
    /// The rule's guard, or nothing for a join that may not rely on that.
    pub guard: &'a [Goal],
    pub matched: HeadSet,
    /// The conjuncts of the guard that can run by now.
    pub decided: Vec<usize>,
}

impl<'a> Progress<'a> {
    pub fn new(program: &'a Program, rule: &'a Rule, guard: &'a [Goal], matched: HeadSet) -> Self {
        let mut progress = Self { program, rule, guard, matched, decided: Vec::new() };
        for (position, conjunct) in guard.iter().enumerate() {
            if conjunct.code().iter().all(|code| progress.can_run(position, &code.expr, &code.uses)) {
                progress.decided.push(position);
            }
        }
        progress
    }

    /// Whether a part of a conjunct can be evaluated by now.
    fn can_run(&self, conjunct: usize, expr: &Expr, uses: &[VariableId]) -> bool {
        let is_its_turn = (0..conjunct).all(|earlier| self.decided.contains(&earlier));
        (is_its_turn || is_total(expr)) && uses.iter().all(|&id| self.has_value(id))
    }

    pub fn has_value(&self, id: VariableId) -> bool {
        match self.rule.variables[id].origin {
            Origin::Head => self.matched_site(id).is_some(),
            _ => self.decided.iter().any(|&conjunct| self.guard[conjunct].binds().contains(&id)),
        }
    }

    /// Where a matched head binds a variable; as a whole argument, if it does.
    fn matched_site(&self, id: VariableId) -> Option<Site> {
        let sites = self.rule.variables[id].sites.iter().filter(|site| self.matched.contains(site.head));
        sites.copied().min_by_key(|site| !site.is_whole)
    }

    fn column(&self, site: Site) -> &'a Column {
        &self.program.constraints[self.rule.heads[site.head].constraint].columns[site.column]
    }

    /// The columns of a head that are known by now.
    pub fn key(&self, head: usize) -> Vec<Known> {
        let mut key = Vec::new();
        for column in 0..self.rule.heads[head].patterns.len() {
            let target = Site::whole(head, column);
            let by_variable = |id| {
                self.by_name(id, target)
                    .or_else(|| self.by_guard(id, target))
                    .or_else(|| self.by_solving(id, target))
            };
            key.extend(
                self.rule
                    .variable_at(head, column)
                    .and_then(by_variable)
                    .or_else(|| self.by_constant(target)),
            );
        }
        // A string may turn out to be no key for the user's own type. It must not spoil the others.
        if key.iter().any(|known| !known.is_constant) {
            key.retain(|known| !self.is_doubtful_string(Site::whole(head, known.column)));
        }
        key
    }

    /// The column has the value of a variable that a matched head binds.
    pub fn by_name(&self, id: VariableId, target: Site) -> Option<Known> {
        let site = self.matched_site(id)?;
        let source = if site.is_whole && self.have_one_type(site, target) {
            Source::Twin(site)
        } else {
            let heads = HeadSet::of(site.head);
            Source::Function(KeyFunction {
                heads,
                conjuncts: Vec::new(),
                target,
                value: KeyValue::Variable(id),
            })
        };
        let argument = site.is_whole.then_some(site);
        Some(Known {
            column: target.column,
            comparison: Comparison::Equal,
            source,
            argument,
            is_constant: false,
        })
    }

    /// The same words in the same handler are the same type.
    fn have_one_type(&self, a: Site, b: Site) -> bool {
        let part = |site: Site| self.program.constraints[self.rule.heads[site.head].constraint].part;
        let ty = &self.column(a).ty;
        ty.text == self.column(b).ty.text && (part(a) == part(b) || ty.spelling == Spelling::Primitive)
    }

    /// The guard has an equality, one side of which is the column's variable or its value.
    fn by_guard(&self, id: VariableId, target: Site) -> Option<Known> {
        for (conjunct, goal) in self.guard.iter().enumerate() {
            let Some([left, right]) = equality(goal) else { continue };
            for (this, other, is_right) in [(left, right, true), (right, left, false)] {
                let inside_value = argument_of("value", this.expr);
                if variable(self.rule, inside_value.unwrap_or(this.expr), this.code) != Some(id) {
                    continue;
                }
                let uses = self.variables_in(other);
                if other.code.is_volatile() || !self.can_run(conjunct, other.expr, &uses) {
                    continue;
                }
                let value = KeyValue::Side { conjunct, is_right, through_value: inside_value.is_some() };
                let known = self.by_twin(goal, other, target).filter(|_| inside_value.is_none());
                return known.or_else(|| Some(self.by_side(conjunct, value, target, uses.is_empty())));
            }
        }
        None
    }

    /// The other side is a whole argument of the column's type, and needs no function.
    fn by_twin(&self, equality: &Goal, other: Side<'_>, target: Site) -> Option<Known> {
        let known = self.by_name(variable(self.rule, other.expr, other.code)?, target)?;
        let is_equal =
            matches!(equality, Goal::Equate(..)) || self.column(target).ty.spelling == Spelling::Primitive;
        (is_equal && matches!(known.source, Source::Twin(_))).then_some(known)
    }

    fn by_side(&self, conjunct: usize, value: KeyValue, target: Site, is_constant: bool) -> Known {
        // For a primitive the two are one, and so can share an index.
        let primitive = match value {
            KeyValue::Side { through_value: true, .. } => Spelling::VarOfPrimitive,
            _ => Spelling::Primitive,
        };
        let is_operator = matches!(self.guard[conjunct], Goal::Test(_));
        let comparison = match is_operator && self.column(target).ty.spelling != primitive {
            true => Comparison::Operator,
            false => Comparison::Equal,
        };
        let conjuncts = self.decided.iter().copied().filter(|&earlier| earlier < conjunct).collect();
        let source = Source::Function(KeyFunction { heads: self.matched, conjuncts, target, value });
        Known { column: target.column, comparison, source, argument: None, is_constant }
    }

    /// The guard has an equation over integers that can be solved for the column's variable.
    fn by_solving(&self, id: VariableId, target: Site) -> Option<Known> {
        let ty = &self.column(target).ty;
        let comparison = match ty.spelling {
            Spelling::Primitive if ty.text.starts_with(['i', 'u']) => Comparison::Equal,
            // It may be an alias of an integer type.
            Spelling::Other if ty.standard.is_none() => Comparison::Arithmetic,
            _ => return None,
        };
        for (conjunct, goal) in self.guard.iter().enumerate() {
            let Some(solution) = solve(self.rule, goal, id) else { continue };
            let uses = solution.variables();
            if !uses.iter().all(|&id| self.has_value(id)) {
                continue;
            }
            let value = KeyValue::Solution { conjunct, unknown: id };
            let function = KeyFunction { heads: self.matched, conjuncts: Vec::new(), target, value };
            return Some(Known {
                column: target.column,
                comparison,
                source: Source::Function(function),
                argument: None,
                is_constant: uses.is_empty(),
            });
        }
        None
    }

    /// The column's pattern is a literal or a named constant.
    fn by_constant(&self, target: Site) -> Option<Known> {
        match &self.rule.heads[target.head].patterns[target.column] {
            Pat::Lit(literal) if !matches!(literal.lit, Lit::ByteStr(_) | Lit::CStr(_)) => {}
            Pat::Path(_) => {}
            _ => return None,
        }
        let comparison = match self.column(target).ty.spelling {
            Spelling::Primitive | Spelling::VarOfPrimitive => Comparison::Equal,
            Spelling::Var | Spelling::Other => Comparison::Constant,
        };
        let function = KeyFunction {
            heads: HeadSet::default(),
            conjuncts: Vec::new(),
            target,
            value: KeyValue::Constant,
        };
        Some(Known {
            column: target.column,
            comparison,
            source: Source::Function(function),
            argument: None,
            is_constant: true,
        })
    }

    fn is_doubtful_string(&self, site: Site) -> bool {
        let pattern = &self.rule.heads[site.head].patterns[site.column];
        matches!(pattern, Pat::Lit(literal) if matches!(literal.lit, Lit::Str(_)))
            && self.column(site).ty.standard.is_none()
    }

    pub fn variables_in(&self, side: Side<'_>) -> Vec<VariableId> {
        let names = free_names(side.expr);
        let is_named = |&id: &VariableId| names.contains(&self.rule.variables[id].name.unraw().to_string());
        side.code.uses.iter().copied().filter(is_named).collect()
    }
}
