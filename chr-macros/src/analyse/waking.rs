//! Which changes to logical variables can make a rule match.
//!
//! Rust code cannot see a binding. So only patterns, names that come twice, `=`, look-ups and the
//! built-ins can depend on one, and each looks only so deep.

use syn::Pat;

use crate::checked::{Code, Goal, Rule};
use crate::outline::{VariableId, Wake};
use crate::syntax::patterns::{self, Binding};
use crate::syntax::{bare_name, plain_call};

/// How a match depends on the logical variables inside a rule variable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// On whether those in so many layers are bound, and to what.
    Layers(u16),
    /// Likewise, at any depth.
    Values,
    /// Also on which unbound variables are one.
    Identity,
}

impl Need {
    pub const NOTHING: Self = Self::Layers(0);

    /// The need for a value from which the needed one is got through these layers.
    fn behind(self, layers: Option<u16>) -> Self {
        match (self, layers) {
            (Self::Layers(own), Some(more)) => Self::Layers(own.saturating_add(more)),
            _ => self.max(Self::Values),
        }
    }
}

/// What the guard needs of each variable. A need flows back through `let`s to the heads.
pub fn needs_of_guard(rule: &Rule) -> Vec<Need> {
    let mut needs = vec![Need::NOTHING; rule.variables.len()];
    for conjunct in rule.guard.iter().rev() {
        let of_result = match conjunct {
            Goal::Equate(..) => Need::Identity,
            _ => conjunct.binds().iter().map(|&id| needs[id]).max().unwrap_or(Need::NOTHING),
        };
        for code in conjunct.code() {
            for &id in &code.uses {
                let need = if code.compares.contains(&id) {
                    Need::Identity
                } else if code.inspects.contains(&id) {
                    of_result.behind(code.layers)
                } else {
                    of_result
                };
                needs[id] = needs[id].max(need);
            }
        }
    }
    needs
}

/// Each name in an argument's pattern, with what the whole rule needs of it.
pub fn needs_within(rule: &Rule, pattern: &Pat) -> Vec<(VariableId, Binding, Need)> {
    let of_guard = needs_of_guard(rule);
    let with_need = |binding: Binding| {
        let id = rule.head_variable(&binding.name)?;
        let is_shared = rule.variables[id].sites.len() > 1;
        Some((id, binding, if is_shared { Need::Identity } else { of_guard[id] }))
    };
    patterns::bindings(pattern).into_iter().filter_map(with_need).collect()
}

/// Whether an equation can turn a conjunct from true to false.
pub(super) fn may_lapse(conjunct: &Goal) -> bool {
    let only_waits = |code: &Code| match plain_call(&code.expr) {
        Some((name, arguments)) => {
            (name == "bound" || name == "ground") && arguments.iter().all(|it| bare_name(it).is_some())
        }
        None => false,
    };
    match conjunct {
        Goal::Test(code) if only_waits(code) => false,
        _ => conjunct.code().iter().any(|code| code.may_lapse),
    }
}

/// When an argument with this pattern must be tried again.
pub(super) fn wake(rule: &Rule, pattern: &Pat) -> Option<Wake> {
    let mut wake = Wake { on_alias: false, layers: Some(patterns::layers(pattern)), depends_on_types: false };
    for (_, binding, need) in needs_within(rule, pattern) {
        wake.on_alias |= need == Need::Identity;
        match need {
            Need::Layers(more) => {
                wake.layers = wake.layers.map(|it| it.max(binding.nesting.saturating_add(more)))
            }
            _ if binding.nesting == 0 => wake.layers = None,
            // In `Cons(Head, _)`, a `Head` that is a number needs nothing of the rest of the list.
            _ => wake.depends_on_types = true,
        }
    }
    (wake.layers != Some(0)).then_some(wake)
}
