//! What a [`Search`](chr_search::Search) is given: branchings, objectives and the learner.

mod cores;
mod decision;
mod label;
mod learner;
mod objective;
mod ranker;
mod relax;
mod schedule;
mod trial;
mod weights;

pub use cores::{Cores, find_cores};
pub use decision::Decision;
pub use label::{Labelling, ValueOrder, VariableOrder, label};
pub use learner::Nogoods;
pub use relax::Relax;
pub use schedule::{Gapless, Precedences};
