//! `#[plain_plan]`: the rules as the semantics states them, to hold the optimised ones against.

use super::{Aggregate, Constraint, Join, Partner, Program, Range, Rule, Wake};

impl Program {
    /// Whether the handler or one of its bases asks for that.
    pub fn has_plain_plan(&self) -> bool {
        self.parts.iter().any(|part| part.has_plain_plan)
    }

    /// Every partner is scanned for, a guard runs only whole, and every equation wakes all that it touches.
    pub fn drop_optimisations(&mut self) {
        for rule in &mut self.rules {
            let count = rule.heads.len();
            let others = |active| (0..count).filter(move |&head| head != active);
            rule.joins = (0..count).map(|active| scans(&self.constraints, rule, others(active))).collect();
            drop_shortcuts(&self.constraints, rule);
            for absence in &mut rule.absences {
                let blocker = &mut absence.blocker;
                absence.test = scans(&self.constraints, blocker, count..=count);
                if let Some(freeing) = &mut absence.freeing {
                    *freeing = scans(&self.constraints, blocker, 0..count);
                }
                absence.stoppers.clear();
                drop_shortcuts(&self.constraints, blocker);
            }
            for Aggregate { members, scan, matches, .. } in &mut rule.aggregates {
                if let Some(scan) = scan {
                    *scan = scans(&self.constraints, members, count..=count);
                }
                *matches = scans(&self.constraints, members, 0..count);
                drop_shortcuts(&self.constraints, members);
            }
        }
    }
}

/// A loop for each head, with the ordered ones outermost.
fn scans(constraints: &[Constraint], rule: &Rule, heads: impl Iterator<Item = usize>) -> Join {
    let mut heads: Vec<usize> = heads.collect();
    heads.sort_by_key(|&head| constraints[rule.heads[head].constraint].order.is_none());
    let mut join = Join { filter: None, next: Vec::new() };
    for &head in heads.iter().rev() {
        let partner = Partner { head, key: Vec::new(), range: Range::default(), then: join };
        join = Join { filter: None, next: vec![partner] };
    }
    join
}

fn drop_shortcuts(constraints: &[Constraint], rule: &mut Rule) {
    rule.unique = None;
    rule.filters.clear();
    rule.keys.clear();
    rule.limits.clear();
    let always = Wake { on_alias: true, layers: None, depends_on_types: false };
    for head in &mut rule.heads {
        for (argument, column) in head.arguments.iter_mut().zip(&constraints[head.constraint].columns) {
            argument.wake = column.may_hold_variables().then_some(always);
        }
    }
}
