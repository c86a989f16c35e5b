//! Tells the recorder what the machine does.

use hashbrown::HashMap;

use super::{Halt, Machine, Rules, Step};
use crate::error::Error;
use crate::rule::Rule;
use crate::stores::{Handle, Row};
use crate::terms::{Printer, Value};
use crate::trace::recorder::{Active, Recorder};
use crate::trace::{Counts, Event, Profile, Trace, Verdict};

impl<S: Rules> Machine<S> {
    #[inline(always)]
    pub fn is_traced(&self) -> bool {
        self.recorder.is_some()
    }

    pub(crate) fn start_trace(&mut self, limit: usize) {
        let profile = Profile {
            rules: S::RULES.iter().map(|rule| (*rule, Counts::default())).collect(),
            peaks: S::CONSTRAINTS.iter().map(|(name, _)| (*name, 0)).collect(),
        };
        let fuel = self.recorder.take().map_or_else(|| std::mem::take(&mut self.fuel), |old| old.fuel);
        self.recorder = Some(Box::new(Recorder {
            trace: Trace { handler: S::NAME, events: Vec::new(), limit, is_cut: false, profile },
            fuel,
            cause: None,
            active: Active::default(),
            failing: None,
            sizes: Vec::new(),
            levels: Vec::new(),
            posts: HashMap::new(),
            deferrals: HashMap::new(),
            binds: HashMap::new(),
            nodes: HashMap::new(),
            variables: HashMap::new(),
        }));
        self.trace_store();
    }

    pub(crate) fn take_trace(&mut self) -> Option<Trace> {
        let recorder = self.recorder.take()?;
        self.fuel = recorder.fuel;
        Some(recorder.trace)
    }

    /// Takes what is in the store as posted by the host.
    fn trace_store(&mut self) {
        let Some(recorder) = &mut self.recorder else { return };
        (recorder.sizes, recorder.cause) = (vec![0; S::CONSTRAINTS.len()], None);
        self.rules.each(&mut |store, handle, row| {
            let post = recorder.post(store as usize, row, &self.bindings);
            recorder.posts.extend(post.map(|post| (handle.id, post)));
        });
    }

    /// Posts a constraint.
    #[cold]
    pub fn traced_post<R: Row>(
        &mut self,
        constraint: usize,
        row: R,
        activate: fn(&mut Self, R, Handle) -> Step,
    ) -> Step {
        let post =
            self.recorder.as_mut().and_then(|recorder| recorder.post(constraint, &row, &self.bindings));
        let mut row = Some(row);
        self.while_active(Active { constraint, post, ..Active::default() }, &mut |machine| {
            row.take().map_or(Ok(()), |row| activate(machine, row, Handle::UNSTORED))
        })
    }

    /// A last post has taken the place of the active constraint.
    #[cold]
    pub fn trace_last_post<R: Row>(&mut self, constraint: usize, row: R) -> R {
        if let Some(recorder) = &mut self.recorder {
            recorder.active = Active {
                constraint,
                post: recorder.post(constraint, &row, &self.bindings),
                ..Active::default()
            };
        }
        row
    }

    #[cold]
    pub(crate) fn traced_resume(&mut self, store: u16, handle: Handle) -> Step {
        let (Some(recorder), Some(row)) = (&mut self.recorder, self.rules.row(store.into(), handle)) else {
            return Ok(());
        };
        let post = recorder.posts.get(&handle.id).copied();
        post.and_then(|constraint| {
            recorder.record(|_| Event::Wake { constraint, text: row.text(&mut Printer::new(&self.bindings)) })
        });
        self.while_active(
            Active { constraint: store.into(), post, handle: Some(handle), tried: 0 },
            &mut |machine| S::resume(machine, store, handle),
        )
    }

