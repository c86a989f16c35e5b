//! A faster way to fill a vector.

/// `Vec::push`, but the item is built in its place. Built on the stack before the vector may grow,
/// it would be written field by field and read back whole, which stalls the processor.
#[inline(always)]
pub fn push_with<T>(items: &mut Vec<T>, item: impl FnOnce() -> T) {
    while items.len() == items.capacity() {
        items.reserve(1);
    }
    items.push(item());
}
