//! A value inside an argument, such as a field, as a part of a key.

use super::columns::{Equality, KeyColumn};
use crate::terms::{Bindings, Depth, Key};

/// Finds the value and passes it to [`hash_projected`]. `None` if the argument has another shape,
/// or none yet.
type Find<R, E> = fn(&Bindings, &R, &mut Key<'_>) -> Option<E>;

/// It hands the equality back, so that the type of a `Find` names it.
#[inline(always)]
pub fn hash_projected<E: Equality>(equality: E, value: &E::Value, key: &mut Key<'_>) -> E {
    E::hash(value, key);
    equality
}

/// The rows without such a value are filed under this, away from the small keys that are often sought.
const ABSENT: u64 = 0xa5a5_a5a5_a5a5_a5a5;

pub struct Projection<R, E: Equality> {
    /// How many layers of patterns are around the value.
    layers: u16,
    find: Find<R, E>,
}

impl<R, E: Equality> Projection<R, E> {
    #[inline(always)]
    pub fn new(layers: u16, find: Find<R, E>) -> Self {
        Self { layers, find }
    }

    #[inline(always)]
    pub fn equality(self) -> E {
        E::NEW
    }
}

impl<R, E: Equality> KeyColumn<R> for Projection<R, E> {
    #[inline(always)]
    fn hash(self, row: &R, key: &mut Key<'_>) {
        if (self.find)(key.bindings(), row, key).is_none() {
            key.plain(&ABSENT);
        }
    }

    #[inline(always)]
    fn is_key(&self) -> bool {
        E::IS_KEY
    }

    #[inline(always)]
    fn agrees_with_operator(&self) -> bool {
        E::agrees_with_operator()
    }

    #[inline(always)]
    fn is_integer(&self) -> bool {
        E::is_integer()
    }

    #[inline(always)]
    fn depth(&self) -> Depth {
        Depth::layers(self.layers).plus(E::depth())
    }
}
