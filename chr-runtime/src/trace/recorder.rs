//! Makes a trace of what the machine reports.

use hashbrown::HashMap;

use super::log::Log;
use super::{Counts, Event, Keeps, Profile, Verdict};
use crate::error::Error;
use crate::rule::Rule;
use crate::stores::{Handle, Row};
use crate::terms::{Bindings, Printer};

/// The name of each constraint, and the rule of each occurrence that it tries.
type Constraints = &'static [(&'static str, &'static [usize])];

#[derive(Clone)]
pub(crate) struct Recorder {
    pub log: Log,
    constraints: Constraints,
    /// The firing whose body is running.
    pub cause: Option<usize>,
    active: Active,
    /// The `cause` at the place where an error that is on its way out arose.
    failing: Option<Option<usize>>,
    /// How many there are of each constraint.
    sizes: Vec<u64>,
    levels: Vec<LevelStart>,
    /// The post of each stored constraint, by its id.
    posts: HashMap<u64, usize>,
    /// The firing behind each entry of the agenda, by its serial.
    deferrals: HashMap<u64, usize>,
    /// The firing that has last changed each group of an aggregate, by its id.
    regroupings: HashMap<u64, usize>,
    /// The event that changed each variable, by its age.
    binds: HashMap<u64, usize>,
    /// The event of each node of a search, by its number.
    nodes: HashMap<u64, usize>,
    /// The event that last freed each match, by its rule and the ids of its constraints.
    frees: HashMap<(usize, Vec<u64>), usize>,
    /// The variables of each post.
    variables: HashMap<usize, Vec<u32>>,
}

/// The constraint that is active.
#[derive(Clone, Copy, Default)]
pub(crate) struct Active {
    pub constraint: usize,
    /// `None` until it is stored.
    pub handle: Option<Handle>,
    post: Option<usize>,
    /// How many of its occurrences have been counted as tried.
    tried: usize,
}

/// What an activation interrupts.
pub(crate) struct Interrupted {
    active: Active,
    cause: Option<usize>,
}

#[derive(Clone)]
struct LevelStart {
    mark: u64,
    first_event: usize,
    sizes: Vec<u64>,
}

/// A rule that is about to fire.
pub struct Firing<'a> {
    pub rule: usize,
    /// The active constraint's place among the heads. For a freed match it is past the last.
    pub active: usize,
    /// How many of its occurrences it has come to, this one included.
    pub tried: usize,
    pub heads: &'a [Matched],
}

/// The constraint that fills a head.
pub struct Matched {
    pub store: u32,
    pub handle: Handle,
    pub is_removed: bool,
}

