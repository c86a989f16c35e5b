//! How a propagator says why its constraint could not hold.

use std::fmt;

use chr_runtime::Var;

use super::domains::{Domains, Empty};
use crate::trail::{Atom, Time, Trail};
use crate::values::{Cut, Domain, Fact};

/// For a propagator with no more variables, the default explanation tries which of them matter.
const MOST_TO_TRY: usize = 8;
const MOST_PASSES: usize = 4;
/// A domain with more values than this is not gone through one by one.
const MOST_VALUES: u64 = 1 << 12;

/// The domains with which a constraint could not hold, and the facts that are to blame.
///
/// Variables go by their positions, as in [`Domains`]. See [`Propagator::explain`](crate::Propagator::explain).
///
/// ```
/// use chr_fd::{Domains, Empty, Fact, Propagator, Reason, Status};
///
/// /// The first variable is less than the second.
/// #[derive(Debug)]
/// struct Less;
///
/// impl Propagator for Less {
///     fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
///         domains.narrow(0, i128::MIN, domains.bounds(1).1 - 1)?;
///         domains.narrow(1, domains.bounds(0).0 + 1, i128::MAX)?;
///         Ok(Status::Active)
///     }
///
///     fn explain(&self, reason: &mut Reason<'_>) {
///         let least = reason.domain(0).min();
///         reason.add(0, Fact::AtLeast(least));
///         reason.add(1, Fact::AtMost(least));
///     }
/// }
/// ```
pub struct Reason<'a> {
    trail: &'a Trail,
    variables: &'a [u32],
    /// The kernel's names for them.
    handles: &'a [Var<i64>],
    posted_at: Time,
    time: Time,
    /// The opposite of what was concluded.
    supposed: Option<Atom>,
    atoms: &'a mut Vec<Atom>,
}

/// The domains that it shows.
impl fmt::Debug for Reason<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries((0..self.variables()).map(|position| self.domain(position))).finish()
    }
}

/// A propagator's variables, as the trail and as the kernel know them.
pub(crate) struct Scope<'a> {
    pub variables: &'a [u32],
    pub handles: &'a [Var<i64>],
    /// It is 0 for a propagator that was there before the search.
    pub posted_at: Time,
}

impl<'a> Reason<'a> {
    pub(crate) fn new(
        trail: &'a Trail,
        Scope { variables, handles, posted_at }: Scope<'a>,
        time: Time,
        supposed: Option<Atom>,
        atoms: &'a mut Vec<Atom>,
    ) -> Self {
        Self { trail, variables, handles, posted_at, time, supposed, atoms }
    }

    /// How many variables the propagator has.
    #[inline]
    pub fn variables(&self) -> usize {
        self.variables.len()
    }

    /// The least and the greatest value, in a type that leaves room to compute.
    #[inline]
    pub fn bounds(&self, position: usize) -> (i128, i128) {
        let (min, max) = self.trail.bounds_before(self.variables[position], self.time);
        self.supposing(position, (min.into(), max.into()))
    }

    /// One of the bounds, for half the work.
    #[inline(always)]
    pub(crate) fn min(&self, position: usize) -> i128 {
        let min = self.trail.min_before(self.variables[position], self.time);
        self.supposing(position, (min.into(), i128::MAX)).0
    }

    #[inline(always)]
    pub(crate) fn max(&self, position: usize) -> i128 {
        let max = self.trail.max_before(self.variables[position], self.time);
        self.supposing(position, (i128::MIN, max.into())).1
    }

    /// The bounds that are left if nothing about the variable is blamed.
    #[inline]
    pub(crate) fn free_bounds(&self, position: usize) -> (i128, i128) {
        self.supposing(position, self.root_bounds(position))
    }

    #[inline]
    fn supposing(&self, position: usize, (min, max): (i128, i128)) -> (i128, i128) {
        match self.supposed_of(position) {
            Some(Fact::Is(value)) => (value.into(), value.into()),
            Some(Fact::AtLeast(low)) => (min.max(low.into()), max),
            Some(Fact::AtMost(high)) => (min, max.min(high.into())),
            Some(Fact::IsNot(_)) | None => (min, max),
        }
    }

    /// The values that a variable had.
    pub fn domain(&self, position: usize) -> Domain {
        let variable = self.variables[position];
        let (min, max) = self.bounds(position);
        let within = self.trail.first_domain(variable).clamped(min as i64, max as i64);
        self.trail.holes_before(variable, self.time).fold(within, |values, hole| values.without(hole))
    }

    /// Blames a fact, which must be true of all the values that the variable had.
    #[inline]
    pub fn add(&mut self, position: usize, fact: Fact) {
        match self.supposed_of(position) {
            None => self.atoms.push(Atom { variable: self.variables[position], fact }),
            Some(supposed) => self.add_beyond(position, supposed, fact),
        }
    }

