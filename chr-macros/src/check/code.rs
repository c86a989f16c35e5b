//! Resolves the names in one Rust expression.

use proc_macro2::{Ident, Span, TokenStream};
use syn::Expr;
use syn::ext::IdentExt;

use super::rule::Checker;
use crate::checked::{Code, Origin, Variable};
use crate::diagnostics::{count, text};
use crate::outline::{TypeName, VariableId};
use crate::syntax::asks::{self, Position};
use crate::syntax::walk::{self, Builtin, Call, Visitor};
use crate::syntax::{bare_name, is_constructor, types};

impl Checker<'_> {
    pub fn code(&mut self, expr: Expr) -> Code {
        self.code_at(expr, if self.is_asking { Position::Value } else { Position::Statement })
    }

    pub fn code_at(&mut self, mut expr: Expr, position: Position) -> Code {
        asks::rewrite(&mut expr, position);
        self.check_operators(&expr);
        let mut copy = expr.clone();
        let code = Code {
            expr,
            uses: Vec::new(),
            inspects: Vec::new(),
            layers: Some(0),
            compares: Vec::new(),
            lookups: Vec::new(),
            contexts: Vec::new(),
            waits: false,
            unwinds: false,
            may_lapse: false,
            asks: false,
            borrows: false,
            aggregate: None,
        };
        let mut resolver = Resolver { checker: self, code, inspects_all: false, compares_all: false };
        walk::walk(&mut copy, &mut resolver);
        let Resolver { mut code, inspects_all, compares_all, .. } = resolver;
        if inspects_all {
            code.inspects.clone_from(&code.uses);
        }
        if compares_all {
            code.compares.clone_from(&code.uses);
        }
        code
    }

    /// The variable that an expression consists of.
    pub fn variable(&self, expr: &Expr) -> Option<&Variable> {
        self.find_ident(bare_name(expr)?).map(|id| &self.variables[id])
    }

    /// Rustc would refuse a `Var` as an operand too, but could not say what to write.
    fn check_operators(&mut self, expr: &Expr) {
        let binary = match expr {
            Expr::Paren(paren) => return self.check_operators(&paren.expr),
            Expr::Unary(unary) => return self.check_operators(&unary.expr),
            Expr::Binary(binary) => binary,
            _ => return,
        };
        let sides = [&*binary.left, &*binary.right];
        let logical = sides
            .map(|side| bare_name(side).filter(|_| self.variable(side).is_some_and(Variable::is_logical)));
        // Beside anything else, the operator may be one that a library defines on variables.
        let are_numbers = sides.iter().all(|side| {
            matches!(side, Expr::Lit(_)) || self.variable(side).is_some_and(|it| it.spelling().is_small())
        });
        let has_term = sides.iter().any(|side| self.variable(side).is_none() && is_constructor(side));
        let [left, right] = sides.map(text);
        match (logical, binary.op) {
            ([Some(a), Some(b)], syn::BinOp::Eq(_)) => {
                let message = format!("`{a}` and `{b}` are logical variables; write `{a} = {b}`");
                self.diagnostics.error(binary.op, message);
            }
            ([Some(a), Some(b)], syn::BinOp::Ne(_)) => {
                let message = format!(
                    "`{a}` and `{b}` are logical variables; write `!({a} = {b})` for \"not equal so far\", \
                     or `value({a}) != value({b})` to wait for their values"
                );
                self.diagnostics.error(binary.op, message);
            }
            ([Some(name), _] | [_, Some(name)], syn::BinOp::Eq(_)) if has_term => {
                let message = format!("`{name}` is a logical variable; write `{left} = {right}`");
                self.diagnostics.error(binary.op, message);
            }
            ([Some(name), _] | [_, Some(name)], syn::BinOp::Ne(_)) if has_term => {
                let message = format!(
                    "`{name}` is a logical variable; write `!({left} = {right})` for \"not equal so far\", \
                     and `bound({name}) &&` before that to wait for its value"
                );
                self.diagnostics.error(binary.op, message);
            }
            ([Some(name), _] | [_, Some(name)], _) if are_numbers => {
                let message = format!("`{name}` is a logical variable; for its value, write `value({name})`");
                self.diagnostics.error(name, message);
            }
            _ => sides.into_iter().for_each(|side| self.check_operators(side)),
        }
    }

    /// Reports a mistake, unless it is the one just before.
    fn fail_once(&mut self, name: &Ident, problem: String) {
        let is_repeat =
            self.failed && self.diagnostics.errors.last().is_some_and(|last| last.to_string() == problem);
        if !is_repeat {
            self.diagnostics.error(name, problem);
        }
        self.failed = true;
    }
}

