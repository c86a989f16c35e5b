//! The order in which a rule looks for partners, and how early each test can run.

use std::cmp::Reverse;

use super::keys::{Known, Source};
use super::progress::{Progress, Subject};
use crate::checked::Goal;
use crate::outline::{
    ConstraintId, HeadSet, Join, KeyFunction, KeyPart, KeySource, Kind, Limit, Order, Partner, Range,
    RangeLimit, Site,
};
use crate::syntax::patterns::is_irrefutable;

/// Each rival brings the code of one more order, and often an index.
const MOST_RIVALS: usize = 3;

/// The functions that the joins of a rule call. See [`outline::Rule`](crate::outline::Rule).
#[derive(Default)]
pub(super) struct Functions {
    pub filters: Vec<(HeadSet, Vec<usize>)>,
    pub keys: Vec<KeyFunction>,
    pub limits: Vec<Limit>,
}

/// The columns on which no two rows of a constraint agree.
pub(super) type UniqueKeys = [(ConstraintId, Vec<usize>)];

pub(super) struct Planner<'a> {
    /// What the next join may rely on.
    pub subject: Subject<'a>,
    /// A head whose patterns may have fitted in another way before an equation, so that only its whole
    /// arguments count.
    pub unreliable_head: Option<usize>,
    unique_keys: &'a UniqueKeys,
    pub functions: Functions,
}

/// The place of an item in a list, to which it is added if it is new.
fn place_of<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|other| *other == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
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
    /// It is the leftmost that is `#[ordered]`, and no other partner could state more of its columns.
    leads_by_order: bool,
    joined_columns: usize,
    known_columns: usize,
    position: Reverse<usize>,
}

impl<'a> Planner<'a> {
    pub fn new(subject: Subject<'a>, unique_keys: &'a UniqueKeys) -> Self {
        Self { subject, unreliable_head: None, unique_keys, functions: Functions::default() }
    }

    /// For an active constraint at this head.
    pub fn join(&mut self, active: usize) -> Join {
        let filter =
            if self.subject.rule.heads.len() > 1 { self.filter(HeadSet::default(), active) } else { None };
        let may_list =
            !self.subject.rule.heads[active].is_removed && self.subject.rule.kind == Kind::Ordinary;
        Join { filter, next: self.next(may_list, HeadSet::of(active), MOST_RIVALS) }
    }

    /// For the other heads of an inner rule.
    pub fn join_from(&mut self, matched: HeadSet) -> Join {
        Join { filter: None, next: self.next(false, matched, MOST_RIVALS) }
    }

