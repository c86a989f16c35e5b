//! `all_different` at bounds strength, after López-Ortiz, Quimper, Tromp and van Beek (2003).
//!
//! A Hall interval has just as many values as there are variables inside it, so no other variable
//! can take one of them.

use crate::propagators::{Cost, Domains, Empty, Event, Propagator, Reason, Status};
use crate::values::Domain;

#[derive(Debug)]
pub struct HallIntervals;

/// Follows the links that lead upward, and points them all at the end.
#[inline]
fn top(links: &mut [usize], mut from: usize) -> usize {
    let mut end = from;
    while links[end] > end {
        end = links[end];
    }
    while from != end {
        from = std::mem::replace(&mut links[from], end);
    }
    end
}

/// Raises lower ends out of the Hall intervals.
///
/// The ends of all intervals cut the line into cells, with `room[i]` values below cut `i`.
/// `intervals` has each variable with the cuts at its two ends, in order of the upper one.
fn raise(
    room: &mut [u64],
    intervals: impl Iterator<Item = (usize, usize, usize)>,
    mut report: impl FnMut(usize, usize),
) -> Result<(), Empty> {
    let cuts = room.len();
    let mut links: Vec<usize> = (0..2 * cuts).map(|cut| (cut % cuts).saturating_sub(1)).collect();
    // A full cell links up to one with room, which links down to the one before. Likewise a cut
    // inside a Hall interval links up to its end, which links down to the cut before it.
    let (cells, halls) = links.split_at_mut(cuts);
    for (variable, low, high) in intervals {
        let mut cell = top(cells, low + 1);
        if cell > high {
            return Err(Empty);
        }
        let before = cells[cell];
        room[cell] -= 1;
        if room[cell] == 0 {
            cells[cell] = cell + 1;
            cell = top(cells, cell + 1);
            cells[cell] = before;
        }
        if halls[low] > low {
            report(variable, top(halls, low));
        }
        if cell > high {
            let mut inside = halls[high];
            while inside >= before.max(1) {
                inside = std::mem::replace(&mut halls[inside], high);
            }
            halls[high] = before.saturating_sub(1);
        }
    }
    Ok(())
}

/// A variable and the bounds that it must keep within.
type Narrowing = (usize, i128, i128);

/// The same for values that fit in one word: each variable, in order of its upper end, takes the
/// least value that is free. A run of taken values up to that end is then a Hall interval.
fn narrow_few_values(domains: &Domains, [min, max]: [i64; 2]) -> Result<Vec<Narrowing>, Empty> {
    let mut narrowed = Vec::new();
    if domains.len() > 128 {
        return Err(Empty);
    }
    for mirrored in [false, true] {
        // The variables with each upper end, as a list through `next`.
        let (mut first, mut next, mut lows, mut highs) = ([u8::MAX; 128], [0; 128], [0; 128], 0_u128);
        for (variable, domain) in domains.iter().enumerate() {
            let (low, high) = if mirrored {
                (max - domain.max(), max - domain.min())
            } else {
                (domain.min() - min, domain.max() - min)
            };
            (lows[variable], next[variable]) =
                (low as u8, std::mem::replace(&mut first[high as usize], variable as u8));
            highs |= 1 << high;
        }
        let (mut taken, mut halls) = (0_u128, 0_u128);
        while highs != 0 {
            let high = highs.trailing_zeros();
            highs &= highs - 1;
            let mut variable = usize::from(first[high as usize]);
            while let Some(&low) = lows.get(variable) {
                // Adding carries through a run of ones, to the first zero.
                let start = 1 << low;
                taken |= taken.wrapping_add(start) & !taken;
                if halls & start != 0 {
                    let low = i128::from((halls.wrapping_add(start) & !halls).trailing_zeros());
                    narrowed.push(if mirrored {
                        (variable, i128::MIN, i128::from(max) - low)
                    } else {
                        (variable, i128::from(min) + low, i128::MAX)
                    });
                }
                variable = next[variable].into();
            }
            if taken >> high > 1 {
                return Err(Empty);
            }
            let length = (taken << (127 - high)).leading_ones();
            halls |= ((1 << length) - 1) << (high + 1 - length);
        }
    }
    Ok(narrowed)
}

