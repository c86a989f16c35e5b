//! The nogoods: sets of atoms that cannot all be true. Each watches two that are not true yet.

use super::literals::{Literal, Literals};
use crate::trail::{Atom, Cause, Time, Trail};

/// When there are this many learnt nogoods, half of them go. The limit then grows by a step, up to the last.
const FIRST_LIMIT: usize = 4_000;
const LIMIT_STEP: usize = 500;
const LAST_LIMIT: usize = 20_000;
/// They go too when they have this many atoms together.
const MOST_ATOMS: usize = 1 << 22;
/// A nogood whose atoms were of no more levels than this is kept before others.
const GLUED: u32 = 3;

#[derive(Default)]
struct Nogood {
    /// The first two are watched. A free place has none.
    literals: Box<[Literal]>,
    /// Where among the others a literal to watch was last found. Those before it are likely still true.
    last_found: u32,
    /// The number of levels that its atoms had, or 0 if it is part of the model.
    levels: u32,
    /// The number of the conflict in which it last took part.
    last_used: u64,
}

#[derive(Clone, Copy)]
struct Watch {
    nogood: u32,
    /// While this other literal of it is false, the nogood need not be read.
    blocker: Literal,
}

#[derive(Default)]
pub struct NogoodStore {
    all: Vec<Nogood>,
    free: Vec<u32>,
    literals: Literals,
    watches: Vec<Vec<Watch>>,
    /// The entries before this time have reached the literals.
    seen: Time,
    /// The literals that have become true, and how many of those have had their watches visited.
    news: Vec<Literal>,
    visited: usize,
    /// Literals that must be false, each with the nogood that says so.
    refuted: Vec<(Literal, u32)>,
    learnt: usize,
    learnt_atoms: usize,
    thinnings: usize,
    /// How many literals there were when they were last numbered.
    numbered: usize,
}

impl NogoodStore {
    /// Adds a nogood of at least two atoms. The first two must be the last to have become true.
    pub fn add(&mut self, atoms: &[Atom], levels: u32, conflict: u64, trail: &Trail) -> u32 {
        let literals =
            atoms.iter().map(|&atom| self.literals.of(trail.normal(atom), trail, self.seen)).collect();
        let place = self.free.pop().unwrap_or_else(|| {
            self.all.push(Nogood::default());
            self.all.len() as u32 - 1
        });
        self.all[place as usize] = Nogood { literals, last_found: 0, levels, last_used: conflict };
        if levels > 0 {
            self.learnt += 1;
            self.learnt_atoms += atoms.len();
        }
        self.watch(place);
        place
    }

    fn watch(&mut self, nogood: u32) {
        self.watches.resize_with(self.literals.len(), Vec::new);
        if let [first, second, ..] = self.all[nogood as usize].literals[..] {
            self.watches[first.index()].push(Watch { nogood, blocker: second });
            self.watches[second.index()].push(Watch { nogood, blocker: first });
        }
    }

    #[inline]
    pub fn atoms(&self, nogood: u32) -> impl Iterator<Item = Atom> {
        self.all[nogood as usize].literals.iter().map(|&literal| self.literals.atom(literal))
    }

    pub fn note_use(&mut self, nogood: u32, conflict: u64) {
        self.all[nogood as usize].last_used = conflict;
    }

    /// Acts on a new nogood after a jump back, if just its first atom is not true.
    pub fn revisit(&mut self, nogood: u32) {
        if let [first, rest @ ..] = &self.all[nogood as usize].literals[..]
            && rest.iter().all(|&literal| self.literals.is_true(literal))
        {
            self.refuted.push((*first, nogood));
        }
    }

    /// An atom that must be true, because of a nogood.
    #[inline]
    pub fn next_implication(&mut self, trail: &Trail) -> Option<(Atom, u32)> {
        loop {
            for entry in &trail.entries[self.seen as usize..] {
                self.literals.follow(entry, &mut self.news);
            }
            self.seen = trail.now();
            while let Some((literal, nogood)) = self.refuted.pop() {
                if !self.literals.is_false(literal) {
                    return Some((self.literals.atom(literal.negated()), nogood));
                }
            }
            while self.refuted.is_empty() {
                let Some(&literal) = self.news.get(self.visited) else {
                    self.forget_news();
                    return None;
                };
                self.visited += 1;
                self.visit(literal);
            }
        }
    }

