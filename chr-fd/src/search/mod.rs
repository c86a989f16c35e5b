//! What a [`Search`](chr_search::Search) is given: branchings, objectives and the learner.

mod decision;
mod label;
mod learner;
mod objective;
mod schedule;
mod weights;

pub use decision::Decision;
pub use label::{Labelling, ValueOrder, VariableOrder, label};
pub use learner::Nogoods;
pub use schedule::{Gapless, Precedences};