    /// Blames as much of a fact as does not follow from what is supposed.
    fn add_beyond(&mut self, position: usize, supposed: Fact, fact: Fact) {
        let variable = self.variables[position];
        let (min, max) = self.bounds(position);
        match (supposed, fact) {
            _ if supposed.implies(fact) => {}
            (_, Fact::Is(value)) => {
                self.add_beyond(position, supposed, Fact::AtLeast(value));
                self.add_beyond(position, supposed, Fact::AtMost(value));
            }
            // The supposed bound lies on a hole.
            (Fact::AtLeast(_), Fact::AtLeast(_)) | (Fact::AtMost(_), Fact::AtMost(_)) => {
                let is_skipped = |&hole: &i64| (min..=max).contains(&hole.into()) && !fact.holds_for(hole);
                let skipped = self.trail.holes_before(variable, self.time).filter(is_skipped);
                self.atoms.extend(skipped.map(|hole| Atom { variable, fact: Fact::IsNot(hole) }));
                // If the fact is wrong, analysis must find that out.
                if fact.verdict(&self.domain(position)) != Some(true) {
                    self.atoms.push(Atom { variable, fact });
                }
            }
            _ => self.atoms.push(Atom { variable, fact }),
        }
    }

    /// Blames all that was known of a variable.
    pub fn add_domain(&mut self, position: usize) {
        self.add_bounds(position);
        let (min, max) = self.bounds(position);
        let holes = self.trail.holes_before(self.variables[position], self.time);
        for hole in holes.filter(|&hole| (min..=max).contains(&hole.into())) {
            self.add(position, Fact::IsNot(hole));
        }
    }

    /// Blames the least and the greatest value of a variable.
    pub fn add_bounds(&mut self, position: usize) {
        match self.bounds(position) {
            (min, max) if min == max && self.supposed_of(position).is_none() => {
                self.add(position, Fact::Is(min as i64));
            }
            (min, max) => {
                self.at_least(position, min);
                self.at_most(position, max);
            }
        }
    }

    #[inline]
    fn supposed_of(&self, position: usize) -> Option<Fact> {
        self.supposed.filter(|atom| atom.variable == self.variables[position]).map(|atom| atom.fact)
    }

    /// The first position of the variable about which something is supposed.
    pub(crate) fn suspect(&self) -> Option<usize> {
        (0..self.variables()).find(|&position| self.supposed_of(position).is_some())
    }

    /// Whether blaming the least value costs nothing, since that is supposed.
    #[inline]
    pub(crate) fn is_min_supposed(&self, position: usize) -> bool {
        matches!(self.supposed_of(position), Some(Fact::Is(_) | Fact::AtLeast(_)))
    }

    #[inline]
    pub(crate) fn is_max_supposed(&self, position: usize) -> bool {
        matches!(self.supposed_of(position), Some(Fact::Is(_) | Fact::AtMost(_)))
    }

    /// The bounds that need no blame, since they held before the first decision.
    #[inline]
    pub(crate) fn root_bounds(&self, position: usize) -> (i128, i128) {
        let (min, max) = self.trail.root_bounds(self.variables[position]);
        (min.into(), max.into())
    }

