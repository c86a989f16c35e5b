//! One run of some calls, in one order.

use std::sync::{Arc, Mutex, PoisonError};

use chr_runtime::__private::Searchable;
use chr_runtime::trace::Event;

use super::finding::Account;
use super::judge::Judge;
use super::random::Random;
use crate::{Error, ErrorKind, Handler};

/// It does the same each time, since its random numbers come from the same seed.
pub struct Call<'c, H> {
    pub action: &'c dyn Fn(&mut H, &mut Random) -> Result<(), Error>,
    pub seed: u64,
}

impl<H> Clone for Call<'_, H> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<H> Copy for Call<'_, H> {}

pub struct Order<'c, H> {
    pub calls: Vec<Call<'c, H>>,
    /// The seed for partners and wake-ups, if they are shuffled.
    shuffle: Option<u64>,
}

impl<'c, H> Order<'c, H> {
    pub fn given(calls: &[Call<'c, H>]) -> Self {
        Self { calls: calls.to_vec(), shuffle: None }
    }

    pub fn reversed(calls: &[Call<'c, H>]) -> Self {
        Self { calls: calls.iter().rev().copied().collect(), shuffle: None }
    }

    pub fn random(calls: &[Call<'c, H>], random: &mut Random) -> Self {
        let mut order = Self::given(calls);
        (1..calls.len()).for_each(|last| order.calls.swap(last, random.below(last + 1)));
        order
    }

    pub fn with_shuffled_rules(self, random: &mut Random) -> Self {
        Self { shuffle: Some(random.seed()), ..self }
    }
}

/// A run stops at the first call that returns an error.
pub enum Ending {
    Answer,
    Failure(Error),
    /// It has passed its budget, or the limit on recursion.
    Endless(Error),
    MissedMatch(Error),
    Error(Error),
}

pub struct Run<H> {
    pub handler: H,
    pub ending: Ending,
    /// How many of the calls it has made.
    pub made: usize,
    is_shuffled: bool,
}

impl<H: Handler + Clone> Run<H> {
    pub fn new(start: &H, order: &Order<'_, H>, budget: u64, events: usize) -> Self {
        let mut handler = traced_clone(start, budget, events);
        if let Some(seed) = order.shuffle {
            let random = Mutex::new(Random::new(seed));
            let dice = move |count| random.lock().unwrap_or_else(PoisonError::into_inner).below(count);
            H::shuffle(&mut handler, Arc::new(dice));
        }
        let mut made = 0;
        let outcome = order.calls.iter().try_for_each(|call| {
            made += 1;
            (call.action)(&mut handler, &mut Random::new(call.seed))
        });
        let ending = match outcome {
            Ok(()) => (*handler).audit().map_or_else(Ending::MissedMatch, |()| Ending::Answer),
            Err(error) if error.is_failure() => Ending::Failure(error),
            Err(error) if matches!(error.kind(), ErrorKind::Budget | ErrorKind::Recursion) => {
                Ending::Endless(error)
            }
            Err(error) => Ending::Error(error),
        };
        Self { handler, ending, made, is_shuffled: order.shuffle.is_some() }
    }

    pub fn agrees_with(&self, other: &Self, judge: &Judge<'_, H>) -> bool {
        match (&self.ending, &other.ending) {
            (Ending::Answer, Ending::Answer) => judge.are_same(&self.handler, &other.handler),
            (Ending::Failure(_), Ending::Failure(_)) => true,
            (Ending::Error(a), Ending::Error(b)) => a.kind() == b.kind(),
            _ => false,
        }
    }

    /// What a finding says of it.
    pub fn account(mut self, calls: Vec<String>, judge: &Judge<'_, H>) -> Account {
        let answer = match &self.ending {
            Ending::Answer => judge.show(&self.handler),
            Ending::Failure(error) => format!("false: {error}"),
            Ending::Endless(error) | Ending::MissedMatch(error) | Ending::Error(error) => error.to_string(),
        };
        let trace = Handler::take_trace(&mut self.handler);
        Account { calls, answer, is_shuffled: self.is_shuffled, trace }
    }
}

impl<H: Handler + Clone> Call<'_, H> {
    /// A call is a closure, so it goes by what it posts. It is run alone for that, or else other
    /// calls' equations would make it read differently in each order.
    pub fn describe(self, start: &H, budget: u64, events: usize) -> String {
        let mut handler = traced_clone(start, budget, events);
        let known = (*handler).trace().map_or(0, |trace| trace.events().len());
        // The trace has its posts whether or not it succeeds.
        let _ = (self.action)(&mut handler, &mut Random::new(self.seed));
        (*handler).trace().map_or_else(String::new, |trace| posts_of_host(&trace.events()[known..]))
    }
}

fn traced_clone<H: Handler + Clone>(start: &H, budget: u64, events: usize) -> H {
    let mut handler = start.clone();
    Handler::set_firing_budget(&mut handler, Some(budget));
    Handler::start_trace(&mut handler, events);
    handler
}

fn posts_of_host(events: &[Event]) -> String {
    let texts = events.iter().filter_map(|event| match event {
        Event::Post { text, cause: None, .. } | Event::Bind { text, cause: None, .. } => Some(text.clone()),
        Event::Fire { rule, kept, removed, .. } if kept.is_empty() && removed.is_empty() => {
            Some(format!("{}()", rule.name()))
        }
        Event::Fire { rule, heads, .. } if rule.source().starts_with("#[removable]") => {
            Some(heads.replacen("removes", "remove", 1))
        }
        _ => None,
    });
    let texts: Vec<String> = texts.collect();
    if texts.is_empty() { "a call that has added nothing".to_owned() } else { texts.join(" && ") }
}
