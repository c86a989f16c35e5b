//! Sets of integers, and statements about them. Nothing here knows of rules.

mod cut;
mod domain;
mod fact;
mod span;
mod view;

pub(crate) use cut::Cut;
pub use domain::Domain;
pub use fact::Fact;
pub(crate) use span::Span;
pub(crate) use view::View;
