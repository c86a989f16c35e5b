//! A queue that pushes as fast as a vector does.

use crate::vec::push_with;

#[derive(Clone)]
pub struct Queue<T> {
    /// Those before `front` have been taken.
    items: Vec<Option<T>>,
    front: usize,
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self { items: Vec::new(), front: 0 }
    }
}

impl<T> Queue<T> {
    #[inline(always)]
    pub fn push(&mut self, item: impl FnOnce() -> T) {
        if self.items.len() == self.items.capacity() {
            self.make_room();
        }
        push_with(&mut self.items, || Some(item()));
    }

    #[cold]
    fn make_room(&mut self) {
        self.items.drain(..std::mem::take(&mut self.front));
        self.items.reserve(self.items.len().max(4));
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<T> {
        let item = self.items.get_mut(self.front)?.take();
        self.front += 1;
        item
    }

    /// Takes the newest, if it passes a test.
    #[inline]
    pub fn pop_newest_if(&mut self, test: impl FnOnce(&T) -> bool) -> Option<T> {
        self.items.pop_if(|item| item.as_ref().is_some_and(test))?
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.front == self.items.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.items.iter().flatten()
    }

    pub fn capacity(&self) -> usize {
        self.items.capacity()
    }

    pub fn shrink(&mut self) {
        self.items.drain(..std::mem::take(&mut self.front));
        self.items.shrink_to_fit();
    }
}