fn narrow_any_values(domains: &Domains) -> Result<Vec<Narrowing>, Empty> {
    let sorted = |end: fn(&Domain) -> i64| {
        let mut ends: Vec<(i64, usize)> = domains.iter().map(end).zip(0..).collect();
        ends.sort_unstable_by_key(|end| end.0);
        ends
    };
    let (lows, highs) = (sorted(|domain| domain.min()), sorted(|domain| domain.max()));
    // A cut lies just below its number. There is one more far out at each side.
    let (mut cuts, mut ranks) = (Vec::with_capacity(2 * lows.len() + 2), vec![(0, 0); lows.len()]);
    cuts.push(i128::MIN / 2);
    let mut rank = |cut: i128| {
        if cuts.last() != Some(&cut) {
            cuts.push(cut);
        }
        cuts.len() - 1
    };
    let mut waiting = lows.iter().peekable();
    for &(high, variable) in &highs {
        while let Some(&(low, other)) = waiting.next_if(|(low, _)| *low <= high) {
            ranks[other].0 = rank(low.into());
        }
        ranks[variable].1 = rank(i128::from(high) + 1);
    }
    cuts.push(i128::MAX / 2);
    let last = cuts.len() - 1;
    let room = |cell: usize| u64::try_from(cuts[cell] - cuts[cell.saturating_sub(1)]).unwrap_or(u64::MAX);
    let mut narrowed = Vec::new();
    let upward = highs.iter().map(|&(_, variable)| (variable, ranks[variable].0, ranks[variable].1));
    raise(&mut Vec::from_iter((0..=last).map(room)), upward, |variable, cut| {
        narrowed.push((variable, cuts[cut], i128::MAX))
    })?;
    let downward = lows
        .iter()
        .rev()
        .map(|&(_, variable)| (variable, last - ranks[variable].1, last - ranks[variable].0));
    let mut mirrored = Vec::from_iter((0..=last).map(|cell| room((last + 1 - cell).min(last))));
    raise(&mut mirrored, downward, |variable, cut| {
        narrowed.push((variable, i128::MIN, cuts[last - cut] - 1))
    })?;

    Ok(narrowed)
}

impl Propagator for HallIntervals {
    fn propagate(&self, domains: &mut Domains) -> Result<Status, Empty> {
        let [min, max] = domains
            .iter()
            .fold([i64::MAX, i64::MIN], |[min, max], it| [min.min(it.min()), max.max(it.max())]);
        // One bit is left over, to show that a variable has found no value.
        let narrowed = if max.abs_diff(min) < 127 {
            narrow_few_values(domains, [min, max])
        } else {
            narrow_any_values(domains)
        }?;
        // An end that lands on a hole moves further than the algorithm knows.
        let mut is_stable = true;
        for (variable, low, high) in narrowed {
            domains.narrow(variable, low, high)?;
            is_stable &= domains.bounds(variable).0 == low || domains.bounds(variable).1 == high;
        }
        Ok(domains.unless_done(if is_stable { Status::Stable } else { Status::Active }))
    }

    /// Some interval has more variables inside it than values. It blames the narrowest.
    fn explain(&self, reason: &mut Reason<'_>) {
        let mut by_max: Vec<(usize, (i128, i128))> =
            (0..reason.variables()).map(|it| (it, reason.bounds(it))).collect();
        by_max.sort_unstable_by_key(|(_, (_, max))| *max);
        let from = |low: i128| by_max.iter().filter(move |(_, (min, _))| *min >= low);
        let overfull = |low: i128| {
            let (last, _) =
                from(low).enumerate().find(|(count, (_, (_, max)))| *count as i128 > max - low)?;
            Some((last, low))
        };
        let Some((last, low)) = by_max.iter().filter_map(|(_, (min, _))| overfull(*min)).min() else {
            return reason.add_all_domains();
        };
        for &(position, _) in from(low).take(last + 1) {
            reason.at_least(position, low);
            reason.at_most(position, low + last as i128 - 1);
        }
    }

    fn wakes_on(&self, _: usize) -> Event {
        Event::Bounds
    }

    fn cost(&self) -> Cost {
        Cost::High
    }
}
