//! Which constraints to tell when a variable changes: a list for each variable, in one arena.
//!
//! The arena only grows, so undoing is popping. Nothing is done when a constraint dies; its nodes
//! are swept out when the newest level's share of the arena has grown fourfold.

use super::Handle;
use crate::terms::Depth;
use crate::vec::push_with;

const NONE: u32 = u32::MAX;
const FIRST_SWEEP: usize = 1024;
const SAMPLE_STEP: usize = 61;

/// Why a constraint watches the variables in one of its arguments.
#[derive(Clone, Copy)]
pub struct Interest {
    /// A variable's getting a value can make a match.
    pub on_value: bool,
    /// So can its becoming equal to another unbound variable.
    pub on_alias: bool,
    /// The constraint would be passive in that match, so those on the other variable must find it.
    pub as_passive: bool,
    /// The other variable may be in no constraint, so this one must hear of an alias even if it is
    /// the other that changes.
    pub as_root: bool,
    /// The argument is an identity, which a value does not change.
    pub only_aliases: bool,
    /// The constraint's place in some index depends on a variable.
    pub moves: bool,
}

/// A constraint, with its [`Interest`] in a variable.
#[derive(Clone, Copy, PartialEq)]
pub struct Watcher {
    pub(crate) id: u64,
    slot: u32,
    pub(crate) store: u16,
    /// The interest as bits, since `bool`s would be copied byte by byte, and above them the depth.
    flags: u16,
}

const ON_VALUE: u16 = 1;
const ON_ALIAS: u16 = 2;
const AS_PASSIVE: u16 = 4;
const MOVES: u16 = 8;
const AS_ROOT: u16 = 16;
const ONLY_ALIASES: u16 = 32;
const DEPTH_SHIFT: u16 = 6;

impl Watcher {
    #[inline(always)]
    pub fn new(store: u16, handle: Handle, interest: Interest, depth: Depth) -> Self {
        let flags = (u16::from(interest.on_value) * ON_VALUE)
            | (u16::from(interest.on_alias) * ON_ALIAS)
            | (u16::from(interest.as_passive) * AS_PASSIVE)
            | (u16::from(interest.as_root) * AS_ROOT)
            | (u16::from(interest.only_aliases) * ONLY_ALIASES)
            | (u16::from(interest.moves) * MOVES);
        Self { id: handle.id, slot: handle.slot, store, flags }.with_depth(depth)
    }

    /// How far into the variable's value the constraint looks.
    #[inline]
    pub(crate) fn depth(self) -> Depth {
        Depth(self.flags >> DEPTH_SHIFT)
    }

    #[inline]
    pub(crate) fn with_depth(self, depth: Depth) -> Self {
        let interest = self.flags & ((1 << DEPTH_SHIFT) - 1);
        Self { flags: interest | (depth.0 << DEPTH_SHIFT), ..self }
    }

    /// Notes that the variable has got an alias, and not a value.
    #[inline]
    pub(crate) fn hear_of_alias(&mut self) {
        if self.flags & ON_ALIAS == 0 {
            self.flags &= !ON_VALUE;
        }
    }

    /// Whether the change that has happened can make a match.
    #[inline]
    pub(crate) fn is_concerned(self) -> bool {
        self.flags & ON_VALUE != 0
    }

    #[inline]
    pub(crate) fn is_passive(self) -> bool {
        self.flags & AS_PASSIVE != 0
    }

    /// Which of a variable's lists it is in.
    #[inline(always)]
    fn list(self) -> List {
        match self.flags & (AS_ROOT | ONLY_ALIASES) {
            0 => List::Ordinary,
            ONLY_ALIASES => List::OnlyAliases,
            _ => List::AsRoot,
        }
    }

    #[inline]
    pub(crate) fn moves(self) -> bool {
        self.flags & MOVES != 0
    }

    #[inline]
    pub(crate) fn handle(self) -> Handle {
        Handle { id: self.id, slot: self.slot }
    }

    /// Sorts the newest constraint first, and copies of a watcher together.
    #[inline]
    pub(crate) fn newest_first(&self) -> impl Ord + use<> {
        (std::cmp::Reverse(self.id), self.flags)
    }
}

