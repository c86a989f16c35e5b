//! An item of a list, by its position.

use crate::{Domains, Empty, Propagator, Status};

/// The index and the result, for a list of numbers.
#[derive(Debug)]
pub struct Lookup(pub Vec<i64>);

impl Propagator for Lookup {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        domains.narrow(0, 0, self.0.len() as i128 - 1)?;
        let allowed = domains[1].clone();
        domains.retain(0, |index| allowed.contains(self.0[index as usize]))?;
        let found = allowed.subset(domains[0].values().map(|index| self.0[index as usize]));
        domains.intersect(1, &found)?;
        Ok(if found.single().is_some() { Status::Entailed } else { Status::Stable })
    }
}

/// The items, the index and the result.
#[derive(Debug)]
pub struct Element;

impl Propagator for Element {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let (index, result) = (domains.len() - 2, domains.len() - 1);
        domains.narrow(index, 0, index as i128 - 1)?;
        let possible = domains[index]
            .subset(domains[index].values().filter(|&item| domains[item as usize].meets(&domains[result])));
        domains.intersect(index, &possible)?;
        if let Some(item) = possible.single() {
            return Ok(if domains.equate(item as usize, result)? {
                Status::Entailed
            } else {
                Status::Stable
            });
        }
        let reachable = domains[result].covered_by(possible.values().map(|item| &domains[item as usize]));
        domains.intersect(result, &reachable).map(|()| Status::Stable)
    }
}
