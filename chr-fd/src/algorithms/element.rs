//! An item of a list, by its position.

use crate::propagators::{Domains, Empty, Propagator, Reason, Shape, Status};
use crate::values::Fact;

/// The index and the result, for a list of numbers.
#[derive(Debug)]
pub struct Lookup(pub Vec<i64>);

impl Propagator for Lookup {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        domains.narrow(0, 0, self.0.len() as i128 - 1)?;
        let allowed = domains[1].clone();
        domains.retain(0, |index| allowed.contains(self.0[index as usize]))?;
        let found = allowed.subset(domains[0].values().map(|index| self.0[index as usize]));
        let is_fixed = found.single().is_some();
        domains.keep(1, found)?;
        Ok(if is_fixed { Status::Entailed } else { domains.settled() })
    }

    fn explain(&self, reason: &mut Reason<'_>) {
        let only = reason.single(0).inspect(|&index| reason.add(0, Fact::Is(index)));
        for index in
            reason.positions(0, self.0.len()).values().filter(|&it| only.is_none_or(|only| it == only))
        {
            let value = self.0[index as usize];
            match (reason.contains(0, index), reason.contains(1, value)) {
                _ if reason.lacks_anyway(1, value) => {}
                (false, _) => reason.lacks(0, index),
                (_, false) => reason.lacks(1, value),
                _ => return reason.add_all_domains(),
            }
        }
    }
}

/// This many items, the index and the result. A run has just the items that the index can select.
#[derive(Debug)]
pub struct Element(pub usize);

fn equate(item: usize, result: usize, domains: &mut Domains) -> Result<Status, Empty> {
    let is_fixed = domains.equate(item, result)?;
    Ok(if is_fixed { Status::Entailed } else { domains.settled() })
}

impl Propagator for Element {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let (index, result) = (domains.len() - 2, domains.len() - 1);
        domains.narrow(index, 0, self.0 as i128 - 1)?;
        if domains[index].single().is_some() {
            return equate(0, result, domains);
        }
        // The items come in the order of the index's values.
        let wanted = &domains[result];
        let items = || domains.iter().take(index);
        // An item that is not possible adds no value to the result.
        let reachable = wanted.covered_by(items());
        if !items().all(|item| item.meets(wanted)) {
            let first = items().position(|item| item.meets(wanted));
            let selected = domains[index].values().zip(items());
            let kept = selected.filter(|(_, item)| item.meets(wanted)).map(|(position, _)| position);
            domains.keep(index, domains[index].subset(kept))?;
            if let (Some(only), Some(_)) = (first, domains[index].single()) {
                return equate(only, result, domains);
            }
        }
        domains.keep_bounds_first(result, reachable)?;
        Ok(domains.settled())
    }

    fn shape(&self) -> Shape<'_> {
        Shape::Selection
    }

    /// Here `domains` has all the items.
    fn differences(&self, position: usize, domains: &Domains) -> Vec<(usize, i128)> {
        let (index, result) = (self.0, self.0 + 1);
        match domains[index].single().and_then(|item| usize::try_from(item).ok()).filter(|&item| item < index)
        {
            Some(item) if position == item => vec![(result, 0)],
            Some(item) if position == result => vec![(item, 0)],
            _ => Vec::new(),
        }
    }

    fn explain_difference(&self, _: [usize; 2], reason: &mut Reason<'_>) {
        reason.add_bounds(self.0);
    }

    fn explain(&self, reason: &mut Reason<'_>) {
        let (index, result) = (reason.variables() - 2, reason.variables() - 1);
        let only = reason.single(index).inspect(|&item| reason.add(index, Fact::Is(item)));
        for item in reason.positions(index, index).values().filter(|&it| only.is_none_or(|only| it == only)) {
            if reason.contains(index, item) {
                reason.unequal(item as usize, result, 0);
            } else if !reason.are_apart_anyway(item as usize, result) {
                reason.lacks(index, item);
            }
        }
    }
}