    fn progress(&self, matched: HeadSet) -> Progress<'a> {
        Progress::new(self.subject, matched)
    }

    /// The leftmost `#[ordered]` head that is not matched.
    fn next_ordered(&self, matched: HeadSet) -> Option<usize> {
        (0..self.subject.rule.heads.len()).find(|&head| !matched.contains(head) && self.order(head).is_some())
    }

    fn is_reliable(&self, known: &Known) -> bool {
        let Source::Function(function) = &known.source else { return true };
        self.unreliable_head.is_none_or(|head| !function.heads.contains(head))
    }

    fn order(&self, head: usize) -> Option<Order> {
        self.subject.program.constraints[self.subject.rule.heads[head].constraint].order
    }

    /// The best partner, and then its rivals. `may_list` if candidates may be listed before they fire.
    fn next(&mut self, may_list: bool, matched: HeadSet, most_rivals: usize) -> Vec<Partner> {
        let mut candidates = self.candidates(matched).into_iter();
        let Some(best) = candidates.next() else { return Vec::new() };
        let is_safe = best.rank.has_one_row_at_most || best.rank.is_fully_known || best.rank.leads_by_order;
        let rivals = candidates.filter(|other| !is_safe && self.may_beat(other, &best, matched));
        let mut chosen: Vec<_> = rivals.take(most_rivals.min(2)).collect();
        let most_rivals_below = most_rivals - chosen.len();
        chosen.insert(0, best);
        // A search in the order that the user has asked for ends at its first match, so that one leads.
        chosen.sort_by_key(|candidate| Some(candidate.head) != self.next_ordered(matched));

        let mut next = Vec::new();
        for candidate in chosen {
            let most_rivals = if next.is_empty() { most_rivals_below } else { 0 };
            next.push(self.partner(may_list, matched, candidate, most_rivals));
        }
        next
    }

    /// The heads that are not matched, best first.
    fn candidates(&self, matched: HeadSet) -> Vec<Candidate> {
        let progress = self.progress(matched);
        let mut candidates = Vec::new();
        for head in (0..self.subject.rule.heads.len()).filter(|&head| !matched.contains(head)) {
            let mut key = progress.key(head);
            key.retain(|known| self.is_reliable(known));
            let rank = self.rank(head, &key, matched);
            candidates.push(Candidate { head, key, rank });
        }
        candidates.sort_by(|a, b| b.rank.cmp(&a.rank));
        candidates
    }

    fn rank(&self, head: usize, key: &[Known], matched: HeadSet) -> Rank {
        let is_known = |column: &usize| key.iter().any(|known| known.column == *column && known.is_whole());
        let stated = |key: &[Known]| key.iter().filter(|known| known.is_stated()).count();
        let mut unique_keys =
            self.unique_keys.iter().filter(|(id, _)| *id == self.subject.rule.heads[head].constraint);
        let mut others =
            (0..self.subject.rule.heads.len()).filter(|&other| other != head && !matched.contains(other));
        Rank {
            leads_by_order: self.next_ordered(matched) == Some(head)
                && others.all(|other| stated(&self.progress(matched.with(other)).key(head)) == stated(key)),
            has_one_row_at_most: unique_keys.any(|(_, columns)| columns.iter().all(is_known)),
            is_fully_known: (0..self.subject.rule.heads[head].patterns.len()).all(|column| is_known(&column)),
            joined_columns: key.iter().filter(|known| !known.is_constant).count(),
            known_columns: key.len(),
            position: Reverse(head),
        }
    }

    /// Whether to take `other` first can save work: its key may find nothing, or it may give the
    /// best partner a longer key.
    fn may_beat(&self, other: &Candidate, best: &Candidate, matched: HeadSet) -> bool {
        let after_other = self.progress(matched.with(other.head));
        !other.key.is_empty() || after_other.key(best.head).len() > best.key.len()
    }

    fn partner(
        &mut self,
        may_list: bool,
        matched: HeadSet,
        candidate: Candidate,
        most_rivals: usize,
    ) -> Partner {
        let Candidate { head, key, .. } = candidate;
        let key = key.into_iter().map(|known| self.key_part(known)).collect();
        // After the last partner the whole rule is tested, unless its candidates are listed first.
        let is_last = matched.with(head) == HeadSet::all(self.subject.rule.heads.len());
        let filter = if is_last && !may_list { None } else { self.filter(matched, head) };
        let range = self.range(matched, head);
        Partner {
            head,
            key,
            range,
            then: Join { filter, next: self.next(may_list, matched.with(head), most_rivals) },
        }
    }

    fn range(&mut self, matched: HeadSet, head: usize) -> Range {
        let progress = self.progress(matched);
        let mut range = Range::default();
        let Some(order) = self.order(head) else {
            let is_limited = |&column: &usize| !progress.inequalities(Site::whole(head, column)).is_empty();
            range.missed_column = (0..self.subject.rule.heads[head].patterns.len()).find(is_limited);
            return range;
        };
        let target = Site::whole(head, order.column);
        for inequality in progress.inequalities(target) {
            range.limits.push(RangeLimit {
                function: place_of(&mut self.functions.limits, progress.limit(inequality, target)),
                is_start: inequality.comparison.is_lower_limit != order.is_descending,
                is_strict: inequality.comparison.is_strict,
            });
        }
        range
    }

    fn key_part(&mut self, known: Known) -> KeyPart {
        let is_whole = known.is_whole();
        let source = match known.source {
            Source::Twin(site) => KeySource::Twin(site),
            Source::Function(function) => KeySource::Function(place_of(&mut self.functions.keys, function)),
        };
        KeyPart {
            column: known.column,
            is_whole,
            comparison: known.comparison,
            source,
            argument: known.argument,
        }
    }

    /// A filter for the heads so far, if adding `head` gives it something new to test.
    fn filter(&mut self, matched: HeadSet, head: usize) -> Option<HeadSet> {
        let rule = self.subject.rule;
        if self.subject.guard.len() < rule.guard.len() || self.unreliable_head.is_some() {
            return None;
        }
        let heads = matched.with(head);
        let tested_before = match matched == HeadSet::default() {
            true => Vec::new(),
            false => self.progress(matched).decided,
        };
        let decided = self.progress(heads).decided;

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
        if self.functions.filters.iter().all(|(other, _)| *other != heads) {
            self.functions.filters.push((heads, decided));
        }
        Some(heads)
    }
}
