//! The tuples for which a propagation rule has fired.

use super::{Handle, Store};

/// The history of one rule with `K` heads. Nothing is done when a constraint dies: its tuples are
/// swept out whenever the history has doubled, so memory follows the live store.
#[derive(Clone)]
pub struct History<const K: usize> {
    pub tuples: Store<[Handle; K], 1>,
    pub(crate) sweep_at: usize,
}

impl<const K: usize> History<K> {
    pub fn new(number: u32) -> Self {
        Self { tuples: Store::new(number), sweep_at: 1024 }
    }
}