    /// The values that it had when the search began.
    #[inline]
    pub(crate) fn first_domain(&self, position: usize) -> &'a Domain {
        self.trail.first_domain(self.variables[position])
    }

    /// Those of them that are a position among so many items.
    pub(crate) fn positions(&self, index: usize, items: usize) -> Domain {
        self.first_domain(index).clamped(0, items as i64 - 1)
    }

    /// Whether two variables are unequal by their bounds, with nothing to blame for that.
    pub(crate) fn are_apart_anyway(&self, a: usize, b: usize) -> bool {
        let (a, b) = (self.free_bounds(a), self.free_bounds(b));
        a.1 < b.0 || b.1 < a.0
    }

    #[inline]
    pub(crate) fn single(&self, position: usize) -> Option<i64> {
        let (min, max) = self.bounds(position);
        (min == max).then_some(min as i64)
    }

    #[inline]
    pub(crate) fn contains(&self, position: usize, value: i64) -> bool {
        let (min, max) = self.bounds(position);
        (min..=max).contains(&value.into())
            && !self.trail.was_hole(self.variables[position], value, self.time)
    }

    /// Whether blaming the lack of a value costs nothing.
    #[inline]
    pub(crate) fn lacks_anyway(&self, position: usize, value: i64) -> bool {
        let (min, max) = self.root_bounds(position);
        !(min..=max).contains(&value.into())
            || !self.first_domain(position).contains(value)
            || self.supposed_of(position).is_some_and(|supposed| !supposed.holds_for(value))
    }

    #[inline]
    pub(crate) fn at_least(&mut self, position: usize, low: i128) {
        if low > self.root_bounds(position).0 {
            self.add(position, Fact::AtLeast(low as i64));
        }
    }

    #[inline]
    pub(crate) fn at_most(&mut self, position: usize, high: i128) {
        if high < self.root_bounds(position).1 {
            self.add(position, Fact::AtMost(high as i64));
        }
    }

    /// Blames the lack of a value.
    #[inline]
    pub(crate) fn lacks(&mut self, position: usize, value: i64) {
        if !self.lacks_anyway(position, value) {
            self.add(position, Fact::IsNot(value));
        }
    }

    /// Blames that a variable had no value outside a set.
    pub(crate) fn within(&mut self, position: usize, values: &Domain) {
        let others = self.first_domain(position).clamped(values.min(), values.max()).difference(values);
        if values.is_empty() || others.size() > MOST_VALUES {
            return self.add_domain(position);
        }
        self.at_least(position, values.min().into());
        self.at_most(position, values.max().into());
        others.values().for_each(|value| self.lacks(position, value));
    }

    /// If the bounds show that `high` ≥ `low` + `gap`, blames them for that.
    #[inline]
    pub(crate) fn apart(&mut self, low: usize, high: usize, gap: i128) -> bool {
        let (lower_max, higher_min) = (self.bounds(low).1, self.bounds(high).0);
        if higher_min < lower_max + gap {
            return false;
        }
        // The side that costs nothing goes as far as it can.
        let is_high_free = self.is_min_supposed(high) || higher_min == self.root_bounds(high).0;
        let limit = if is_high_free { higher_min - gap } else { lower_max };
        self.at_most(low, limit);
        self.at_least(high, limit + gap);
        true
    }

    /// Blames that `a` could not be `b` + `offset`.
    pub(crate) fn unequal(&mut self, a: usize, b: usize, offset: i128) {
        if self.apart(b, a, offset + 1) || self.apart(a, b, 1 - offset) {
            return;
        }
        let size = |position| self.bounds(position).1 - self.bounds(position).0;
        let (small, large, offset) = if size(a) <= size(b) { (a, b, -offset) } else { (b, a, offset) };
        let values = self.domain(small);
        self.add_domain(small);
        if values.size() > MOST_VALUES {
            return self.add_domain(large);
        }
        let values = values.shifted(offset);
        if values.values().any(|value| self.contains(large, value)) {
            return self.add_all_domains();
        }
        values.values().for_each(|value| self.lacks(large, value));
    }

    pub(crate) fn add_all_domains(&mut self) {
        (0..self.variables()).for_each(|position| self.add_domain(position));
    }

    /// For a propagator that reads nothing else.
    pub(crate) fn add_all_bounds(&mut self) {
        (0..self.variables()).for_each(|position| self.add_bounds(position));
    }

    /// Blames the domains that a filter has read. With few variables, it leaves out each part of
    /// those without which the filter still fails. The filter says whether another pass may find more.
    pub(crate) fn add_what_refutes(&mut self, filter: impl Fn(&mut Domains) -> Result<bool, Empty>) {
        let positions = 0..self.variables();
        if positions.len() > MOST_TO_TRY {
            return self.add_all_domains();
        }
        let mut kept: Vec<Domain> = positions.clone().map(|position| self.domain(position)).collect();
        if !self.refutes(&filter, &kept) {
            return self.add_all_domains();
        }
        for position in positions {
            let widest = self.blame_widest_domain(position);
            let had = kept[position].clone();
            if had == widest {
                continue;
            }
            let (min, max) = self.bounds(position);
            let options = [(None, None), (Some(min), None), (None, Some(max)), (Some(min), Some(max))];
            let enough = options.into_iter().find(|(low, high)| {
                kept[position] = widest
                    .clamped(low.map_or(i64::MIN, |it| it as i64), high.map_or(i64::MAX, |it| it as i64));
                kept[position] == had || self.refutes(&filter, &kept)
            });
            match enough {
                Some((None, None)) => {}
                Some((Some(min), None)) => self.at_least(position, min),
                Some((None, Some(max))) => self.at_most(position, max),
                Some((Some(_), Some(_))) => self.add_bounds(position),
                None => {
                    kept[position] = had;
                    self.add_domain(position);
                }
            }
        }
    }

    /// The most values that a filter may be shown. It can count on what was so when it was posted, as that
    /// a successor is a position, and so that is always to blame.
    fn blame_widest_domain(&mut self, position: usize) -> Domain {
        let (min, max) = self.root_bounds(position);
        let mut values = self.first_domain(position).clamped(min as i64, max as i64);
        if self.posted_at > 0 {
            let mut then = Reason { time: self.posted_at, supposed: None, atoms: self.atoms, ..*self };
            then.add_domain(position);
            values = values.intersection(&then.domain(position));
        }
        self.supposed_of(position).map_or(values.clone(), |fact| Cut::from(fact).applied_to(&values))
    }

    fn refutes(&self, filter: &impl Fn(&mut Domains) -> Result<bool, Empty>, values: &[Domain]) -> bool {
        if values.iter().any(Domain::is_empty) {
            return false;
        }
        let mut domains = Domains::of(self.handles.iter().copied().zip(values.iter().cloned()));
        for _ in 0..MOST_PASSES {
            match filter(&mut domains) {
                Err(Empty) => return true,
                Ok(true) if !domains.requests.is_empty() => domains.requests.clear(),
                Ok(_) => break,
            }
        }
        false
    }
}
