//! Recursion through rules runs on the thread's stack while that lasts, and then on the heap.

use super::{Halt, Machine, Rules, Step};

/// Stack that is left free for the code in guards and bodies: at first, and at least.
const RESERVE: usize = 128 << 10;
const LEAST_RESERVE: usize = 64 << 10;
/// Most calls never come this deep, and so are spared measuring the stack.
const UNMEASURED: usize = 8 << 10;
const FIRST_SEGMENT: usize = 1 << 20;
const LARGEST_SEGMENT: usize = 64 << 20;
const DEFAULT_LIMIT: usize = if usize::BITS > 32 { 2 << 30 } else { 512 << 20 };

/// In a browser no stack can be measured or switched. The engine has a stack of its own for the calls, of about
/// 1 MiB, which fills several times as fast as the one that we can see.
const IS_BROWSER: bool = cfg!(all(target_family = "wasm", target_os = "unknown"));
const IN_BROWSER: usize = 64 << 10;

#[derive(Clone, Copy)]
pub struct Stack {
    /// The address below which recursion moves to a new segment.
    floor: usize,
    is_measured: bool,
    /// How much further the floor may sink.
    slack: usize,
    /// The bytes in segments on the heap.
    used: usize,
    pub(crate) limit: usize,
}

#[inline(always)]
pub(crate) fn here() -> usize {
    let marker = 0_u8;
    (&raw const marker).addr()
}

impl Stack {
    pub(crate) fn new() -> Self {
        Self { floor: 0, is_measured: false, slack: 0, used: 0, limit: DEFAULT_LIMIT }
    }

    /// Starts a call, which may be on any thread.
    #[inline(always)]
    pub(crate) fn enter(&mut self) {
        self.floor = here().saturating_sub(if IS_BROWSER { IN_BROWSER } else { UNMEASURED });
        self.is_measured = IS_BROWSER;
    }

    /// Measures the stack that we are on, below segments of `used` bytes.
    fn measure(&mut self, used: usize) {
        let end = here().saturating_sub(stacker::remaining_stack().unwrap_or(0));
        self.floor = end + RESERVE;
        self.is_measured = true;
        self.slack = RESERVE - LEAST_RESERVE;
        self.used = used;
    }

    #[inline(always)]
    pub fn is_low(&self) -> bool {
        here() < self.floor
    }
}

impl<S: Rules> Machine<S> {
    /// Runs something here if the stack allows it, and otherwise on a new segment.
    #[cold]
    #[inline(never)]
    pub(super) fn with_enough_stack(&mut self, run: &mut dyn FnMut(&mut Self) -> Step) -> Step {
        if self.stack.is_low() && !self.stack.is_measured {
            self.stack.measure(0);
        }
        if !self.stack.is_low() {
            return run(self);
        }
        let outer = self.stack;
        let size = outer.used.clamp(FIRST_SEGMENT, LARGEST_SEGMENT);
        if IS_BROWSER || outer.used + size > outer.limit {
            return Err(Halt::Recursion);
        }
        let step = stacker::grow(size, || {
            self.stack.measure(outer.used + size);
            run(self)
        });
        // A loop right at the floor would map a segment on every turn, so the floor gives way.
        let give = outer.slack.min(256);
        self.stack = Stack { floor: outer.floor - give, slack: outer.slack - give, ..outer };
        step
    }
}
