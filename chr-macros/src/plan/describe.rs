//! A plan as text, for whoever asks why a rule is slow.

use super::{
    Afterwards, Arrangement, Attempt, History, IndexColumn, Lookup, Plan, ProjectionId, RuleId, Skipped,
    Storing, Stratum, Traversal, View, WithoutHistory,
};
use crate::outline::{Comparison, ConstraintId, HeadSet, Program, Rule, Spelling};

/// A piece of the text, and when it applies.
pub type Piece = (Condition, String);

/// Something about the types of the arguments, which only rustc knows.
#[derive(Clone, PartialEq)]
pub enum Condition {
    Always,
    HoldsVariables(View),
    HasHistory(RuleId),
    /// Hashing one of these columns tells rows apart.
    IsKey(Vec<IndexColumn>),
    Not(Box<Condition>),
}

impl Condition {
    fn not(self) -> Self {
        Self::Not(Box::new(self))
    }
}

pub fn describe(program: &Program, plan: &Plan) -> Vec<Piece> {
    let mut writer = Writer { program, plan, pieces: Vec::new() };
    writer.line(0, &format!("handler {}", program.parts[program.own_part()].name));
    for id in program.constraint_ids() {
        writer.line(0, &format!("\n{}", program.constraints[id].signature()));
        writer.storage(id);
        writer.occurrences(id);
        writer.freeing(id);
        for rule in (0..program.rules.len()).filter(|&rule| !program.rules[rule].derives()) {
            writer.regrouping(rule, |member| member == id);
        }
    }
    for (position, stratum) in plan.strata.iter().enumerate() {
        writer.stratum(position, stratum);
    }
    writer.pieces
}

struct Writer<'a> {
    program: &'a Program,
    plan: &'a Plan,
    pieces: Vec<Piece>,
}