impl Recorder {
    pub fn new(
        handler: &'static str,
        rules: &[&'static Rule],
        constraints: Constraints,
        limit: usize,
        keeps: Keeps,
    ) -> Self {
        let profile = Profile {
            rules: rules.iter().map(|rule| (*rule, Counts::default())).collect(),
            peaks: constraints.iter().map(|(name, _)| (*name, 0)).collect(),
        };
        Self {
            log: Log::new(handler, profile, limit, keeps),
            constraints,
            cause: None,
            active: Active::default(),
            failing: None,
            sizes: vec![0; constraints.len()],
            levels: Vec::new(),
            posts: HashMap::new(),
            deferrals: HashMap::new(),
            regroupings: HashMap::new(),
            binds: HashMap::new(),
            nodes: HashMap::new(),
            frees: HashMap::new(),
            variables: HashMap::new(),
        }
    }

    /// The number of the new event, if there is room for it.
    fn record(&mut self, event: impl FnOnce(&Self) -> Event) -> Option<usize> {
        if self.log.is_full() {
            let first_left = self.log.make_room()?;
            self.forget_before(first_left);
        }
        let event = event(self);
        Some(self.log.add(event))
    }

    fn forget_before(&mut self, number: usize) {
        for events in [&mut self.posts, &mut self.deferrals, &mut self.regroupings, &mut self.nodes] {
            events.retain(|_, event| *event >= number);
        }
        self.binds.retain(|_, event| *event >= number);
        self.frees.retain(|_, event| *event >= number);
        self.variables.retain(|post, _| *post >= number);
    }

    fn record_post(&mut self, constraint: usize, row: &dyn Row, bindings: &Bindings) -> Option<usize> {
        self.sizes[constraint] += 1;
        let (_, peak) = &mut self.log.trace.profile.peaks[constraint];
        *peak = self.sizes[constraint].max(*peak);
        let post = self.record(|this| Event::Post {
            name: row.name(),
            is_private: row.is_private(),
            text: row.text(&mut Printer::new(bindings)),
            cause: this.cause,
        })?;
        row.variables(&mut |var| self.variables.entry(post).or_default().push(var.index()));
        Some(post)
    }

    /// Takes a constraint that is in the store already as posted by the host.
    pub fn adopt(&mut self, constraint: usize, handle: Handle, row: &dyn Row, bindings: &Bindings) {
        if let Some(post) = self.record_post(constraint, row, bindings) {
            self.posts.insert(handle.id, post);
        }
    }

    /// A new constraint becomes active.
    pub fn post(&mut self, constraint: usize, row: &dyn Row, bindings: &Bindings) -> Interrupted {
        let post = self.record_post(constraint, row, bindings);
        self.activate(Active { constraint, handle: None, post, tried: 0 })
    }

    /// A stored constraint becomes active again.
    pub fn wake(
        &mut self,
        constraint: usize,
        handle: Handle,
        row: &dyn Row,
        bindings: &Bindings,
    ) -> Interrupted {
        if let Some(post) = self.post_of(handle) {
            self.record(|_| Event::Wake { constraint: post, text: row.text(&mut Printer::new(bindings)) });
        }
        self.activate_stored(constraint, handle)
    }

    pub fn activate_stored(&mut self, constraint: usize, handle: Handle) -> Interrupted {
        self.activate(Active { constraint, handle: Some(handle), post: self.post_of(handle), tried: 0 })
    }

    /// A row that the trace does not show goes by the post of the one that it is a copy of.
    pub fn stand_in(&mut self, copy: Handle, original: Handle) {
        if let Some(post) = self.post_of(original) {
            self.posts.insert(copy.id, post);
        }
    }

    fn activate(&mut self, active: Active) -> Interrupted {
        Interrupted { active: std::mem::replace(&mut self.active, active), cause: self.cause }
    }

    pub fn active(&self) -> Active {
        self.active
    }

    /// The active constraint has come through all its occurrences.
    pub fn survive(&mut self) {
        self.count_tries(usize::MAX);
    }

    /// The same for a transient one. Its declaration stands for the rule that removes it.
    pub fn leave(&mut self, declaration: &'static Rule) {
        self.survive();
        self.withdraw(declaration, self.active.constraint, self.active.post);
    }

    /// A constraint leaves the store because of its declaration.
    pub fn withdraw(&mut self, declaration: &'static Rule, constraint: usize, post: Option<usize>) {
        self.sizes[constraint] = self.sizes[constraint].saturating_sub(1);
        let Some(post) = post else { return };
        self.cause = self.record(|this| Event::Fire {
            rule: declaration,
            freed: None,
            kept: Vec::new(),
            removed: vec![post],
            bindings: Vec::new(),
            heads: format!("removes {}", this.log.trace.text(this.log.position(post))),
        });
    }

    /// An error is leaving the active constraint.
    pub fn abort(&mut self) {
        self.failing.get_or_insert(self.cause);
    }

    pub fn resume(&mut self, interrupted: Interrupted) {
        self.active = interrupted.active;
        self.cause = interrupted.cause;
    }

    /// The active constraint has got its place in the store.
    pub fn store(&mut self, handle: Handle) {
        self.active.handle = Some(handle);
        if let Some(post) = self.active.post {
            self.posts.insert(handle.id, post);
        }
    }

    pub fn post_of(&self, handle: Handle) -> Option<usize> {
        self.posts.get(&handle.id).copied()
    }

    fn count_tries(&mut self, until: usize) {
        let (_, occurrences) = self.constraints[self.active.constraint];
        for &rule in occurrences.iter().take(until).skip(self.active.tried) {
            self.log.trace.profile.rules[rule].1.tries += 1;
        }
        self.active.tried = until.max(self.active.tried);
    }

    /// `row` finds a stored constraint.
    pub fn fire<'a>(
        &mut self,
        firing: &Firing<'_>,
        row: &dyn Fn(&Matched) -> Option<&'a dyn Row>,
        bindings: &Bindings,
    ) {
        self.count_tries(firing.tried);
        self.log.trace.profile.rules[firing.rule].1.firings += 1;
        for head in firing.heads.iter().filter(|head| head.is_removed) {
            let size = &mut self.sizes[head.store as usize];
            *size = size.saturating_sub(1);
        }
        match firing.heads.get(firing.active) {
            Some(active) if active.is_removed => self.active.tried = usize::MAX,
            Some(_) => {}
            None => self.log.trace.profile.rules[firing.rule].1.tries += 1,
        }
        self.cause = self.record(|this| this.firing_event(firing, row, bindings));
    }

