//! Tests that an answer does not depend on the order of posts, partners or wake-ups. See [`check()`].

mod finding;
mod judge;
mod random;
mod run;
mod variants;

use std::fmt::{self, Debug};

use crate::{Error, Handler};
pub use finding::{Finding, FindingKind};
use judge::Judge;
pub use random::Random;
use run::{Call, Ending, Order, Run};

const DEFAULT_ORDERS: u64 = 24;
const DEFAULT_ROUNDS: u64 = 40;
const DEFAULT_BUDGET: u64 = 100_000;
/// The events that a finding keeps of each of its runs.
const EVENTS: usize = 20_000;

/// Starts a test of some calls on clones of a handler.
///
/// It runs them in many orders, with partners and wake-ups shuffled too, and [audits](crate::State::audit)
/// each final store. If two runs end differently, it drops the calls that have no part in that, and the
/// error says where the runs part.
///
/// ```
/// use chr::prelude::*;
///
/// chr! {
///     handler race {
///         constraint p();
///         constraint q();
///         constraint r();
///         rules {
///             { p() && q() } <=> { r() } meet;
///             { p() }        <=> { true } leave;
///         }
///     }
/// }
///
/// let finding = chr::check(&Race::new()).call(|h| h.r()).call(|h| h.p()).call(|h| h.q()).run().unwrap_err();
/// assert_eq!(finding.calls(), ["p()", "q()"]);
/// ```
pub fn check<H: Handler + Clone>(handler: &H) -> Check<'_, H> {
    Check {
        handler,
        given: Vec::new(),
        generators: Vec::new(),
        judge: Judge::by_printing(),
        orders: DEFAULT_ORDERS,
        rounds: DEFAULT_ROUNDS,
        budget: DEFAULT_BUDGET,
        seed: 0,
    }
}

type Action<'a, H> = Box<dyn Fn(&mut H, &mut Random) -> Result<(), Error> + 'a>;

/// A test that [`check()`] has started. Add calls, and then [`run`](Self::run) it.
#[must_use = "a check does nothing until it is run"]
pub struct Check<'a, H> {
    handler: &'a H,
    given: Vec<Action<'a, H>>,
    /// Each with the number of calls that it makes in a round.
    generators: Vec<(usize, Action<'a, H>)>,
    judge: Judge<'a, H>,
    orders: u64,
    rounds: u64,
    budget: u64,
    seed: u64,
}

impl<'a, H: Handler + Clone> Check<'a, H> {
    /// Adds a call. What one call posts stays in its order, so give each post a call of its own.
    ///
    /// Make the variables that it uses before the check, so that every clone has them.
    pub fn call(mut self, call: impl Fn(&mut H) -> Result<(), Error> + 'a) -> Self {
        self.given.push(Box::new(move |handler, _| call(handler)));
        self
    }

