//! The limit on variables, and on the rows of a store.
//!
//! Testing for it on the way out of every function that makes one would slow all programs. So it
//! unwinds, without being a panic, to the call from the host, which makes an error of it.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::error::Error;

/// Index codes keep their top two bits for other uses. This crate's tests reach a lower limit.
pub(crate) const MOST: usize = if cfg!(test) { 1 << 12 } else { 1 << 30 };

struct Exceeded(&'static str);

#[cold]
pub(crate) fn exceeded(what: &'static str) -> ! {
    resume_unwind(Box::new(Exceeded(what)))
}

#[inline(always)]
pub(crate) fn guarded<T>(run: impl FnOnce() -> T) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(run)).map_err(error_or_panic)
}

#[cold]
fn error_or_panic(payload: Box<dyn std::any::Any + Send>) -> Error {
    match payload.downcast_ref() {
        Some(Exceeded(what)) => Error::invalid(format!("a handler holds at most {MOST} {what}")),
        None => resume_unwind(payload),
    }
}

#[cfg(test)]
mod tests {
    use super::MOST;
    use crate::{ErrorKind, Handler, Var, chr};

    chr! {
        handler greedy {
            constraint row(usize);
            constraint rows(usize);
            constraint variables(usize);
            constraint holds(Var<u8>);
            rules {
                { rows(N) }      <=> { for n in 0..N { row(n) } };
                { variables(N) } <=> { for _ in 0..N { let _: Var<u8> = fresh() } };
            }
        }
    }

    #[test]
    fn reaching_the_limit_is_an_error_that_loses_nothing() {
        let mut h = Greedy::new();
        h.row(7).unwrap();
        for error in [h.rows(MOST).unwrap_err(), h.variables(MOST + 1).unwrap_err()] {
            assert_eq!(error.kind(), ErrorKind::Invalid);
            assert!(error.to_string().contains("at most"), "{error}");
        }
        assert_eq!(h.to_string(), "row(7)");

        h.variables(MOST).unwrap();
        let one_too_many = h.var();
        assert_eq!(h.holds(one_too_many).unwrap_err().kind(), ErrorKind::Invalid);
        h.collect_garbage(&());
        let x = h.var();
        h.holds(x).unwrap();
    }
}