impl Writer<'_> {
    fn line(&mut self, indent: usize, text: &str) {
        self.line_if(Condition::Always, indent, text);
    }

    fn line_if(&mut self, condition: Condition, indent: usize, text: &str) {
        let line = format!("{}{text}\n", "  ".repeat(indent));
        match self.pieces.last_mut() {
            Some((last, piece)) if *last == condition => *piece += &line,
            _ => self.pieces.push((condition, line)),
        }
    }

    fn name(&self, constraint: ConstraintId, column: usize) -> String {
        let name = self.program.constraints[constraint].columns[column].name.clone();
        name.unwrap_or_else(|| format!("#{}", column + 1))
    }

    fn column(&self, constraint: ConstraintId, column: usize) -> String {
        format!("({})", self.name(constraint, column))
    }

    fn columns(&self, index: &[IndexColumn]) -> String {
        let name = |column: &IndexColumn| {
            let inside = column.projection.and_then(|wanted| {
                let mut all = ProjectionId::all(self.program).into_iter();
                all.find(|(id, ..)| *id == wanted).map(|(.., projection)| projection.text.as_str())
            });
            self.name(column.view.constraint, column.view.column) + inside.unwrap_or_default()
        };
        format!("({})", Vec::from_iter(index.iter().map(name)).join(", "))
    }

    fn head(&self, rule: &Rule, head: usize) -> String {
        let patterns: Vec<&str> = rule.heads[head].arguments.iter().map(|it| it.text.as_str()).collect();
        format!("{}({})", self.program.constraints[rule.heads[head].constraint].name, patterns.join(", "))
    }

    fn is_unique(&self, id: ConstraintId, index: &[IndexColumn]) -> bool {
        let columns: Vec<usize> = index.iter().map(|column| column.view.column).collect();
        self.plan.constraints[id].indexes.unique == Some(columns)
            && index.iter().all(|column| column.projection.is_none())
    }

    fn storage(&mut self, id: ConstraintId) {
        let plan = &self.plan.constraints[id];
        if self.program.constraints[id].is_deferred() {
            self.line(1, "deferred");
        }
        if self.program.constraints[id].is_transient {
            self.line(
                1,
                if plan.is_inlined { "transient, and inlined where it is posted" } else { "transient" },
            );
        }
        if self.program.constraints[id].is_watched {
            self.line(1, "watched");
        }
        if !plan.is_stored {
            self.line(1, "never stored");
        }
        if self.program.has_plain_plan() {
            self.line(1, "stored at once, as in any plain plan");
        } else if self.program.constraints[id].is_derived {
            self.line(1, "derived");
        } else if plan.input_indexes.is_some() {
            self.line(1, "stored at once, for a derivation");
        } else if plan.is_stored_at_once {
            let mut blockers = self.program.rules.iter().flat_map(|rule| &rule.absences);
            let has_absent_head =
                blockers.any(|it| it.blocker.heads.iter().any(|head| head.constraint == id));
            let what = if has_absent_head { "an absent head" } else { "an aggregate" };
            self.line(1, &format!("stored at once, for a rule with {what}"));
        }
        if let Some(order) = self.program.constraints[id].order {
            let direction = if order.is_descending { "descending" } else { "ascending" };
            self.line(1, &format!("in {direction} order of {}", self.column(id, order.column)));
        }
        for index in &plan.indexes.all {
            let columns = self.columns(index);
            let text = match (index.is_empty(), self.is_unique(id, index)) {
                (true, true) => "at most one".to_owned(),
                (true, false) => "listed for scans".to_owned(),
                (false, true) => format!("unique index on {columns}"),
                (false, false) => format!("index on {columns}"),
            };
            self.line(1, &text);
        }
        for watch in plan.watches.iter().filter(|watch| watch.on_value) {
            let when = if watch.on_alias { "bound or unified" } else { "bound" };
            let text = format!("woken when a variable in {} is {when}", self.column(id, watch.view.column));
            self.line_if(Condition::HoldsVariables(watch.view), 1, &text);
        }
        if let Some(position) = plan.in_loop {
            let names =
                self.plan.loops[position].iter().map(|&id| self.program.constraints[id].name.as_str());
            self.line(1, &format!("last posts run as a loop over {}", Vec::from_iter(names).join(", ")));
        }
    }

    fn occurrences(&mut self, id: ConstraintId) {
        let plan = &self.plan.constraints[id];
        let mut attempts = plan.attempts.iter();
        for occurrence in &plan.occurrences {
            let rule = &self.program.rules[occurrence.rule];
            let role = if rule.heads[occurrence.head].is_removed { "removed" } else { "kept" };
            let title = format!("rule {}, as {role} {}", rule.name, self.head(rule, occurrence.head));
            if let Some(skipped) = occurrence.skipped {
                self.line(1, &format!("{title}: skipped, {}", self.reason(skipped)));
            } else if let Some(attempt) = attempts.next() {
                self.line(1, &title);
                let tested = self.filter(rule, attempt.filter, 0, 2);
                self.lookups(rule, &attempt.lookups, tested, 2);
                self.absences(occurrence.rule);
                self.aggregates(occurrence.rule);
                self.history(attempt);
                self.notes(id, attempt);
            }
        }
    }

    fn absences(&mut self, id: RuleId) {
        for (absence, plan) in self.program.rules[id].absences.iter().zip(&self.plan.rules[id].absences) {
            self.line(2, "require that this finds nothing");
            self.lookups(&absence.blocker, &plan.test.lookups, 0, 3);
        }
    }

    fn aggregates(&mut self, id: RuleId) {
        for (aggregate, plan) in self.program.rules[id].aggregates.iter().zip(&self.plan.rules[id].aggregates)
        {
            let head = self.head(&aggregate.members, aggregate.head());
            if let Some(scan) = &plan.scan {
                self.line(
                    2,
                    &format!("read the aggregate of {head}, which is kept for each match once it changes"),
                );
                self.lookups(&aggregate.members, &scan.lookups, 0, 3);
            } else {
                self.line(2, &format!("read the aggregate of {head}, which is kept for each group"));
            }
        }
    }

    /// How a change to each aggregate of a rule finds its matches.
    fn regrouping(&mut self, id: RuleId, is_wanted: impl Fn(ConstraintId) -> bool) {
        let aggregates = self.program.rules[id].aggregates.iter().zip(&self.plan.rules[id].aggregates);
        for (aggregate, plan) in aggregates.filter(|(aggregate, _)| is_wanted(aggregate.constraint())) {
            let head = self.head(&aggregate.members, aggregate.head());
            self.line(
                1,
                &format!("rule {}, for a change to the aggregate of {head}", aggregate.members.name),
            );
            self.lookups(&aggregate.members, &plan.matches.lookups, 0, 2);
        }
    }

    fn stratum(&mut self, position: usize, stratum: &Stratum) {
        let names = stratum.constraints.iter().map(|&id| self.program.constraints[id].name.as_str());
        self.line(0, &format!("\nstratum {}: {}", position + 1, Vec::from_iter(names).join(", ")));
        for &id in &stratum.rules {
            let rule = &self.program.rules[id];
            for (head, attempt) in self.plan.rules[id].derivation.iter().enumerate() {
                self.line(1, &format!("rule {}, for a change to {}", rule.name, self.head(rule, head)));
                let tested = self.filter(rule, attempt.filter, 0, 2);
                self.lookups(rule, &attempt.lookups, tested, 2);
                self.absences(id);
                self.aggregates(id);
            }
            for (absence, plan) in rule.absences.iter().zip(&self.plan.rules[id].absences) {
                let head = self.head(&absence.blocker, absence.head());
                self.line(1, &format!("rule {}, for a change to absent {head}", rule.name));
                plan.freeing
                    .iter()
                    .for_each(|freeing| self.lookups(&absence.blocker, &freeing.lookups, 0, 2));
            }
            self.regrouping(id, |_| true);
        }
    }

    fn freeing(&mut self, id: ConstraintId) {
        for &(rule, position) in &self.plan.constraints[id].frees {
            let absence = &self.program.rules[rule].absences[position];
            let blocker = &absence.blocker;
            let head = self.head(blocker, absence.head());
            self.line(1, &format!("rule {}, as absent {head}: its removal frees matches", blocker.name));
            if let Some(freeing) = &self.plan.rules[rule].absences[position].freeing {
                self.lookups(blocker, &freeing.lookups, 0, 2);
            }
            if !absence.stoppers.is_empty() {
                self.line(2, "stop at the first match that is still blocked");
            }
        }
    }

    fn reason(&self, skipped: Skipped) -> String {
        match skipped {
            Skipped::Passive => "passive".to_owned(),
            Skipped::Unreachable => "an earlier rule always removes it".to_owned(),
            Skipped::Symmetric => "symmetric to an earlier head".to_owned(),
            Skipped::NeverStored(partner) => {
                format!("{} is never stored", self.program.constraints[partner].name)
            }
        }
    }

    /// Takes how many conjuncts of the guard have been tested, and returns how many are now.
    fn filter(&mut self, rule: &Rule, filter: Option<HeadSet>, tested: usize, indent: usize) -> usize {
        let Some((_, conjuncts)) = rule.filters.iter().find(|(heads, _)| Some(*heads) == filter) else {
            return tested;
        };
        if conjuncts.len() > tested {
            let numbers = conjuncts.iter().map(|conjunct| (conjunct + 1).to_string());
            self.line(indent, &format!("test guard {}", Vec::from_iter(numbers).join(", ")));
        }
        conjuncts.len()
    }

    fn lookups(&mut self, rule: &Rule, lookups: &[Lookup], tested: usize, indent: usize) {
        let has_rivals = lookups.len() > 1;
        for (position, lookup) in lookups.iter().enumerate() {
            if has_rivals {
                self.line(indent, if position == 0 { "by the sizes at run time, either" } else { "or" });
            }
            let indent = indent + usize::from(has_rivals);
            self.lookup(rule, lookup, indent);
            if !lookup.next.is_empty() {
                let tested = self.filter(rule, lookup.filter, tested, indent);
                self.lookups(rule, &lookup.next, tested, indent);
            }
        }
    }

    fn lookup(&mut self, rule: &Rule, lookup: &Lookup, indent: usize) {
        let partner = rule.heads[lookup.head].constraint;
        let wanted = self.head(rule, lookup.head);
        let index = &self.plan.constraints[partner].indexes.all[lookup.index];
        let how = match lookup.traversal {
            Traversal::First => "first match",
            Traversal::InPlace => "each, in place",
            Traversal::Listed => "each, from a list",
        };
        let is_ranged = !lookup.range.limits.is_empty();
        let order = self.program.constraints[partner].order.filter(|_| is_ranged);
        let range = order.map(|order| format!(" in a range of {}", self.column(partner, order.column)));
        let scan = match (&range, lookup.range.missed_column.map(|column| self.column(partner, column))) {
            (Some(range), _) => format!("look up {wanted}{range}: {how}"),
            (None, Some(column)) => {
                format!("SCAN for {wanted}: {how}; `#[ordered]` on {column} would give a range")
            }
            (None, None) => format!("SCAN for {wanted}: {how}"),
        };
        if index.is_empty() {
            let has_one =
                self.is_unique(partner, index) || self.program.constraints[partner].columns.is_empty();
            return self.line(indent, &if has_one { format!("take {wanted}: {how}") } else { scan });
        }
        let columns = self.columns(index);
        let shared = if lookup.shortcuts.shared.is_some() { ", shared" } else { "" };
        let predicted = if lookup.shortcuts.is_predicted { ", predicted" } else { "" };
        let text =
            format!("look up {wanted} by {columns}{}: {how}{shared}{predicted}", range.unwrap_or_default());
        if index.iter().any(|column| self.is_surely_a_key(column)) {
            self.line(indent, &text);
        } else {
            self.line_if(Condition::IsKey(index.clone()), indent, &text);
            self.line_if(Condition::IsKey(index.clone()).not(), indent, &scan);
        }
    }

    fn is_surely_a_key(&self, IndexColumn { view, projection, comparison }: &IndexColumn) -> bool {
        let spelling = self.program.constraints[view.constraint].columns[view.column].ty.spelling;
        *comparison == Comparison::Equal || (projection.is_none() && spelling == Spelling::Primitive)
    }

    fn history(&mut self, attempt: &Attempt) {
        let repetition = &self.plan.rules[attempt.rule].repetition;
        let has_history = Condition::HasHistory(attempt.rule);
        let (with_history, without) = match repetition.history {
            History::Never => (None, Some(Condition::Always)),
            History::IfWoken(_) => (Some(has_history.clone()), Some(has_history.clone().not())),
            History::Always => (Some(Condition::Always), None),
        };
        if let Some(condition) = without.filter(|_| repetition.without_history == WithoutHistory::NewestFires)
        {
            self.line_if(condition, 2, "no history: only older partners");
        }
        if let Some(condition) = with_history {
            self.line_if(condition, 2, "check the history");
        }
        match attempt.storing() {
            Storing::Later => {}
            Storing::ForHistory => self.line_if(has_history, 2, "store before the body"),
            Storing::BeforeBody => self.line(2, "store before the body"),
        }
    }

    fn notes(&mut self, id: ConstraintId, attempt: &Attempt) {
        match attempt.arrangement {
            Arrangement::AsFound => {}
            Arrangement::Least => self.line(2, "take the least of the matches"),
            Arrangement::Sorted => self.line(2, "sort the matches"),
        }
        let is_in_loop = self.plan.constraints[id].in_loop.is_some();
        match attempt.afterwards() {
            Some(Afterwards::SearchAgain) => self.line(2, "search again after a firing"),
            Some(Afterwards::Finish) if is_in_loop => self.line(2, "the last firing ends in a tail call"),
            _ => {}
        }
        if attempt.caches_partner() {
            self.line(2, "cache the first partner while the rule repeats");
        }
        for vacated in self.plan.rules[attempt.rule].vacated.iter() {
            self.line(
                2,
                &format!("update {} in place", self.head(&self.program.rules[attempt.rule], vacated)),
            );
        }
    }
}