    /// Moves the watches off a literal that has become true.
    fn visit(&mut self, literal: Literal) {
        if self.watches[literal.index()].is_empty() {
            return;
        }
        let mut watches = std::mem::take(&mut self.watches[literal.index()]);
        // `retain_mut` would call its closure for each watch, and not inline it.
        let mut kept = 0;
        for position in 0..watches.len() {
            let mut watch = watches[position];
            if self.literals.is_false(watch.blocker) || !self.move_on(&mut watch, literal) {
                watches[kept] = watch;
                kept += 1;
            }
        }
        watches.truncate(kept);
        self.watches[literal.index()] = watches;
    }

    /// Returns whether the watch has left the literal. If it stays, the nogood is idle or refutes another.
    #[inline(always)]
    fn move_on(&mut self, watch: &mut Watch, literal: Literal) -> bool {
        let Nogood { literals, last_found, .. } = &mut self.all[watch.nogood as usize];
        let [first, second, rest @ ..] = &mut literals[..] else { return true };
        if *first == literal {
            std::mem::swap(first, second);
        }
        watch.blocker = *first;
        if self.literals.is_false(*first) {
            return false;
        }
        let is_open = |&other: &Literal| !self.literals.is_true(other);
        let (before, after) = rest.split_at(*last_found as usize);
        let found_after = after.iter().position(is_open).map(|position| before.len() + position);
        let Some(open) = found_after.or_else(|| before.iter().position(is_open)) else {
            self.refuted.push((*first, watch.nogood));
            return false;
        };
        *last_found = open as u32;
        std::mem::swap(second, &mut rest[open]);
        self.watches[second.index()].push(*watch);
        true
    }

    fn forget_news(&mut self) {
        self.news.clear();
        self.visited = 0;
    }

    /// The trail is to go back to `time`, at which this level began.
    pub fn forget_from(&mut self, level: u32, time: Time, deepest: u32) {
        self.literals.forget_from(level, deepest);
        self.seen = self.seen.min(time);
        self.forget_news();
        self.refuted.clear();
    }

    pub fn has_seen_past(&self, time: Time) -> bool {
        self.seen > time
    }

    /// If there are too many, drops the half of the learnt nogoods that has been of least use.
    pub fn thin_out(&mut self, trail: &Trail) {
        let limit = (FIRST_LIMIT + self.thinnings * LIMIT_STEP).min(LAST_LIMIT);
        if self.learnt < limit && self.learnt_atoms < MOST_ATOMS {
            return;
        }
        self.thinnings += 1;
        let mut is_in_use = vec![false; self.all.len()];
        for entry in &trail.entries {
            if let Cause::Nogood(nogood) = entry.cause {
                is_in_use[nogood as usize] = true;
            }
        }
        self.refuted.iter().for_each(|&(_, nogood)| is_in_use[nogood as usize] = true);
        let mut spare: Vec<usize> =
            (0..self.all.len()).filter(|&it| self.all[it].levels > 0 && !is_in_use[it]).collect();
        // Being glued counts as much as having been used one generation later.
        let worth = |nogood: &Nogood| nogood.last_used + u64::from(nogood.levels <= GLUED) * 4 * limit as u64;
        spare.sort_by_key(|&place| worth(&self.all[place]));
        for &place in &spare[..spare.len().div_ceil(2)] {
            self.learnt -= 1;
            self.learnt_atoms -= std::mem::take(&mut self.all[place]).literals.len();
            self.free.push(place as u32);
        }
        if self.literals.len() > 2 * self.numbered + FIRST_LIMIT {
            self.renumber(trail);
        }
        self.watches = Vec::new();
        (0..self.all.len() as u32).for_each(|nogood| self.watch(nogood));
    }

    /// Keeps only the literals that some nogood has.
    fn renumber(&mut self, trail: &Trail) {
        let old = std::mem::take(&mut self.literals);
        let mut new_numbers = vec![None; old.len()];
        let in_nogoods = self.all.iter_mut().flat_map(|nogood| nogood.literals.iter_mut());
        for literal in in_nogoods.chain(self.refuted.iter_mut().map(|(literal, _)| literal)) {
            let number = || self.literals.of(old.atom(*literal), trail, self.seen);
            *literal = *new_numbers[literal.index()].get_or_insert_with(number);
        }
        self.numbered = self.literals.len();
    }
}
