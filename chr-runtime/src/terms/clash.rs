//! Says why an equation has failed. The text is made at once, since undoing destroys the terms.

use std::fmt::Debug;

use super::{Bindings, Printer};

/// A term is cut short after about so many bytes, so that a failure takes little time however large it is.
const LONGEST: usize = 200;

#[derive(Clone, Default)]
pub(crate) struct Clashes {
    /// A search or a `try` expects failures, and shows none.
    pub are_ignored: bool,
    /// Until the error takes it.
    pub last: Option<String>,
}

/// Each returns `false`, which is the result of the equation.
impl Bindings {
    /// For two roots with values.
    #[inline(always)]
    pub(super) fn roots_clash(&mut self, a: u32, b: u32) -> bool {
        self.fail(|bindings| bindings.describe_clash(&bindings.handle(a), &bindings.handle(b)))
    }

    #[inline(always)]
    pub(super) fn root_clashes(&mut self, root: u32, term: &dyn Debug) -> bool {
        self.fail(|bindings| bindings.describe_clash(&bindings.handle(root), term))
    }

    #[inline(always)]
    pub(super) fn terms_clash(&mut self, a: &dyn Debug, b: &dyn Debug) -> bool {
        self.fail(|bindings| bindings.describe_clash(a, b))
    }

    #[inline(always)]
    pub(super) fn root_occurs(&mut self, root: u32, term: &dyn Debug) -> bool {
        self.fail(|bindings| bindings.describe_cycle(&bindings.handle(root), term))
    }

    #[inline(always)]
    fn fail(&mut self, describe: impl FnOnce(&Self) -> String) -> bool {
        if !self.clashes.are_ignored {
            self.clashes.last = Some(describe(self));
        }
        false
    }

    #[cold]
    fn describe_clash(&self, a: &dyn Debug, b: &dyn Debug) -> String {
        let [a, b] = [a, b].map(|term| Printer::new(self).beginning(term, LONGEST));
        format!("`{a}` clashes with `{b}`")
    }

    #[cold]
    fn describe_cycle(&self, var: &dyn Debug, term: &dyn Debug) -> String {
        let [var, term] = [var, term].map(|term| Printer::new(self).beginning(term, LONGEST));
        format!("the occurs check refuses `{var} = {term}`, which would be an infinite term")
    }
}