    fn while_active(&mut self, active: Active, run: &mut dyn FnMut(&mut Self) -> Step) -> Step {
        let outer = self
            .recorder
            .as_mut()
            .map(|recorder| (std::mem::replace(&mut recorder.active, active), recorder.cause));
        let step = run(self);
        if let (Some(recorder), Some(outer)) = (&mut self.recorder, outer) {
            let Active { constraint, handle, .. } = recorder.active;
            if step.is_err() {
                recorder.failing.get_or_insert(recorder.cause);
            } else if handle.is_none_or(|handle| self.rules.row(constraint as u32, handle).is_some()) {
                recorder.count_tries(S::CONSTRAINTS, usize::MAX);
            }
            (recorder.active, recorder.cause) = outer;
        }
        step
    }

    #[cold]
    pub fn trace_stored(&mut self, handle: Handle) {
        if let Some(recorder) = &mut self.recorder {
            recorder.active.handle = Some(handle);
            recorder.posts.extend(recorder.active.post.map(|post| (handle.id, post)));
        }
    }

    /// A firing for which the machine has no fuel. `heads` has the constraint, the handle and
    /// whether it is removed for each; that at `active` is at this one of its occurrences.
    #[cold]
    pub fn fire_slowly(
        &mut self,
        [rule, occurrence, active]: [usize; 3],
        heads: &[(usize, Handle, bool)],
    ) -> Step {
        let Some(recorder) = self.recorder.as_mut().filter(|recorder| recorder.fuel > 0) else {
            return Err(self.blame.on(S::RULES[rule], Halt::Budget));
        };
        recorder.fuel -= 1;
        recorder.count_tries(S::CONSTRAINTS, occurrence + 1);
        recorder.trace.profile.rules[rule].1.firings += 1;
        heads
            .iter()
            .filter(|head| head.2)
            .for_each(|head| recorder.sizes[head.0] = recorder.sizes[head.0].saturating_sub(1));
        if heads[active].2 {
            recorder.active.tried = usize::MAX;
        }
        recorder.cause = recorder.record(|this| {
            let post = |head: usize| {
                if head == active { this.active.post } else { this.posts.get(&heads[head].1.id).copied() }
            };
            let [kept, removed]: [Vec<usize>; 2] = [false, true].map(|removed| {
                (0..heads.len()).filter(|&head| heads[head].2 == removed).filter_map(post).collect()
            });
            let variables = kept.iter().chain(&removed).filter_map(|post| this.variables.get(post)).flatten();
            let changed = variables
                .flat_map(|&var| self.bindings.path(var))
                .filter(|(_, value)| !matches!(value, Value::Unbound));
            let mut bindings: Vec<usize> =
                changed.filter_map(|(var, _)| this.binds.get(&var).copied()).collect();
            bindings.sort_unstable();
            bindings.dedup();
            let mut printer = Printer::new(&self.bindings);
            let mut text = |head: usize| match self.rules.row(heads[head].0 as u32, heads[head].1) {
                Some(row) => row.text(&mut printer),
                None => post(head).map(|post| this.trace.text(post)).unwrap_or_default(),
            };
            let parts = [("keeps", false), ("removes", true)].into_iter().filter_map(|(verb, removed)| {
                let texts: Vec<_> =
                    (0..heads.len()).filter(|&head| heads[head].2 == removed).map(&mut text).collect();
                (!texts.is_empty()).then(|| format!("{verb} {}", texts.join(", ")))
            });
            Event::Fire {
                rule: S::RULES[rule],
                kept,
                removed,
                bindings,
                heads: parts.collect::<Vec<_>>().join(" and "),
            }
        });
        Ok(())
    }

    pub(crate) fn trace_goal(&mut self, rule: &'static Rule) {
        if let Some(recorder) = &mut self.recorder {
            recorder.cause = recorder.record(|_| Event::Fire {
                rule,
                kept: Vec::new(),
                removed: Vec::new(),
                bindings: Vec::new(),
                heads: String::new(),
            });
        }
    }

