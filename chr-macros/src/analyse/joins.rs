//! The order in which a rule looks for partners, and how early each test can run.

use std::cmp::Reverse;

use super::keys::{Known, Progress, Source};
use crate::checked::{Goal, Rule};
use crate::outline::{ConstraintId, HeadSet, Join, KeyFunction, KeyPart, KeySource, Partner, Program};
use crate::syntax::patterns::is_irrefutable;

/// Each rival brings the code of one more order, and often an index.
const MOST_RIVALS: usize = 3;

/// The fields of these names in [`outline::Rule`](crate::outline::Rule).
pub(super) struct Joins {
    pub joins: Vec<Join>,
    pub filters: Vec<(HeadSet, Vec<usize>)>,
    pub keys: Vec<KeyFunction>,
}

/// `unique_keys` has the columns on which no two rows of a constraint agree.
pub(super) fn choose(rule: &Rule, program: &Program, unique_keys: &[(ConstraintId, Vec<usize>)]) -> Joins {
    let mut planner = Planner { program, rule, unique_keys, filters: Vec::new(), keys: Vec::new() };
    let joins = (0..rule.heads.len()).map(|active| planner.join(active)).collect();
    Joins { joins, filters: planner.filters, keys: planner.keys }
}

struct Planner<'a> {
    program: &'a Program,
    rule: &'a Rule,
    unique_keys: &'a [(ConstraintId, Vec<usize>)],
    filters: Vec<(HeadSet, Vec<usize>)>,
    keys: Vec<KeyFunction>,
}

/// A head that could be the next partner.
struct Candidate {
    head: usize,
    key: Vec<Known>,
    rank: Rank,
}

/// The greater, the fewer rows are likely. The fields count in this order.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    has_one_row_at_most: bool,
    is_fully_known: bool,
    joined_columns: usize,
    known_columns: usize,
    position: Reverse<usize>,
}

impl Planner<'_> {
    fn join(&mut self, active: usize) -> Join {
        let filter = if self.rule.heads.len() > 1 { self.filter(HeadSet::default(), active) } else { None };
        Join { filter, next: self.next(active, HeadSet::of(active), MOST_RIVALS) }
    }

    /// The best partner, and then its rivals.
    fn next(&mut self, active: usize, matched: HeadSet, most_rivals: usize) -> Vec<Partner> {
        let mut candidates = self.candidates(matched).into_iter();
        let Some(best) = candidates.next() else { return Vec::new() };
        let is_safe = best.rank.has_one_row_at_most || best.rank.is_fully_known;
        let rivals = candidates.filter(|other| !is_safe && self.may_beat(other, &best, matched));
        let rivals: Vec<_> = rivals.take(most_rivals.min(2)).collect();

        let mut next = vec![self.partner(active, matched, best, most_rivals - rivals.len())];
        next.extend(rivals.into_iter().map(|rival| self.partner(active, matched, rival, 0)));
        next
    }

    /// The heads that are not matched, best first.
    fn candidates(&self, matched: HeadSet) -> Vec<Candidate> {
        let progress = Progress::new(self.program, self.rule, matched);
        let mut candidates = Vec::new();
        for head in (0..self.rule.heads.len()).filter(|&head| !matched.contains(head)) {
            let key = progress.key(head);
            let rank = self.rank(head, &key);
            candidates.push(Candidate { head, key, rank });
        }
        candidates.sort_by(|a, b| b.rank.cmp(&a.rank));
        candidates
    }

    fn rank(&self, head: usize, key: &[Known]) -> Rank {
        let is_known = |column: &usize| key.iter().any(|known| known.column == *column);
        let mut unique_keys =
            self.unique_keys.iter().filter(|(id, _)| *id == self.rule.heads[head].constraint);
        Rank {
            has_one_row_at_most: unique_keys.any(|(_, columns)| columns.iter().all(is_known)),
            is_fully_known: key.len() == self.rule.heads[head].patterns.len(),
            joined_columns: key.iter().filter(|known| !known.is_constant).count(),
            known_columns: key.len(),
            position: Reverse(head),
        }
    }

    /// Whether to take `other` first can save work: its key may find nothing, or it may give the
    /// best partner a longer key.
    fn may_beat(&self, other: &Candidate, best: &Candidate, matched: HeadSet) -> bool {
        let after_other = Progress::new(self.program, self.rule, matched.with(other.head));
        !other.key.is_empty() || after_other.key(best.head).len() > best.key.len()
    }

    fn partner(
        &mut self,
        active: usize,
        matched: HeadSet,
        candidate: Candidate,
        most_rivals: usize,
    ) -> Partner {
        let Candidate { head, key, .. } = candidate;
        let key = key.into_iter().map(|known| self.key_part(known)).collect();
        // After the last partner the whole rule is tested, unless its candidates are listed first.
        let is_last = matched.with(head) == HeadSet::all(self.rule.heads.len());
        let filter =
            if is_last && self.rule.heads[active].is_removed { None } else { self.filter(matched, head) };
        Partner { head, key, then: Join { filter, next: self.next(active, matched.with(head), most_rivals) } }
    }

    fn key_part(&mut self, known: Known) -> KeyPart {
        let source = match known.source {
            Source::Twin(site) => KeySource::Twin(site),
            Source::Function(function) => {
                let existing = self.keys.iter().position(|other| *other == function);
                KeySource::Function(existing.unwrap_or_else(|| {
                    self.keys.push(function);
                    self.keys.len() - 1
                }))
            }
        };
        KeyPart { column: known.column, comparison: known.comparison, source, argument: known.argument }
    }

    /// A filter for the heads so far, if adding `head` gives it something new to test.
    fn filter(&mut self, matched: HeadSet, head: usize) -> Option<HeadSet> {
        let rule = self.rule;
        let heads = matched.with(head);
        let tested_before = match matched == HeadSet::default() {
            true => Vec::new(),
            false => Progress::new(self.program, rule, matched).decided,
        };
        let decided = Progress::new(self.program, rule, heads).decided;

        let can_fail =
            |conjunct: &Goal| !matches!(conjunct, Goal::Let { pattern, .. } if is_irrefutable(pattern));
        let has_new_test = decided.iter().any(|it| !tested_before.contains(it) && can_fail(&rule.guard[*it]));
        let repeats_a_name = rule
            .variables
            .iter()
            .any(|variable| variable.sites.iter().filter(|site| site.head == head).count() > 1);
        let fits_anything = rule.heads[head].patterns.iter().all(is_irrefutable) && !repeats_a_name;
        if fits_anything && !has_new_test {
            return None;
        }
        if self.filters.iter().all(|(other, _)| *other != heads) {
            self.filters.push((heads, decided));
        }
        Some(heads)
    }
}
