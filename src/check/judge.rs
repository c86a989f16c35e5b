//! Whether two handlers have the same answer, and how that reads.

use std::fmt::Debug;
use std::rc::Rc;

use super::variants::are_variants;
use crate::Handler;

type Same<'a, H> = Box<dyn Fn(&H, &H) -> bool + 'a>;

pub struct Judge<'a, H> {
    same: Same<'a, H>,
    show: Box<dyn Fn(&H) -> String + 'a>,
}

impl<'a, H: Handler> Judge<'a, H> {
    pub fn by_printing() -> Self {
        Self {
            same: Box::new(|a, b| are_variants(&(**a).to_string(), &(**b).to_string())),
            show: Box::new(|handler| (**handler).to_string()),
        }
    }

    pub fn by<T: PartialEq + Debug>(answer: impl Fn(&H) -> T + 'a) -> Self {
        let answer = Rc::new(answer);
        let shown = answer.clone();
        Self {
            same: Box::new(move |a, b| answer(a) == answer(b)),
            show: Box::new(move |handler| (**handler).show(&shown(handler))),
        }
    }

    pub fn are_same(&self, a: &H, b: &H) -> bool {
        (self.same)(a, b)
    }

    pub fn show(&self, handler: &H) -> String {
        (self.show)(handler)
    }
}
