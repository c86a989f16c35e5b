//! Deferred constraints that wait for their turn.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::Buckets;
use super::queue::Queue;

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

/// For `once_per`: the constraint, counting those that have this setting, and its value.
type Once = Option<(u32, u32)>;

#[derive(Clone)]
pub struct Agenda<T> {
    queues: [Queue<Waiting<T>>; QUEUES],
    /// A bit for each queue that is not empty.
    occupied: u8,
    heap: BinaryHeap<Entry<T>>,
    posted: u64,
    /// The `once_per` values of the entries.
    present: Vec<Buckets>,
}

#[derive(Clone)]
struct Waiting<T> {
    serial: u64,
    once: Once,
    item: T,
}

impl<T> Waiting<T> {
    #[inline(always)]
    fn leave(&self, present: &mut [Buckets]) {
        if let Some((constraint, value)) = self.once {
            present[constraint as usize].remove(value);
        }
    }
}

impl<T> Agenda<T> {
    pub(crate) fn new() -> Self {
        Self {
            queues: Default::default(),
            occupied: 0,
            heap: BinaryHeap::new(),
            posted: 0,
            present: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn push(&mut self, priority: i128, once: Once, item: impl FnOnce() -> T) {
        if let Some((constraint, value)) = once {
            let present = self.present.get_mut(constraint as usize).and_then(|all| all.in_array_mut(value));
            let was_present = match present {
                Some(present) => std::mem::replace(present, 0) == 0,
                None => self.enter_rare(constraint, value),
            };
            if was_present {
                return;
            }
        }
        self.posted += 1;
        if (0..QUEUES as i128).contains(&priority) {
            self.queues[priority as usize].push(|| Waiting { serial: self.posted, once, item: item() });
            self.occupied |= 1 << priority;
        } else {
            self.push_far(priority, once, item());
        }
    }

    /// How long an array of `once_per` values may grow: with the agenda, and not with time.
    fn room(&self) -> usize {
        let queued: usize = self.queues.iter().map(Queue::capacity).sum();
        (queued + self.heap.capacity()).max(1 << 14)
    }

    pub(crate) fn items(&self) -> impl Iterator<Item = &T> {
        let far = self.heap.iter().map(|entry| &entry.waiting);
        self.queues.iter().flat_map(Queue::iter).chain(far).map(|waiting| &waiting.item)
    }

    pub(crate) fn shrink(&mut self) {
        self.queues.iter_mut().for_each(Queue::shrink);
        self.heap.shrink_to_fit();
        if self.is_empty() {
            self.present.clear();
        }
    }

    /// Notes a `once_per` value that no array has room for, and returns whether it was there.
    #[inline(never)]
    fn enter_rare(&mut self, constraint: u32, value: u32) -> bool {
        self.present.resize_with(self.present.len().max(constraint as usize + 1), Buckets::default);
        let room = self.room();
        std::mem::replace(self.present[constraint as usize].entry(value, room), 0) == 0
    }

    #[inline(never)]
    fn push_far(&mut self, priority: i128, once: Once, item: T) {
        self.heap.push(Entry { priority, waiting: Waiting { serial: self.posted, once, item } });
    }

    /// The entry with the lowest priority, and the oldest among equals, with its serial.
    #[inline(always)]
    pub(crate) fn pop(&mut self) -> Option<(u64, T)> {
        let waiting = if self.occupied == 0 || self.heap.peek().is_some_and(|entry| entry.priority < 0) {
            self.heap.pop()?.waiting
        } else {
            let queue = &mut self.queues[self.occupied.trailing_zeros() as usize];
            let waiting = queue.pop()?;
            if queue.is_empty() {
                self.occupied &= self.occupied - 1;
            }
            waiting
        };
        waiting.leave(&mut self.present);
        Some((waiting.serial, waiting.item))
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.occupied == 0 && self.heap.is_empty()
    }

    #[inline]
    pub(crate) fn posted(&self) -> u64 {
        self.posted
    }

    /// Drops the entries that came after the first `posted`.
    #[inline]
    pub(crate) fn undo(&mut self, posted: u64) {
        if !self.is_empty() && self.posted > posted {
            let mut stays = |waiting: &Waiting<T>| {
                if waiting.serial > posted {
                    waiting.leave(&mut self.present);
                }
                waiting.serial <= posted
            };
            self.heap.retain(|entry| stays(&entry.waiting));
            for (priority, queue) in self.queues.iter_mut().enumerate() {
                while queue.pop_newest_if(|waiting| !stays(waiting)).is_some() {}
                self.occupied &= !(u8::from(queue.is_empty()) << priority);
            }
        }
    }
}

#[derive(Clone)]
struct Entry<T> {
    priority: i128,
    waiting: Waiting<T>,
}

impl<T> Ord for Entry<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        (other.priority, other.waiting.serial).cmp(&(self.priority, self.waiting.serial))
    }
}

impl<T> PartialOrd for Entry<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Entry<T> {
    fn eq(&self, other: &Self) -> bool {
        self.waiting.serial == other.waiting.serial
    }
}

impl<T> Eq for Entry<T> {}
