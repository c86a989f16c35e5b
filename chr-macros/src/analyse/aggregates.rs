//! How a member of an aggregate finds the matches that it counts for, and a match its members.

use super::joins::{Planner, UniqueKeys};
use super::progress::Subject;
use super::{places, without_joins};
use crate::checked;
use crate::outline::{
    Aggregate, Argument, Body, Guard, Head, HeadSet, Join, Kind, Post, Program, Rule, Shape,
};

pub(super) fn outline(
    written: &checked::Aggregate,
    program: &Program,
    unique_keys: &UniqueKeys,
) -> Aggregate {
    let rule = &written.members;
    let places = places::places(rule);
    // A group that several matches share is known by one member, whose condition says nothing of the others.
    let guard = if written.is_per_match() { &rule.guard[..] } else { &[] };
    let subject = Subject { program, rule, places: &places, guard, waits_for_guard: false };
    let mut planner = Planner::new(subject, unique_keys);
    let scan = written.is_per_match().then(|| planner.join_from(HeadSet::all(written.head())));
    let matches = planner.join_from(HeadSet::of(written.head()));
    let members = without_joins(rule, program, planner.functions);
    Aggregate { members, scan, matches, is_passive: written.is_passive }
}

/// A rule for each [`Distinct`](crate::outline::Distinct) store that a derivation reads.
pub(super) fn copying_rules(rule: &Rule, program: &Program) -> Vec<Rule> {
    let copying_rule = |head: &Head| {
        let original = program.constraints[head.constraint].distinct.as_ref()?.of;
        let anything = Argument { text: "_".to_owned(), shape: Shape::Any, wake: None };
        let post = Post { constraint: head.constraint, arguments: vec![None; head.arguments.len()] };
        Some(Rule {
            kind: Kind::Copy,
            heads: vec![Head {
                constraint: original,
                arguments: vec![anything; head.arguments.len()],
                ..*head
            }],
            absences: Vec::new(),
            aggregates: Vec::new(),
            sites: Vec::new(),
            guard: Guard { is_empty: true, equates: false, ..rule.guard.clone() },
            body: Body { posts: vec![post], ..rule.body.clone() },
            joins: vec![Join { filter: None, next: Vec::new() }],
            filters: Vec::new(),
            keys: Vec::new(),
            limits: Vec::new(),
            ..rule.clone()
        })
    };
    rule.heads.iter().filter_map(copying_rule).collect()
}