/// Watchers that hear of different changes are kept apart, so that to find some passes no others.
#[derive(Clone, Copy)]
pub(crate) enum List {
    Ordinary,
    AsRoot,
    OnlyAliases,
}

#[derive(Clone, Copy)]
struct Node {
    watcher: Watcher,
    var: u32,
    older: u32,
}

#[derive(Clone)]
pub(crate) struct Watchers {
    nodes: Vec<Node>,
    /// For each [`List`], the newest node of each variable.
    newest: [Vec<u32>; 3],
    /// Where the newest level starts.
    pub floor: usize,
    sweep_at: usize,
}

#[cold]
fn widen(newest: &mut Vec<u32>, var: usize) {
    newest.resize(var + 256, NONE);
}

impl Watchers {
    pub fn new() -> Self {
        Self { nodes: Vec::new(), newest: Default::default(), floor: 0, sweep_at: FIRST_SWEEP }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    #[inline(always)]
    pub fn add(&mut self, var: u32, watcher: Watcher) {
        let newest = &mut self.newest[watcher.list() as usize];
        if var as usize >= newest.len() {
            widen(newest, var as usize);
        }
        let older = std::mem::replace(&mut newest[var as usize], self.nodes.len() as u32);
        push_with(&mut self.nodes, || Node { watcher, var, older });
    }

    /// The start of the list that a node is in.
    #[inline(always)]
    fn head(&mut self, node: &Node) -> &mut u32 {
        &mut self.newest[node.watcher.list() as usize][node.var as usize]
    }

    /// Newest first.
    #[inline]
    pub fn of(&self, var: u32, list: List) -> impl Iterator<Item = &Watcher> {
        let mut position = self.newest[list as usize].get(var as usize).copied().unwrap_or(NONE);
        std::iter::from_fn(move || {
            let node = self.nodes.get(position as usize)?;
            position = node.older;
            Some(&node.watcher)
        })
    }

    #[inline]
    pub fn undo(&mut self, length: usize) {
        while self.nodes.len() > length
            && let Some(node) = self.nodes.pop()
        {
            *self.head(&node) = node.older;
        }
    }

    #[inline]
    pub fn is_due(&self) -> bool {
        self.nodes.len() >= self.floor + self.sweep_at
    }

    #[cold]
    pub fn sweep(&mut self, mut keep: impl FnMut(u32, Watcher) -> bool) {
        // While constraints are only being added, a sweep would find nothing.
        let level = &self.nodes[self.floor..];
        if level.iter().step_by(SAMPLE_STEP).all(|node| keep(node.var, node.watcher)) {
            self.sweep_at = 4 * level.len();
            return;
        }
        self.retain(keep);
        self.sweep_at = self.sweep_at.max(4 * (self.nodes.len() - self.floor));
    }

    /// Keeps the nodes of the newest level that pass a test, and gives the spare memory back. Their
    /// constraints may have moved to other slots.
    pub fn follow(&mut self, slot_of: impl Fn(u32, Handle) -> Option<u32>) {
        self.retain(|var, watcher| slot_of(var, watcher.handle()).is_some());
        for Node { var, watcher, .. } in &mut self.nodes[self.floor..] {
            watcher.slot = slot_of(*var, watcher.handle()).unwrap_or(NONE);
        }
        let last_watched = self.nodes.iter().map(|node| node.var).max();
        for newest in &mut self.newest {
            newest.truncate(last_watched.map_or(0, |var| var as usize + 1));
            newest.shrink_to_fit();
        }
        self.nodes.shrink_to_fit();
        self.sweep_at = FIRST_SWEEP.max(4 * (self.nodes.len() - self.floor));
    }

    #[inline]
    fn retain(&mut self, mut keep: impl FnMut(u32, Watcher) -> bool) {
        for position in (self.floor..self.nodes.len()).rev() {
            let node = self.nodes[position];
            *self.head(&node) = node.older;
        }
        let mut end = self.floor;
        for position in self.floor..self.nodes.len() {
            let node = self.nodes[position];
            if keep(node.var, node.watcher) {
                let older = std::mem::replace(self.head(&node), end as u32);
                self.nodes[end] = Node { older, ..node };
                end += 1;
            }
        }
        self.nodes.truncate(end);
    }
}