struct Resolver<'a, 'b> {
    checker: &'a mut Checker<'b>,
    code: Code,
    /// A built-in has been given a name of the expression's own, which may stand for any variable.
    inspects_all: bool,
    /// A comparison has been given a name of the expression's own.
    compares_all: bool,
}

impl Resolver<'_, '_> {
    fn mention(&mut self, id: VariableId) {
        self.checker.variables[id].mentions += 1;
        self.code.uses.push(id);
    }

    fn variables_in(&self, arguments: &[Expr]) -> Vec<VariableId> {
        arguments.iter().flat_map(walk::free_names).filter_map(|name| self.checker.find(&name)).collect()
    }

    /// A name that the block declares, and that has no value in this rule so far.
    fn declared_name(&mut self, name: &Ident, is_logical: bool) {
        if !is_logical {
            self.checker
                .fail_once(name, format!("`{name}` has no value yet; give it one first, with `{name} = …`"));
        } else if self.checker.in_guard {
            let problem = format!(
                "no head binds `{name}`, so it is fresh in the body, and a guard cannot ask about it"
            );
            self.checker.fail_once(name, problem);
        } else {
            let id = self.checker.add(name, Origin::Fresh);
            self.mention(id);
        }
    }

    fn comparison(&mut self, call: &Call<'_>) {
        self.code.compares.extend(self.variables_in(call.written));
        self.compares_all |= call.has_locals;
        self.code.may_lapse = true;
    }

    fn inspection(&mut self, builtin: Builtin, call: &Call<'_>) {
        let is_value = |variable: &&Variable| variable.ty.as_ref().is_some_and(TypeName::is_standard_value);
        if builtin != Builtin::Ground
            && !call.has_locals
            && let Some(variable) = self.checker.variable(&call.written[0]).filter(is_value)
        {
            let message =
                format!("`{}` is a plain value, not a `Var`, so it needs no `{}`", variable.name, call.name);
            self.checker.diagnostics.error(&call.written[0], message);
        }
        self.code.may_lapse |= builtin != Builtin::Value;
        self.code.inspects.extend(self.variables_in(call.written));
        self.inspects_all |= call.has_locals;
        let may_wait = builtin == Builtin::Value && !call.is_on_bound;
        self.code.waits |= may_wait;
        self.code.unwinds |= may_wait && call.in_closure;
        // With a name of its own, the expression may loop and go further each time.
        let goes_one_layer = builtin != Builtin::Ground && !call.has_locals;
        self.code.layers = self.code.layers.filter(|_| goes_one_layer).map(|layers| layers.saturating_add(1));
    }
}

impl Visitor for Resolver<'_, '_> {
    fn name(&mut self, name: &Ident) -> Option<TokenStream> {
        let names = self.checker.names;
        let text = name.to_string();
        if let Some(id) = self.checker.find_ident(name) {
            self.mention(id);
        } else if let Some(declared) = self.checker.declaration(name) {
            self.declared_name(name, types::spelling(&declared.ty).is_var());
        } else if names.rejected_contexts.contains(&text) {
            self.checker.failed = true;
        } else if let Some(part) = names.program.context_called(&text) {
            self.code.contexts.push(part);
        } else if self.checker.absent_names.contains(name) {
            let problem = format!(
                "`{name}` is only in an absent head, so it has no value here; test it there, as `!(… if TEST)`"
            );
            self.checker.fail_once(name, problem);
        } else if self.checker.aggregated_names.contains(name) {
            let problem = format!(
                "`{name}` is only inside an aggregate, so it has no value here; \
                 to name all its values, write `let All = collect({name} for …)`"
            );
            self.checker.fail_once(name, problem);
        } else if text.starts_with(char::is_uppercase) && names.variables.contains(&text) {
            let problem = format!(
                "`{name}` has no value in this rule; bind it in a head or with `let`, \
                 or declare `variable Var<…> {name};` for a fresh one"
            );
            self.checker.fail_once(name, problem);
        }
        // Any other name may be a constant or a function around the handler.
        None
    }

