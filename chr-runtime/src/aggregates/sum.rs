//! `sum`.

use std::any::Any;
use std::ops::{Add, Sub};

use super::exact_sum::ExactSum;
use super::{Accumulator, are_equal};
use crate::stores::Change;

#[diagnostic::on_unimplemented(
    message = "`sum` cannot add up `{Self}`",
    label = "this is `{Self}`",
    note = "it takes a number, or a type with `+`, `-`, `==` and a `Default` that is zero"
)]
pub trait Summand: Add<Output = Self> + Sub<Output = Self> + PartialEq + Default + Clone + 'static {}

#[diagnostic::do_not_recommend]
impl<T: Add<Output = T> + Sub<Output = T> + PartialEq + Default + Clone + 'static> Summand for T {}

/// The type may be generic, so it is told from the primitive ones at run time. An optimised build knows.
#[derive(Clone)]
pub struct Sum<T> {
    /// For an integer, it wraps. A float does not use it.
    total: T,
    /// How often it has wrapped upward, less how often downward. So the sum can pass through values that
    /// its type does not have.
    wraps: i64,
    floats: Option<Box<ExactSum>>,
}

impl<T: Summand> Accumulator for Sum<T> {
    type Item = T;
    type Value = T;

    fn new() -> Self {
        Self { total: T::default(), wraps: 0, floats: None }
    }

    fn apply(&mut self, change: Change, _: u64, item: T) -> bool {
        let is_zero = item == T::default();
        if let Some(float) = as_float(&item) {
            self.floats.get_or_insert_default().apply(change, float);
        } else if let Some(wraps) = apply_to_integer(change, &mut self.total, &item) {
            self.wraps += wraps;
        } else if !is_zero {
            self.total = match change {
                Change::Added => self.total.clone() + item,
                Change::Removed => self.total.clone() - item,
            };
        }
        !is_zero
    }

    fn value(&self) -> Option<T> {
        let mut total = self.total.clone();
        if let Some(floats) = &self.floats {
            set_float(&mut total, floats.rounded());
        }
        (self.wraps == 0).then_some(total)
    }

    fn is_same(a: &T, b: &T) -> bool {
        are_equal(a, b)
    }
}

#[inline(always)]
fn as_float(item: &dyn Any) -> Option<f64> {
    item.downcast_ref::<f64>().copied().or_else(|| item.downcast_ref::<f32>().copied().map(f64::from))
}

#[inline(always)]
fn set_float(total: &mut dyn Any, value: f64) {
    if let Some(total) = total.downcast_mut::<f64>() {
        *total = value;
    } else if let Some(total) = total.downcast_mut::<f32>() {
        *total = value as f32;
    }
}

/// `None` unless the two are integers. Otherwise the total has wrapped so many times.
#[inline(always)]
fn apply_to_integer(change: Change, total: &mut dyn Any, item: &dyn Any) -> Option<i64> {
    macro_rules! integers {
        ($($integer:ty),*) => {$(
            if let Some((total, &item)) = total.downcast_mut::<$integer>().zip(item.downcast_ref::<$integer>()) {
                let has_wrapped;
                (*total, has_wrapped) = match change {
                    Change::Added => total.overflowing_add(item),
                    Change::Removed => total.overflowing_sub(item),
                };
                let direction = if (item > 0) == (change == Change::Added) { 1 } else { -1 };
                return Some(if has_wrapped { direction } else { 0 });
            }
        )*};
    }
    integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize);
    None
}
