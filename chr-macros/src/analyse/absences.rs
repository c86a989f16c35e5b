//! How the removal of a constraint finds the matches that it frees, and no more than it must.

use proc_macro2::Ident;

use super::conjuncts::variable;
use super::joins::{Functions, Planner, UniqueKeys};
use super::progress::Subject;
use super::ranges::{Comparison, comparisons};
use super::totality::is_total_conjunct;
use super::{places, waking};
use crate::checked::{Absence, Goal, Origin, Rule, all_code, all_uses};
use crate::outline::{HeadSet, Join, Program, Site, Spelling, VariableId};
use crate::syntax::patterns::has_overlapping_alternatives;

/// See [`outline::Absence`](crate::outline::Absence).
pub(super) struct Searches {
    pub test: Join,
    pub freeing: Option<Join>,
    pub may_lapse: bool,
    pub waits_for_guard: bool,
    pub stoppers: Vec<usize>,
    pub functions: Functions,
}

/// Which other matches are blocked by a constraint that blocks one.
#[derive(Clone, Copy, PartialEq)]
enum Spread {
    All,
    /// Those that come later in the order of the rule's one ordinary head, or earlier if `is_backward`.
    Onward {
        is_backward: bool,
    },
}

/// For the absent head at this place in a rule.
pub(super) fn searches(
    program: &Program,
    rule: &Rule,
    position: usize,
    unique_keys: &UniqueKeys,
) -> Searches {
    let absence = AbsentHead::new(program, rule, position);
    let blocker = absence.blocker;
    let places = places::places(blocker);
    let subject =
        Subject { program, rule: blocker, places: &places, guard: &blocker.guard, waits_for_guard: false };
    let mut planner = Planner::new(subject, unique_keys);
    let test = planner.join_from(HeadSet::all(rule.heads.len()));

    let may_lapse = absence.may_lapse();
    let waits_for_guard = absence.waits_for_guard();
    planner.subject.waits_for_guard = waits_for_guard;
    if may_lapse {
        // A constraint that blocked a match before an equation leaves no sign of that in the condition.
        planner.subject.guard = &[];
        planner.unreliable_head = absence.may_change_alternative().then_some(rule.heads.len());
    }
    let mut freeing = (!absence.written.is_passive).then(|| planner.join_from(HeadSet::of(rule.heads.len())));

    let mut stoppers = Vec::new();
    if let Some(freeing) = freeing.as_mut().filter(|_| absence.is_steady()) {
        let is_backward;
        (stoppers, is_backward) = absence.stoppers();
        if is_backward {
            freeing.next[0].range.turn_round();
        }
    }
    Searches { test, freeing, may_lapse, waits_for_guard, stoppers, functions: planner.functions }
}

struct AbsentHead<'a> {
    program: &'a Program,
    rule: &'a Rule,
    position: usize,
    written: &'a Absence,
    blocker: &'a Rule,
}

impl<'a> AbsentHead<'a> {
    fn new(program: &'a Program, rule: &'a Rule, position: usize) -> Self {
        let written = &rule.absences[position];
        Self { program, rule, position, written, blocker: &written.blocker }
    }

    /// Its place in the blocker.
    fn head(&self) -> usize {
        self.rule.heads.len()
    }

    /// Whether an equation can keep a constraint from blocking a match.
    fn may_lapse(&self) -> bool {
        self.blocker.guard.iter().any(waking::may_lapse) || self.may_change_alternative()
    }

    /// Whether an equation can make an earlier alternative fit, which gives the names other values.
    fn may_change_alternative(&self) -> bool {
        let head = &self.blocker.heads[self.head()];
        let mut arguments = head.patterns.iter().zip(&self.program.constraints[head.constraint].columns);
        arguments.any(|(pattern, column)| {
            column.may_hold_variables()
                && !column.ty.is_standard_value()
                && has_overlapping_alternatives(pattern)
        })
    }

    /// The guard stands to the left of the condition. It can protect what that does with the ordinary heads.
    fn waits_for_guard(&self) -> bool {
        let is_harmless = |conjunct: &Goal| {
            let mut uses = all_uses(std::slice::from_ref(conjunct));
            uses.all(|id| self.blocker.is_only_in_last_head(id))
                || is_total_conjunct(self.blocker, conjunct)
                || comparisons(conjunct).into_iter().any(|comparison| self.is_by_order(comparison))
        };
        let can_protect = all_code(&self.rule.guard).any(|code| code.is_volatile() || !code.uses.is_empty());
        can_protect && !self.blocker.guard.iter().all(is_harmless)
    }

