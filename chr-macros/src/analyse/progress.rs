//! How far a join has come, and which parts of the guard can run by then.

use syn::ext::IdentExt;

use super::conjuncts::Side;
use super::places::Place;
use super::totality::{is_total, is_total_conjunct};
use crate::checked::{Goal, Origin, Rule, all_uses};
use crate::outline::{HeadSet, Program, Site, VariableId};
use crate::syntax::walk::free_names;

/// A rule, and how much of its guard a join may rely on.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub program: &'a Program,
    pub rule: &'a Rule,
    pub places: &'a [Place],
    /// The rule's guard, or nothing.
    pub guard: &'a [Goal],
    /// See [`Absence::waits_for_guard`](crate::outline::Absence::waits_for_guard).
    pub waits_for_guard: bool,
}

/// A join in which some heads are matched.
pub(super) struct Progress<'a> {
    subject: Subject<'a>,
    pub matched: HeadSet,
    /// The conjuncts of the guard that can run by now.
    pub decided: Vec<usize>,
}

impl<'a> std::ops::Deref for Progress<'a> {
    type Target = Subject<'a>;

    fn deref(&self) -> &Subject<'a> {
        &self.subject
    }
}

impl<'a> Progress<'a> {
    pub fn new(subject: Subject<'a>, matched: HeadSet) -> Self {
        let mut progress = Self { subject, matched, decided: Vec::new() };
        for (position, conjunct) in subject.guard.iter().enumerate() {
            let uses: Vec<_> = all_uses(std::slice::from_ref(conjunct)).collect();
            let is_safe = is_total_conjunct(subject.rule, conjunct)
                || progress.is_its_turn(position, &uses, &progress.decided);
            if is_safe && conjunct.aggregate().is_none() && uses.iter().all(|&id| progress.has_value(id)) {
                progress.decided.push(position);
            }
        }
        progress
    }

    /// Whether a part of a conjunct can be evaluated, once the `settled` conjuncts are known to hold.
    pub fn can_run(&self, conjunct: usize, part: Side<'_>, settled: &[usize]) -> bool {
        let uses = self.variables_in(part);
        let is_safe = is_total(self.rule, part.code, part.expr) || self.is_its_turn(conjunct, &uses, settled);
        is_safe && uses.iter().all(|&id| self.has_value(id))
    }

    /// Whether all has run that could protect some code in a conjunct, which uses these variables.
    fn is_its_turn(&self, conjunct: usize, uses: &[VariableId], settled: &[usize]) -> bool {
        let waits = self.waits_for_guard && !uses.iter().all(|&id| self.rule.is_only_in_last_head(id));
        !waits && (0..conjunct).all(|earlier| settled.contains(&earlier))
    }

    pub fn decided_before(&self, conjunct: usize) -> Vec<usize> {
        self.decided.iter().copied().filter(|&earlier| earlier < conjunct).collect()
    }

    /// Whether the guard can read a variable.
    pub fn has_value(&self, id: VariableId) -> bool {
        let variable = &self.rule.variables[id];
        match variable.origin {
            Origin::Head => variable
                .sites
                .iter()
                .any(|&site| self.matched.contains(site.head) && variable.is_read_at(site)),
            _ => self.decided.iter().any(|&conjunct| self.guard[conjunct].binds().contains(&id)),
        }
    }

    /// Where a matched head binds a variable; as a whole argument, if it does.
    pub fn matched_site(&self, id: VariableId) -> Option<Site> {
        let sites = self.rule.variables[id].sites.iter().filter(|site| self.matched.contains(site.head));
        sites.copied().min_by_key(|site| !site.is_whole)
    }

    pub fn variables_in(&self, side: Side<'_>) -> Vec<VariableId> {
        let names = free_names(side.expr);
        let is_named = |&id: &VariableId| names.contains(&self.rule.variables[id].name.unraw().to_string());
        side.code.uses.iter().copied().filter(is_named).collect()
    }
}
