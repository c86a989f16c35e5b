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
pub(crate) struct Cuts(Pooled<Vec<Request>>);

impl Default for Cuts {
    #[inline(always)]
    fn default() -> Self {
        Self(Pooled::none())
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
        push_with(self.0.taken(), || (var, cut, why));
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = &Request> {
        self.0.get().map_or(&[][..], Vec::as_slice).iter()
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