    /// Adds a call for each of some items.
    pub fn calls<T: 'a>(
        self,
        items: impl IntoIterator<Item = T>,
        call: impl Fn(&mut H, &T) -> Result<(), Error> + Clone + 'a,
    ) -> Self {
        items.into_iter().fold(self, |check, item| {
            let call = call.clone();
            check.call(move |handler| call(handler, &item))
        })
    }

    /// Adds so many calls, which are drawn anew in each [round](Self::rounds). What `call` does must
    /// follow from the numbers that it draws, and not from the state of the handler.
    pub fn random_calls(
        mut self,
        count: usize,
        call: impl Fn(&mut H, &mut Random) -> Result<(), Error> + 'a,
    ) -> Self {
        self.generators.push((count, Box::new(call)));
        self
    }

    /// Says what counts as the answer. By default it is what the handler prints, whatever the order
    /// of the lines and the names of the unnamed variables. All runs that fail have the same answer.
    pub fn answer<T: PartialEq + Debug>(mut self, answer: impl Fn(&H) -> T + 'a) -> Self {
        self.judge = Judge::by(answer);
        self
    }

    /// Sets in how many orders the same calls are run. At first that is 24.
    pub fn orders(self, orders: u64) -> Self {
        Self { orders: orders.max(2), ..self }
    }

    /// Sets how often the random calls are drawn. At first that is 40.
    pub fn rounds(self, rounds: u64) -> Self {
        Self { rounds: rounds.max(1), ..self }
    }

    /// Sets the firings after which a call is taken never to end. At first that is 100,000.
    pub fn budget(self, firings: u64) -> Self {
        Self { budget: firings, ..self }
    }

    /// Seeds the orders and the random calls. At first the seed is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Runs the check. In a test, `unwrap` the result or return it: either prints the finding.
    pub fn run(self) -> Result<(), Finding> {
        let mut random = Random::new(self.seed);
        let rounds = if self.generators.is_empty() { 1 } else { self.rounds };
        let mut misuse = None;
        let mut has_answer = false;
        for _ in 0..rounds {
            let calls = self.draw(&mut random);
            let seed = random.seed();
            if let Some(trouble) = self.find_trouble(&calls, seed) {
                return Err(self.report(self.shrink(calls, trouble, seed)));
            }
            if !has_answer {
                let order = Order::given(&calls);
                has_answer = !matches!(self.perform(&order, 0).ending, Ending::Error(_));
                misuse.get_or_insert(order);
            }
        }
        match misuse.filter(|_| !has_answer) {
            Some(order) => Err(self.report(Trouble { kind: FindingKind::NoAnswer, orders: vec![order] })),
            None => Ok(()),
        }
    }

    fn draw(&self, random: &mut Random) -> Vec<Call<'_, H>> {
        let generated =
            self.generators.iter().flat_map(|(count, action)| std::iter::repeat_n(action, *count));
        self.given
            .iter()
            .chain(generated)
            .map(|action| Call { action: &**action, seed: random.seed() })
            .collect()
    }

    fn perform(&self, order: &Order<'_, H>, events: usize) -> Run<H> {
        Run::new(self.handler, order, self.budget, events)
    }

    /// The given order comes first, and then its reverse, since those are the easiest to read.
    fn find_trouble<'c>(&self, calls: &[Call<'c, H>], seed: u64) -> Option<Trouble<'c, H>> {
        let mut random = Random::new(seed);
        let mut first: Option<Run<H>> = None;
        for number in 0..self.orders {
            let order = match number {
                0 => Order::given(calls),
                1 => Order::reversed(calls),
                _ if number % 3 == 2 => Order::given(calls).with_shuffled_rules(&mut random),
                _ => Order::random(calls, &mut random).with_shuffled_rules(&mut random),
            };
            let run = self.perform(&order, 0);
            let (kind, orders) = match (&run.ending, &first) {
                (Ending::Endless(_), _) => (FindingKind::NoEnd, vec![order]),
                (Ending::MissedMatch(_), _) => (FindingKind::MissedMatch, vec![order]),
                (_, Some(first)) if !first.agrees_with(&run, &self.judge) => {
                    (FindingKind::TwoAnswers, vec![Order::given(calls), order])
                }
                _ => {
                    first.get_or_insert(run);
                    continue;
                }
            };
            return Some(Trouble { kind, orders });
        }
        None
    }

    /// Drops calls, many at a time and then one by one, for as long as the same kind of trouble stays.
    fn shrink<'c>(
        &self,
        mut calls: Vec<Call<'c, H>>,
        mut trouble: Trouble<'c, H>,
        seed: u64,
    ) -> Trouble<'c, H> {
        let mut stride = calls.len().div_ceil(2);
        while stride > 0 {
            let before = calls.len();
            let mut start = 0;
            while start < calls.len() {
                let fewer = [&calls[..start], &calls[(start + stride).min(calls.len())..]].concat();
                match self.find_trouble(&fewer, seed).filter(|found| found.kind == trouble.kind) {
                    Some(found) => (calls, trouble) = (fewer, found),
                    None => start += stride,
                }
            }
            stride = if stride == 1 && calls.len() < before { 1 } else { stride / 2 };
        }
        trouble
    }

    fn report(&self, trouble: Trouble<'_, H>) -> Finding {
        let account = |order: &Order<'_, H>| {
            let run = self.perform(order, EVENTS);
            let made = order.calls[..run.made].iter();
            run.account(
                made.map(|call| call.describe(self.handler, self.budget, EVENTS)).collect(),
                &self.judge,
            )
        };
        Finding::new(trouble.kind, trouble.orders.iter().map(account).collect())
    }
}

/// The orders that show it.
struct Trouble<'c, H> {
    kind: FindingKind,
    orders: Vec<Order<'c, H>>,
}

impl<H> Debug for Check<'_, H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Check")
            .field("orders", &self.orders)
            .field("seed", &self.seed)
            .finish_non_exhaustive()
    }
}
