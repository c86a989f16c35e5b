//! Narrowings that are listed first, since making them changes the store that they are read from.

use std::cell::Cell;
use std::thread::LocalKey;

use chr_runtime::__private::push_with;
use chr_runtime::Var;

use super::pool::{Buffer, Pool, Pooled};
use super::why::Why;
use crate::values::{Cut, Fact};

/// The arguments of a `narrow`.
type Request = (Var<i64>, Cut, Why);

/// Most lists stay empty, and those have no buffer.
#[derive(Default)]
pub(crate) struct Cuts(Option<Pooled<Vec<Request>>>);

/// Dropping an empty list is then no call.
impl Drop for Cuts {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        fn give_back(_: Pooled<Vec<Request>>) {}

        if let Some(list) = self.0.take() {
            give_back(list);
        }
    }
}

impl Cuts {
    /// The facts that follow from some of the items.
    #[inline(always)]
    pub fn of<T>(
        items: impl Iterator<Item = T>,
        follows: impl Fn(T) -> Option<(Var<i64>, Fact, Why)>,
    ) -> Self {
        let mut cuts = Self::default();
        for item in items {
            if let Some((var, fact, why)) = follows(item) {
                cuts.add(var, fact.into(), why);
            }
        }
        cuts
    }

    #[inline(always)]
    pub fn add(&mut self, var: Var<i64>, cut: Cut, why: Why) {
        let list: &mut Vec<_> = self.0.get_or_insert_with(Pooled::new);
        push_with(list, || (var, cut, why));
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = Request> {
        self.0.as_deref().map_or(&[][..], Vec::as_slice).iter().copied()
    }
}

impl Buffer for Vec<Request> {
    #[inline(always)]
    fn pool() -> &'static LocalKey<Pool<Self>> {
        thread_local!(static SPARE: Pool<Vec<Request>> = const { Cell::new(None) });
        &SPARE
    }

    fn empty() -> Self {
        Self::new()
    }

    #[inline(always)]
    fn clear(&mut self) {
        Vec::clear(self);
    }
}