    /// The variables that have changed since `start`.
    #[cold]
    pub(crate) fn trace_bindings(&mut self, start: usize) {
        let Some(recorder) = &mut self.recorder else { return };
        for &var in &self.bindings.changed[start..] {
            let bind = recorder.record(|this| Event::Bind {
                text: Printer::new(&self.bindings).change(var),
                cause: this.cause,
            });
            recorder.binds.extend(bind.map(|bind| (var, bind)));
        }
    }

    /// The newest entry of the agenda comes from the body that is running.
    #[cold]
    pub fn trace_deferral(&mut self) {
        if let Some(recorder) = &mut self.recorder {
            recorder.cause.map(|cause| *recorder.deferrals.entry(self.agenda.posted()).or_insert(cause));
        }
    }

    #[cold]
    pub(crate) fn trace_turn(&mut self, serial: u64) {
        if let Some(recorder) = &mut self.recorder {
            recorder.cause = recorder.deferrals.remove(&serial);
        }
    }

    /// Returns the firing that has left the choice, for [`Self::trace_branch`].
    pub(crate) fn trace_choice(&mut self, branches: usize) -> Option<usize> {
        let recorder = self.recorder.as_mut()?;
        recorder.record(|this| Event::Choice { branches, cause: this.cause })?;
        recorder.cause
    }

    pub(crate) fn trace_branch(&mut self, cause: Option<usize>) {
        if let Some(recorder) = &mut self.recorder {
            recorder.cause = cause.filter(|&cause| cause < recorder.trace.events.len());
        }
    }

    #[cold]
    pub(crate) fn trace_error(&mut self, error: &Error) {
        if let Some(recorder) = &mut self.recorder {
            recorder.record(|this| Event::Fail {
                message: error.to_string(),
                cause: this.failing.unwrap_or(this.cause),
            });
        }
    }

    #[cold]
    pub(crate) fn trace_level(&mut self, mark: u64) {
        if let Some(recorder) = &mut self.recorder {
            (recorder.cause, recorder.failing) = (None, None);
            recorder.levels.push((mark, recorder.trace.events.len(), recorder.sizes.clone()));
        }
    }

    #[cold]
    pub(crate) fn trace_merge(&mut self, mark: u64) {
        if let Some(recorder) = &mut self.recorder {
            recorder.levels.pop_if(|level| level.0 == mark);
        }
    }

    /// The state has gone back to the start of a level.
    #[cold]
    pub(crate) fn trace_undo(&mut self, mark: u64) {
        let Some(recorder) = &mut self.recorder else { return };
        recorder.levels.truncate(recorder.levels.partition_point(|level| level.0 <= mark));
        let Some((_, to, sizes)) = recorder.levels.last().cloned() else {
            // The level is older than the trace.
            recorder.record(|_| Event::Backtrack { to: 0 });
            self.trace_store();
            return self.trace_level(mark);
        };
        recorder.sizes = sizes;
        if recorder.trace.events.iter().skip(to).any(|event| !matches!(event, Event::Verdict(_))) {
            recorder.record(|_| Event::Backtrack { to });
        }
    }

    pub fn trace_node(&mut self, number: u64, parent: Option<u64>, decision: String) {
        if let Some(recorder) = &mut self.recorder {
            let node = recorder.record(|this| Event::Node {
                parent: parent.and_then(|parent| this.nodes.get(&parent).copied()),
                decision,
            });
            recorder.nodes.extend(node.map(|node| (number, node)));
        }
    }

    pub fn trace_verdict(&mut self, verdict: Verdict) {
        self.recorder.as_mut().and_then(|recorder| recorder.record(|_| Event::Verdict(verdict)));
    }

    pub(crate) fn why(&self, constraint: &str) -> Option<String> {
        let (recorder, mut printer, mut found) =
            (self.recorder.as_ref()?, Printer::new(&self.bindings), None);
        self.rules.each(&mut |_, handle, row| {
            if found.is_none() && row.text(&mut printer) == constraint {
                found = recorder.posts.get(&handle.id).copied();
            }
        });
        found.map(|post| recorder.trace.why(post))
    }
}
