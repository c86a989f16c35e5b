//! Buffers that a thread uses again and again, since a run is too short to allocate in.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::thread::LocalKey;

/// The spare buffers of one type, each with the next.
pub(crate) type Pool<T> = Cell<Option<Box<Spare<T>>>>;

pub(crate) struct Spare<T> {
    buffer: T,
    next: Option<Box<Spare<T>>>,
}

pub(crate) trait Buffer: Sized + 'static {
    fn pool() -> &'static LocalKey<Pool<Self>>;

    fn empty() -> Self;

    fn clear(&mut self);
}

/// A buffer that goes back to its thread's pool when it is dropped.
pub(crate) struct Pooled<T: Buffer>(Option<Box<Spare<T>>>);

/// Rules can nest deeply, and each level has a buffer. A list that long must not be dropped by recursion.
impl<T> Drop for Spare<T> {
    fn drop(&mut self) {
        while let Some(mut next) = self.next.take() {
            self.next = next.next.take();
        }
    }
}

impl<T: Buffer> Pooled<T> {
    #[inline(always)]
    pub fn new() -> Self {
        let take = |pool: &Pool<T>| {
            let mut spare = pool.take()?;
            std::mem::forget(pool.replace(spare.next.take()));
            Some(spare)
        };
        Self(Some(T::pool().try_with(take).ok().flatten().unwrap_or_else(Self::allocate)))
    }

    /// It has no buffer until [`taken`](Self::taken), and must not be dereferenced before.
    #[inline(always)]
    pub fn none() -> Self {
        Self(None)
    }

    #[inline(always)]
    pub fn get(&self) -> Option<&T> {
        self.0.as_ref().map(|spare| &spare.buffer)
    }

    #[inline(always)]
    pub fn taken(&mut self) -> &mut T {
        if self.0.is_none() {
            *self = Self::new();
        }
        self
    }

    #[inline]
    fn give_back(mut spare: Box<Spare<T>>) {
        spare.buffer.clear();
        // While the thread is ending, it is freed like anything else. What is forgotten here is `None`.
        let _ = T::pool().try_with(|pool| {
            std::mem::forget(std::mem::replace(&mut spare.next, pool.take()));
            std::mem::forget(pool.replace(Some(spare)));
        });
    }

    #[cold]
    fn allocate() -> Box<Spare<T>> {
        Box::new(Spare { buffer: T::empty(), next: None })
    }
}

impl<T: Buffer> Deref for Pooled<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0.as_ref().expect("only `drop` takes the buffer").buffer
    }
}

impl<T: Buffer> DerefMut for Pooled<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0.as_mut().expect("only `drop` takes the buffer").buffer
    }
}

impl<T: Buffer> Drop for Pooled<T> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(spare) = self.0.take() {
            Self::give_back(spare);
        }
    }
}