    fn firing_event<'a>(
        &self,
        firing: &Firing<'_>,
        row: &dyn Fn(&Matched) -> Option<&'a dyn Row>,
        bindings: &Bindings,
    ) -> Event {
        let mut kept = HeadList::default();
        let mut removed = HeadList::default();
        let mut printer = Printer::new(bindings);
        for (position, head) in firing.heads.iter().enumerate() {
            let post = if position == firing.active { self.active.post } else { self.post_of(head.handle) };
            let list = if head.is_removed { &mut removed } else { &mut kept };
            list.posts.extend(post);
            list.texts.push(match row(head) {
                Some(row) => row.text(&mut printer),
                None => post.map(|post| self.log.trace.text(self.log.position(post))).unwrap_or_default(),
            });
        }
        let phrases = [kept.phrase("keeps"), removed.phrase("removes")];
        let ids = firing.heads.iter().map(|head| head.handle.id).collect();
        Event::Fire {
            freed: self.frees.get(&(firing.rule, ids)).copied(),
            rule: self.log.trace.profile.rules[firing.rule].0,
            bindings: self.binds_behind(kept.posts.iter().chain(&removed.posts), bindings),
            heads: Vec::from_iter(phrases.into_iter().flatten()).join(" and "),
            kept: kept.posts,
            removed: removed.posts,
        }
    }

    /// The events that have changed the variables of some posts.
    fn binds_behind<'a>(&self, posts: impl Iterator<Item = &'a usize>, bindings: &Bindings) -> Vec<usize> {
        let mut binds = Vec::new();
        for &var in posts.filter_map(|post| self.variables.get(post)).flatten() {
            for changed in bindings.changes_behind(var) {
                binds.extend(self.binds.get(&bindings.age(changed)));
            }
        }
        binds.sort_unstable();
        binds.dedup();
        binds
    }

    pub fn goal(&mut self, rule: &'static Rule) {
        self.cause = self.record(|_| Event::Fire {
            rule,
            freed: None,
            kept: Vec::new(),
            removed: Vec::new(),
            bindings: Vec::new(),
            heads: String::new(),
        });
    }

    pub fn bind(&mut self, var: u32, bindings: &Bindings) {
        let bind =
            self.record(|this| Event::Bind { text: Printer::new(bindings).change(var), cause: this.cause });
        if let Some(bind) = bind {
            self.binds.insert(bindings.age(var), bind);
        }
    }

    /// The body that is running has put an entry on the agenda.
    pub fn defer(&mut self, serial: u64) {
        if let Some(cause) = self.cause {
            self.deferrals.entry(serial).or_insert(cause);
        }
    }

    /// The body that is running has changed a group of an aggregate.
    pub fn regroup(&mut self, group: Handle) {
        if let Some(cause) = self.cause {
            self.regroupings.insert(group.id, cause);
        }
    }

    pub fn recall_regrouping(&mut self, group: Handle) {
        self.cause = self.regroupings.remove(&group.id);
    }

    /// An entry leaves the agenda.
    pub fn take_turn(&mut self, serial: u64) {
        self.cause = self.deferrals.remove(&serial);
    }

    /// Returns the firing that has left the choice, for [`Self::take_branch`].
    pub fn offer_choice(&mut self, branches: usize) -> Option<usize> {
        self.record(|this| Event::Choice { branches, cause: this.cause })?;
        self.cause
    }

    pub fn take_branch(&mut self, cause: Option<usize>) {
        // The choice may be from an earlier trace.
        self.cause = cause.filter(|&cause| cause < self.log.next_number());
    }

    pub fn fail(&mut self, error: &Error, is_caught: bool) -> Option<usize> {
        let cause = self.failing.unwrap_or(self.cause);
        self.record(|_| Event::Fail { message: error.to_string(), cause, is_caught })
    }

    /// A `try` in the body of the firing `cause` has been undone.
    pub fn catch(&mut self, failure: Option<usize>, cause: Option<usize>) {
        self.failing = None;
        self.cause = failure.and_then(|failure| self.record(|_| Event::Catch { failure, cause }));
    }

    pub fn free(&mut self, rule: usize, tuple: &[Handle], heads: impl FnOnce() -> String) {
        let free = self.record(|this| Event::Free {
            rule: this.log.trace.profile.rules[rule].0,
            heads: heads(),
            cause: this.cause,
        });
        if let Some(free) = free {
            self.frees.insert((rule, tuple.iter().map(|handle| handle.id).collect()), free);
        }
    }

    pub fn open_level(&mut self, mark: u64) {
        self.cause = None;
        self.failing = None;
        self.levels.push(LevelStart { mark, first_event: self.log.next_number(), sizes: self.sizes.clone() });
    }

    pub fn merge_level(&mut self, mark: u64) {
        self.levels.pop_if(|level| level.mark == mark);
    }

    /// The state has gone back to the start of a level. Returns `false` if that is older than the
    /// trace, which then knows nothing of the store.
    pub fn undo_level(&mut self, mark: u64) -> bool {
        self.levels.truncate(self.levels.partition_point(|level| level.mark <= mark));
        let Some(level) = self.levels.last() else {
            self.record(|_| Event::Backtrack { to: 0 });
            self.sizes.fill(0);
            self.cause = None;
            return false;
        };
        self.sizes.clone_from(&level.sizes);
        let to = level.first_event;
        let mut undone = self.log.trace.events.iter().skip(self.log.position(to));
        if undone.any(|event| !matches!(event, Event::Verdict(_))) {
            self.record(|_| Event::Backtrack { to });
        }
        true
    }

    pub fn node(&mut self, number: u64, parent: Option<u64>, decision: String) {
        let parent = parent.and_then(|parent| self.nodes.get(&parent).copied());
        if let Some(node) = self.record(|_| Event::Node { parent, decision }) {
            self.nodes.insert(number, node);
        }
    }

    pub fn verdict(&mut self, verdict: Verdict) {
        self.record(|_| Event::Verdict(verdict));
    }
}

/// The kept heads of a firing, or the removed ones.
#[derive(Default)]
struct HeadList {
    posts: Vec<usize>,
    texts: Vec<String>,
}

impl HeadList {
    fn phrase(&self, verb: &str) -> Option<String> {
        (!self.texts.is_empty()).then(|| format!("{verb} {}", self.texts.join(", ")))
    }
}
