//! Deferred constraints that wait for their turn.

use std::cmp::Ordering;
use std::collections::{BinaryHeap, VecDeque};

/// The types that a priority may have.
#[diagnostic::on_unimplemented(
    message = "a priority is an integer of up to 64 bits, but this is `{Self}`",
    label = "not a priority"
)]
pub trait Priority {
    fn rank(self) -> i128;
}

macro_rules! priorities {
    ($($type:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl Priority for $type {
            #[inline]
            fn rank(self) -> i128 {
                self as i128
            }
        }
    )*};
}

priorities!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);

/// The priorities from 0 up to this have a queue each; the others share a heap.
const QUEUES: usize = 8;

#[derive(Clone)]
pub struct Agenda<T> {
    queues: [VecDeque<(u64, T)>; QUEUES],
    /// A bit for each queue that is not empty.
    occupied: u8,
    heap: BinaryHeap<Entry<T>>,
    posted: u64,
}

impl<T> Agenda<T> {
    pub(crate) fn new() -> Self {
        Self { queues: Default::default(), occupied: 0, heap: BinaryHeap::new(), posted: 0 }
    }

    #[inline]
    pub fn push(&mut self, priority: i128, item: T) {
        self.posted += 1;
        if (0..QUEUES as i128).contains(&priority) {
            self.queues[priority as usize].push_back((self.posted, item));
            self.occupied |= 1 << priority;
        } else {
            self.heap.push(Entry { priority, serial: self.posted, item });
        }
    }

    /// The entry with the lowest priority, and the oldest among equals.
    #[inline]
    pub(crate) fn pop(&mut self) -> Option<T> {
        if self.occupied == 0 || self.heap.peek().is_some_and(|entry| entry.priority < 0) {
            return self.heap.pop().map(|entry| entry.item);
        }
        let queue = &mut self.queues[self.occupied.trailing_zeros() as usize];
        if queue.len() == 1 {
            self.occupied &= self.occupied - 1;
        }
        queue.pop_front().map(|(_, item)| item)
    }

    #[inline]
    pub(crate) fn posted(&self) -> u64 {
        self.posted
    }

    /// Drops the entries that came after the first `posted`.
    #[inline]
    pub(crate) fn undo(&mut self, posted: u64) {
        if self.occupied != 0 || !self.heap.is_empty() {
            self.heap.retain(|entry| entry.serial <= posted);
            for (priority, queue) in self.queues.iter_mut().enumerate() {
                queue.truncate(queue.partition_point(|entry| entry.0 <= posted));
                self.occupied &= !(u8::from(queue.is_empty()) << priority);
            }
        }
        self.posted = posted;
    }
}

#[derive(Clone)]
struct Entry<T> {
    priority: i128,
    serial: u64,
    item: T,
}

impl<T> Ord for Entry<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        (other.priority, other.serial).cmp(&(self.priority, self.serial))
    }
}

impl<T> PartialOrd for Entry<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Entry<T> {
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl<T> Eq for Entry<T> {}
