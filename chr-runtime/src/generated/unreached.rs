//! For code that never runs, and is there only so that rustc infers the types of the code around it.

pub fn any_value<T>() -> T {
    unreachable!("this code is only type-checked")
}

pub fn result_of<T>(_code: impl FnOnce() -> Option<T>) -> T {
    any_value()
}
