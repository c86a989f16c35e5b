//! Checks the conjuncts of guards and bodies.

use proc_macro2::{Ident, Span};
use syn::spanned::Spanned;
use syn::{Expr, Pat, parse_quote};

use super::rule::Checker;
use crate::ast::{self, Goal as Written};
use crate::checked::{Arm, Code, Goal, Origin};
use crate::outline::VariableId;
use crate::syntax::asks::{Chain, Operator, Position};
use crate::syntax::{aggregates, bare_name, is_constructor, patterns, plain_call, types};

impl Checker<'_> {
    /// A guard, or the condition of an `if`.
    pub fn condition(&mut self, written: Vec<Written>) -> Vec<Goal> {
        self.is_asking = true;
        let goals =
            written.into_iter().filter_map(|goal| self.ask(goal)).filter(|goal| !is_true(goal)).collect();
        self.is_asking = false;
        goals
    }

    pub fn body(&mut self, written: Vec<Written>) -> Vec<Goal> {
        written.into_iter().filter_map(|goal| self.tell(goal)).filter(|goal| !is_true(goal)).collect()
    }

    fn ask(&mut self, written: Written) -> Option<Goal> {
        match written {
            Written::Rust(expr) => self.test(expr),
            Written::Equate(left, right) => {
                let whole = assignment(left.clone(), right.clone());
                if self.is_disjunction(&whole) { self.test(whole) } else { Some(self.equation(left, right)) }
            }
            Written::Let { pattern, ty, value } => Some(self.binding(pattern, ty, value)),
            Written::Aggregate { position, pattern, ty, span } => {
                Some(self.aggregate(position, pattern, ty, span))
            }
            Written::Try { keyword, .. } => {
                self.reject(keyword, "a guard only tests, so `try` goes in the body")
            }
            Written::If { keyword, .. }
            | Written::Match { keyword, .. }
            | Written::For { keyword, .. }
            | Written::Either { keyword, .. } => self.reject(
                keyword,
                "a guard only tests; for a Rust `if` or `match` that gives a `bool`, add braces around it",
            ),
        }
    }

    fn tell(&mut self, written: Written) -> Option<Goal> {
        let first_inner = self.variables.len();
        Some(match written {
            Written::Rust(expr) => return self.post_or_effect(expr),
            Written::Equate(left, right) => self.equation(left, right),
            Written::Let { pattern, ty, value } => self.binding(pattern, ty, value),
            Written::Aggregate { position, pattern, ty, span } => self.aggregate(position, pattern, ty, span),
            Written::If { condition, then, otherwise, .. } => {
                let (condition, then) =
                    self.scoped(|checker| (checker.condition(condition), checker.body(then)));
                Goal::If { condition, then, otherwise: self.block(otherwise) }
            }
            Written::Try { keyword, tried, then, otherwise } => {
                let (tried, then) = self.scoped(|checker| (checker.body(tried), checker.body(then)));
                Goal::Try { keyword, tried, then, otherwise: self.block(otherwise) }
            }
            Written::Match { keyword, value, arms } => {
                let value = self.code(value);
                let arms = arms.into_iter().map(|arm| self.arm(arm)).collect();
                Goal::Match { keyword, value, arms }
            }
            Written::For { keyword, pattern, items, body, choose } => {
                let items = self.code(items);
                let body = self.scoped(|checker| {
                    checker.bind(&pattern);
                    checker.body(body)
                });
                if choose {
                    Goal::Choose { keyword, pattern, items, body, locals: self.locals_since(first_inner) }
                } else {
                    Goal::For { pattern, items, body }
                }
            }
            Written::Either { keyword, branches } => {
                let branches = branches.into_iter().map(|branch| self.block(branch)).collect();
                Goal::Either { keyword, branches, locals: self.locals_since(first_inner) }
            }
        })
    }

    fn block(&mut self, written: Vec<Written>) -> Vec<Goal> {
        self.scoped(|checker| checker.body(written))
    }

    fn arm(&mut self, ast::Arm { pattern, guard, body }: ast::Arm) -> Arm {
        self.scoped(|checker| {
            checker.bind(&pattern);
            let guard = guard.map(|guard| checker.code_at(guard, Position::Test));
            Arm { pattern, guard, body: checker.body(body) }
        })
    }

    fn locals_since(&self, first: VariableId) -> Vec<VariableId> {
        (first..self.variables.len()).filter(|&id| self.variables[id].origin == Origin::Local).collect()
    }

    fn bind(&mut self, pattern: &Pat) -> Vec<VariableId> {
        patterns::names(pattern).iter().map(|name| self.add(name, Origin::Local)).collect()
    }

    fn binding(&mut self, pattern: Pat, ty: Option<syn::Type>, value: Expr) -> Goal {
        let value = self.code(value);
        let binds = self.bind(&pattern);
        Goal::Let { pattern, ty, value, binds }
    }

    fn aggregate(&mut self, position: usize, pattern: Pat, ty: Option<syn::Type>, span: Span) -> Goal {
        let value = Code { aggregate: Some(position), ..self.code(aggregates::value_of(position, span)) };
        let binds = self.bind(&pattern);
        Goal::Let { pattern, ty, value, binds }
    }

    fn equation(&mut self, left: Expr, right: Expr) -> Goal {
        if let Some(name) = bare_name(&left)
            && let Some(ty) = self.awaits_value(name)
        {
            return self.binding(parse_quote!(#name), Some(ty), right);
        }
        Goal::Equate(self.code(left), self.code(right))
    }

    /// Whether `A = B || C` has an `=` among its alternatives. Between `bool`s it compares `A` with
    /// `B || C`, as Rust would read it.
    fn is_disjunction(&self, equation: &Expr) -> bool {
        let Chain { operands, operators } = Chain::of(equation);
        let mut equals =
            (0..operators.len()).filter(|&place| matches!(operators[place], Operator::Equals(_)));
        let (Some(place), None) = (equals.next(), equals.next()) else { return true };
        let is_no_bool = |operand: &Expr, is_in_disjunction: bool| match self.variable(operand) {
            Some(variable) if is_in_disjunction && variable.is_logical() => true,
            Some(variable) => variable
                .ty
                .iter()
                .any(|ty| (ty.standard.is_some() || ty.is_logical()) && !ty.text.contains("bool")),
            None => {
                is_constructor(operand)
                    || matches!(operand, Expr::Lit(it) if !matches!(it.lit, syn::Lit::Bool(_)))
            }
        };
        // Nothing is known of the types of names that are parts of arguments.
        let has_no_type = |operand: &&Expr| {
            self.variable(operand).is_some_and(|it| it.ty.is_none() && it.declared.is_none())
        };
        let are_parts = operands[place..=place + 1].iter().all(has_no_type);
        operators.len() > 1
            && (are_parts
                || is_no_bool(operands[place], place > 0)
                || is_no_bool(operands[place + 1], place + 1 < operators.len()))
    }

    /// The type of a variable that is declared as plain and has no value yet.
    fn awaits_value(&self, name: &Ident) -> Option<syn::Type> {
        let declared = self.declaration(name)?;
        let is_plain = !types::spelling(&declared.ty).is_var();
        (is_plain && self.find_ident(name).is_none()).then(|| declared.ty.clone())
    }

    fn test(&mut self, expr: Expr) -> Option<Goal> {
        // A constraint may have the name of a built-in.
        let is_post = |name: &&Ident| *name != "bound" && *name != "ground" && self.names.is_constraint(name);
        if let Some(name) = calls_in(&expr).into_iter().find(is_post) {
            let message = if matches!(expr, Expr::Unary(_)) {
                format!("to require that no `{name}` is in the store, write `!{name}(…)` among the heads")
            } else {
                format!(
                    "a guard only tests, so it cannot post `{name}`; to require one in the store, make it a head"
                )
            };
            return self.reject(name.span(), &message);
        }
        self.rust(expr, Position::Test)
    }

    fn post_or_effect(&mut self, expr: Expr) -> Option<Goal> {
        let Some(name) = calls_in(&expr).into_iter().find(|name| self.names.is_constraint(name)) else {
            return self.rust(expr, Position::Statement);
        };
        let Some((name, arguments)) = plain_call(&expr) else {
            let message = format!(
                "posting `{name}` has no truth value; for alternatives, write `either {{ … }} or {{ … }}`"
            );
            return self.reject(name.span(), &message);
        };
        let constraint = self.names.constraint(name, arguments.len(), self.diagnostics);
        let columns = constraint.map_or(&[][..], |id| &self.names.program.constraints[id].columns);
        arguments
            .iter()
            .zip(columns)
            .for_each(|(argument, column)| self.check_argument(argument, &column.ty));
        let arguments = arguments.into_iter().map(|argument| self.code(argument.clone())).collect();
        self.failed |= constraint.is_none();
        Some(Goal::Post { constraint: constraint?, span: name.span(), arguments })
    }

    fn rust(&mut self, expr: Expr, position: Position) -> Option<Goal> {
        if bare_name(&expr).is_some_and(|name| name == "fail") && self.find("fail").is_none() {
            return self.reject(expr.span(), "to fail, write `false`");
        }
        Some(Goal::Test(self.code_at(expr, position)))
    }

    fn reject(&mut self, span: Span, message: &str) -> Option<Goal> {
        self.diagnostics.error_at(span, message);
        None
    }
}

fn assignment(left: Expr, right: Expr) -> Expr {
    let eq_token = syn::Token![=](left.span());
    Expr::Assign(syn::ExprAssign { attrs: Vec::new(), left: left.into(), eq_token, right: right.into() })
}

fn is_true(goal: &Goal) -> bool {
    let Goal::Test(code) = goal else { return false };
    matches!(&code.expr, Expr::Lit(syn::ExprLit { lit: syn::Lit::Bool(truth), .. }) if truth.value)
}

/// The functions that a Boolean expression calls for its operands.
fn calls_in(expr: &Expr) -> Vec<&Ident> {
    match expr {
        Expr::Paren(inner) => calls_in(&inner.expr),
        Expr::Unary(syn::ExprUnary { op: syn::UnOp::Not(_), expr, .. }) => calls_in(expr),
        Expr::Binary(syn::ExprBinary { op: syn::BinOp::Or(_) | syn::BinOp::And(_), left, right, .. }) => {
            [calls_in(left), calls_in(right)].concat()
        }
        _ => plain_call(expr).map(|(name, _)| name).into_iter().collect(),
    }
}