    /// Whether it compares an `#[ordered]` argument with a variable of that type, as the store itself does.
    fn is_by_order(&self, Comparison { subject, limit, .. }: Comparison<'_>) -> bool {
        let [subject, limit] = [subject, limit].map(|side| variable(self.blocker, side.expr, side.code));
        let type_of = |id: VariableId| self.blocker.variables[id].ty.as_ref().map(|ty| &ty.text);
        subject.zip(limit).is_some_and(|(subject, limit)| {
            self.ordered_site(subject).is_some() && type_of(subject) == type_of(limit)
        })
    }

    /// The `#[ordered]` argument at which a variable is read.
    fn ordered_site(&self, id: VariableId) -> Option<Site> {
        let site = *self.blocker.variables[id].sites.first()?;
        let order = self.program.constraints[self.blocker.heads[site.head].constraint].order?;
        (site == Site::whole(site.head, order.column)).then_some(site)
    }

    /// Whether a constraint that blocks a match does so until its removal, which then finds the match.
    fn is_steady(&self) -> bool {
        let is_volatile = all_code(&self.blocker.guard).any(|code| code.is_volatile());
        !self.written.is_passive && !is_volatile && !self.may_lapse() && !self.waits_for_guard()
    }

    /// The absent heads that can stop this one's search, and whether that must go backward for them.
    fn stoppers(&self) -> (Vec<usize>, bool) {
        let is_in_absent_head = |site: &Site| site.head == self.head();
        let shared = self.blocker.variables.iter().filter(|it| it.sites.iter().any(is_in_absent_head));
        let fixed: Vec<&Ident> = shared.map(|variable| &variable.name).collect();

        let others = (0..self.rule.absences.len()).filter(|&other| other != self.position);
        let mut stoppers = Vec::new();
        let mut direction = None;
        for position in [self.position].into_iter().chain(others) {
            let stops = match Self::new(self.program, self.rule, position).spread(&fixed) {
                None => false,
                Some(Spread::All) => true,
                Some(Spread::Onward { is_backward }) => *direction.get_or_insert(is_backward) == is_backward,
            };
            stoppers.extend(stops.then_some(position));
        }
        (stoppers, direction.unwrap_or(false))
    }

    /// How blocking spreads among the matches in which the `fixed` variables are equal, if that is known.
    fn spread(&self, fixed: &[&Ident]) -> Option<Spread> {
        let constraint = self.blocker.heads[self.head()].constraint;
        // A constraint does not block the matches that it is in, and with one head there is just one of those.
        let may_be_in_many =
            self.head() > 1 && self.rule.heads.iter().any(|head| head.constraint == constraint);
        if may_be_in_many || !self.is_steady() {
            return None;
        }
        let is_ordinary = |id: VariableId| {
            self.blocker.variables[id].origin == Origin::Head && !self.blocker.is_only_in_last_head(id)
        };
        let is_fixed = |id: VariableId| fixed.contains(&&self.blocker.variables[id].name);
        let is_joined =
            |id: VariableId| self.blocker.variables[id].sites.iter().any(|site| site.head == self.head());
        if (0..self.blocker.variables.len()).any(|id| is_ordinary(id) && is_joined(id) && !is_fixed(id)) {
            return None;
        }

        let varies = |&id: &VariableId| {
            is_ordinary(id) && !(is_fixed(id) && self.blocker.variables[id].has_exact_equality())
        };
        let mut varying_uses = self.blocker.guard.iter().flat_map(|conjunct| {
            all_uses(std::slice::from_ref(conjunct)).filter(varies).map(move |id| (conjunct, id))
        });
        match (varying_uses.next(), varying_uses.next()) {
            (None, _) => Some(Spread::All),
            (Some((conjunct, id)), None) if self.head() == 1 => self.spread_by_order(conjunct, id),
            _ => None,
        }
    }

    /// For a condition like `Q > P`, where `P` is the ordered argument of the one ordinary head.
    fn spread_by_order(&self, conjunct: &Goal, id: VariableId) -> Option<Spread> {
        let mut of_column = comparisons(conjunct);
        of_column.retain(|it| variable(self.blocker, it.subject.expr, it.subject.code) == Some(id));
        let [comparison] = of_column[..] else { return None };
        self.ordered_site(id)?;
        let order = self.program.constraints[self.rule.heads[0].constraint].order?;
        let has_standard_order = self.blocker.variables[id].spelling() == Spelling::Primitive;
        (has_standard_order || self.is_by_order(comparison))
            .then_some(Spread::Onward { is_backward: comparison.is_lower_limit == order.is_descending })
    }
}