    fn blank(&mut self, span: Span) -> Option<TokenStream> {
        if self.checker.is_asking {
            let problem = "a guard only tests, so `_` cannot make a variable here; \
                           to match a shape, write it in the head, or `let PATTERN = value(X)`";
            self.checker.fail_once(&Ident::new("_", span), problem.to_owned());
        }
        None
    }

    fn captured(&mut self, name: &str) {
        if let Some(id) = self.checker.find(name) {
            self.mention(id);
        }
    }

    fn builtin(&mut self, builtin: Builtin, call: Call<'_>) -> Option<TokenStream> {
        self.code.asks |= builtin == Builtin::Ask;
        match builtin {
            Builtin::Bound | Builtin::Ground | Builtin::Value => self.inspection(builtin, &call),
            Builtin::Ask | Builtin::Rank => self.comparison(&call),
            Builtin::Variables => {
                self.inspection(Builtin::Ground, &call);
                self.comparison(&call);
            }
            Builtin::Fresh | Builtin::Var | Builtin::Copy if self.checker.in_guard => {
                let message = format!(
                    "a guard only tests, so it cannot make a variable; move `{}` to the body",
                    call.name
                );
                self.checker.diagnostics.error(call.name, message);
            }
            Builtin::Fresh | Builtin::Var | Builtin::Copy => {}
        }
        None
    }

    fn arity(&self, name: &Ident) -> Option<usize> {
        let function = self.checker.names.program.function_called(&name.unraw().to_string())?;
        self.checker.find_ident(name).is_none().then_some(function.parameters.len())
    }

    /// The code reads whatever the function does.
    fn function(&mut self, call: Call<'_>) -> Option<TokenStream> {
        let name = call.name;
        let function = self.checker.names.program.function_called(&name.unraw().to_string())?;
        let expected = function.parameters.len();
        if call.written.len() != expected {
            let problem =
                format!("`{name}` takes {}, not {}", count(expected, "argument"), call.written.len());
            self.checker.fail_once(name, problem);
        }
        for (parameter, argument) in function.parameters.iter().zip(call.written) {
            let variables = self.variables_in(std::slice::from_ref(argument));
            if parameter.is_inspected {
                self.code.inspects.extend(&variables);
                self.inspects_all |= call.has_locals;
            }
            if parameter.is_compared {
                self.code.compares.extend(&variables);
                self.compares_all |= call.has_locals;
            }
        }
        let layers = function.layers.filter(|&layers| layers == 0 || !call.has_locals);
        self.code.layers = self.code.layers.zip(layers).map(|(own, more)| own.saturating_add(more));
        self.code.lookups.extend(&function.lookups);
        self.code.contexts.extend(&function.contexts);
        self.code.waits |= function.waits;
        self.code.unwinds |= function.waits && call.in_closure;
        self.code.may_lapse |= function.may_lapse;
        self.code.asks |= function.asks;
        self.code.borrows |= function.borrows;
        None
    }

    fn lookup(&mut self, call: Call<'_>) -> Option<TokenStream> {
        let found = self.checker.names.keyed(call.name, call.written.len(), self.checker.diagnostics);
        self.checker.failed |= found.is_none();
        self.code.lookups.extend(found);
        self.code.borrows |= call.in_closure || call.has_locals;
        self.comparison(&call);
        None
    }
}
