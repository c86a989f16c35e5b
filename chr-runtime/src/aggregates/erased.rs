//! An accumulator for items whose type only rustc knows, so that no struct can name it.
//!
//! The code of the rule knows the type, as a [`Kind`]. It wraps each item, and unwraps the value.

use std::any::Any;
use std::sync::Arc;

use super::Accumulator;
use crate::stores::Change;

const ONE_TYPE: &str = "an aggregate has one type throughout its rule";

#[diagnostic::on_unimplemented(
    message = "this aggregate keeps values of type `{Self}`, so that must be `Send + Sync + 'static`",
    label = "cannot be kept",
    note = "`min`, `max` and `collect` take any type, if the expression is a whole argument of one of the \
            handler's own constraints"
)]
pub trait Keepable: Send + Sync + 'static {}

#[diagnostic::do_not_recommend]
impl<T: Send + Sync + 'static> Keepable for T {}

type AnyArc = Arc<dyn Any + Send + Sync>;

fn unwrap<T: Clone + Keepable>(any: AnyArc) -> T {
    Arc::unwrap_or_clone(any.downcast().expect(ONE_TYPE))
}

/// For an accumulator with items of type `T`, and a value of type `V`.
pub struct Kind<T, V> {
    pub wrap: fn(T) -> AnyItem,
    pub read: fn(AnyValue) -> V,
}

impl<T, V> Clone for Kind<T, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T, V> Copy for Kind<T, V> {}

/// The closure is never called.
#[inline(always)]
pub fn kind_of<A, T: Keepable>(_: impl FnOnce() -> (A, T)) -> Kind<T, A::Value>
where
    A: Accumulator<Item = T, Value: Keepable> + Keepable,
{
    Kind { wrap: |item| AnyItem { item: Arc::new(item), start: || Box::new(A::new()) }, read: read::<A> }
}

fn read<A: Accumulator<Value: Keepable>>(value: AnyValue) -> A::Value {
    value.0.map_or_else(of_nothing::<A>, |(value, _)| unwrap(value))
}

fn of_nothing<A: Accumulator>() -> A::Value {
    A::new().value().expect("an empty aggregate does not overflow")
}

#[derive(Clone)]
pub struct AnyItem {
    item: AnyArc,
    start: fn() -> Box<dyn AnyAccumulator>,
}

/// `None` for that of a group that has never had a member.
#[derive(Clone)]
pub struct AnyValue(Option<(AnyArc, IsSame)>);

type IsSame = fn(&AnyValue, &AnyValue) -> bool;

trait AnyAccumulator: Send + Sync {
    fn apply_any(&mut self, change: Change, member: u64, item: AnyArc) -> bool;
    fn any_value(&self) -> Option<AnyValue>;
    fn duplicate(&self) -> Box<dyn AnyAccumulator>;
}

impl<A: Accumulator<Item: Keepable, Value: Keepable> + Keepable> AnyAccumulator for A {
    fn apply_any(&mut self, change: Change, member: u64, item: AnyArc) -> bool {
        self.apply(change, member, unwrap(item))
    }

    fn any_value(&self) -> Option<AnyValue> {
        let is_same: IsSame = |a, b| {
            let [a, b] = [a, b].map(|value| read::<A>(value.clone()));
            A::is_same(&a, &b)
        };
        Some(AnyValue(Some((Arc::new(self.value()?), is_same))))
    }

    fn duplicate(&self) -> Box<dyn AnyAccumulator> {
        Box::new(self.clone())
    }
}

/// It learns its type from its first item.
pub struct Erased(Option<Box<dyn AnyAccumulator>>);

impl Clone for Erased {
    fn clone(&self) -> Self {
        Self(self.0.as_ref().map(|inner| inner.duplicate()))
    }
}

impl Accumulator for Erased {
    type Item = AnyItem;
    type Value = AnyValue;

    fn new() -> Self {
        Self(None)
    }

    fn apply(&mut self, change: Change, member: u64, AnyItem { item, start }: AnyItem) -> bool {
        self.0.get_or_insert_with(start).apply_any(change, member, item)
    }

    fn value(&self) -> Option<AnyValue> {
        self.0.as_ref().map_or(Some(AnyValue(None)), |inner| inner.any_value())
    }

    fn is_same(a: &AnyValue, b: &AnyValue) -> bool {
        a.0.as_ref().or(b.0.as_ref()).is_none_or(|(_, is_same)| is_same(a, b))
    }
}
