//! A user's own aggregates.

use std::marker::PhantomData;

use super::{Accumulator, are_equal};
use crate::stores::Change;

/// An aggregate of your own over items of type `T`. A rule names it by its type, as in
/// `let M = Mean(Score for mark(Pupil, Score))`.
///
/// The handler starts each group from the default, and calls `add` and `remove` as constraints come and
/// go. Backtracking calls them too, so the value must depend on the items alone, whatever their order.
///
/// ```
/// use chr_runtime::{Aggregate, Handler, chr};
///
/// #[derive(Clone, Default)]
/// struct Mean {
///     total: u64,
///     count: u64,
/// }
///
/// impl Aggregate<u32> for Mean {
///     type Value = Option<u64>;
///
///     fn add(&mut self, score: u32) {
///         self.total += u64::from(score);
///         self.count += 1;
///     }
///
///     fn remove(&mut self, score: u32) {
///         self.total -= u64::from(score);
///         self.count -= 1;
///     }
///
///     fn value(&self) -> Option<u64> {
///         self.total.checked_div(self.count)
///     }
/// }
///
/// chr! {
///     handler school {
///         constraint mark(pupil: u32, score: u32);
///         #[derived] constraint average(pupil: u32, score: u64);
///         rules { { mark(P, _) && let Some(M) = Mean(S for mark(P, S)) } ==> { average(P, M) }; }
///     }
/// }
///
/// let mut h = School::new();
/// h.mark(1, 60)?;
/// h.mark(1, 80)?;
/// assert!(h.store().average().eq([(&1, &70)]));
/// # Ok::<(), chr_runtime::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an aggregate of `{T}`",
    note = "implement `chr::Aggregate<{T}>` for it"
)]
pub trait Aggregate<T>: Clone + Default + Send + Sync + 'static {
    /// What the pattern of the `let` gets.
    type Value: Clone + PartialEq + Send + Sync + 'static;

    /// Counts the item of a constraint that has been stored.
    fn add(&mut self, item: T);

    /// Takes back the item of a constraint that has been removed. That item has been added before.
    fn remove(&mut self, item: T);

    /// The value for the items that have been added and not removed.
    fn value(&self) -> Self::Value;
}

#[derive(Clone)]
pub struct Custom<A, T>(A, PhantomData<fn(T)>);

impl<A: Aggregate<T>, T> Custom<A, T> {
    /// For code that never runs, and only gives the types.
    pub fn with_item(aggregate: A, item: T) -> (Self, T) {
        (Self(aggregate, PhantomData), item)
    }
}

impl<A: Aggregate<T>, T: Clone> Accumulator for Custom<A, T> {
    type Item = T;
    type Value = A::Value;

    fn new() -> Self {
        Self(A::default(), PhantomData)
    }

    fn apply(&mut self, change: Change, _: u64, item: T) -> bool {
        match change {
            Change::Added => self.0.add(item),
            Change::Removed => self.0.remove(item),
        }
        true
    }

    fn value(&self) -> Option<A::Value> {
        Some(self.0.value())
    }

    fn is_same(a: &A::Value, b: &A::Value) -> bool {
        are_equal(a, b)
    }
}
