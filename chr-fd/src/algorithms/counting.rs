//! How often values occur.

use crate::propagators::{Domains, Empty, Propagator, Reason, Status};
use crate::values::{Domain, Fact};

/// The items, and how many of them are this value.
#[derive(Debug)]
pub struct Count(pub i64);

impl Propagator for Count {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let (Self(value), times) = (self, domains.len() - 1);
        let (mut least, mut most) = (0, 0);
        for item in domains.iter().take(times).filter(|item| item.contains(*value)) {
            least += i64::from(item.single().is_some());
            most += 1;
        }
        domains.narrow(times, least.into(), most.into())?;
        let Some(total) = domains[times].single().filter(|&total| total == least || total == most) else {
            return Ok(domains.settled());
        };
        for item in 0..times {
            if domains[item].contains(*value) && domains[item].single().is_none() {
                if total == most { domains.fix(item, *value) } else { domains.remove(item, *value) }?;
            }
        }
        Ok(Status::Entailed)
    }

    fn explain(&self, reason: &mut Reason<'_>) {
        let (Self(value), times) = (self, reason.variables() - 1);
        let (fewest, most) = reason.bounds(times);
        let taking: Vec<usize> = (0..times).filter(|&item| reason.single(item) == Some(*value)).collect();
        let lacking: Vec<usize> = (0..times).filter(|&item| !reason.contains(item, *value)).collect();
        if taking.len() as i128 > most {
            reason.at_most(times, taking.len() as i128 - 1);
            taking.into_iter().for_each(|item| reason.add(item, Fact::Is(*value)));
        } else if ((times - lacking.len()) as i128) < fewest {
            reason.at_least(times, (times - lacking.len()) as i128 + 1);
            lacking.into_iter().for_each(|item| reason.lacks(item, *value));
        } else {
            reason.add_all_domains();
        }
    }
}

/// The items, and a count for each of these values. Together the counts cover the items that must
/// take one of the values, and no more than those that can.
#[derive(Debug)]
pub struct Total(pub Vec<i64>);

impl Total {
    /// The position of one count for each value, among so many variables.
    fn counts(&self, variables: usize) -> Vec<usize> {
        let items = variables - self.0.len();
        let mut counts: Vec<usize> = (items..variables).collect();
        counts.sort_by_key(|count| self.0[count - items]);
        counts.dedup_by_key(|count| self.0[*count - items]);
        counts
    }
}

impl Propagator for Total {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let (items, values) = (domains.len() - self.0.len(), Domain::from(self.0.clone()));
        let meeting =
            |values: &Domain| domains.iter().take(items).filter(|item| item.meets(values)).count() as i128;
        let (must, can) = (items as i128 - meeting(&values.complement()), meeting(&values));
        let counts = self.counts(domains.len());
        let (least, most) = counts
            .iter()
            .map(|&count| domains.bounds(count))
            .fold((0, 0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
        for count in counts {
            let (min, max) = domains.bounds(count);
            domains.narrow(count, must - (most - max), can - (least - min))?;
        }
        Ok(domains.unless_done(Status::Active))
    }

    fn explain(&self, reason: &mut Reason<'_>) {
        let items = reason.variables() - self.0.len();
        let counts = self.counts(reason.variables());
        let inside = Domain::from(self.0.clone());
        let outside = inside.complement();
        let avoiding = |values| Vec::from_iter((0..items).filter(|&item| !reason.domain(item).meets(values)));
        let (must, cannot) = (avoiding(&outside), avoiding(&inside));

        let least: i128 = counts.iter().map(|&count| reason.min(count)).sum();
        let most: i128 = counts.iter().map(|&count| reason.max(count)).sum();
        if most < must.len() as i128 {
            counts.into_iter().for_each(|count| reason.at_most(count, reason.max(count)));
            must.into_iter().for_each(|item| reason.within(item, &inside));
        } else if least > (items - cannot.len()) as i128 {
            counts.into_iter().for_each(|count| reason.at_least(count, reason.min(count)));
            for item in cannot {
                self.0.iter().for_each(|&value| reason.lacks(item, value));
            }
        } else {
            reason.add_all_domains();
        }
    }
}
