//! A finite-domain solver, written as rules that you can read and extend.
//!
//! [`Fd`] has the constraints, [`Model`] makes variables and takes conditions, and [`label`] is a
//! branching for [`chr_search::Search`].
//!
//! ```
//! use chr_fd::{Fd, Model, label};
//! use chr_search::Search;
//!
//! let mut model = Fd::default();
//! let [hens, goats] = [model.int("hens", 0..=20)?, model.int("goats", 0..=20)?];
//! model.require((hens + goats).eq(9))?;
//! model.require((2 * hens + 4 * goats).eq(26))?;
//! let answer = Search::new(&mut model).branch(label([hens, goats])).first(|s| s.values([hens, goats]))?;
//! assert_eq!(answer.found, Some(vec![5, 4]));
//! # Ok::<(), chr_runtime::Error>(())
//! ```

mod clause;
mod cycle;
mod domain;
mod domains;
mod events;
mod fact;
mod filter;
mod filters;
mod kernel;
mod label;
mod learn;
mod model;
mod pool;
mod propagator;
mod rules;
mod run;
mod schedule;
mod shortcuts;
mod view;
mod weights;

pub use domain::Domain;
pub use domains::Domains;
pub use fact::Fact;
pub use filters::{Automaton, Rectangle, Relation, Strength, Task};
pub use kernel::{ExtendsKernel, Kernel};
pub use label::{Decision, Labelling, ValueOrder, VariableOrder, label};
pub use learn::{Nogoods, Reason};
pub use model::{Condition, Expr, Given, Int, Model, vars};
pub use propagator::{Cost, Empty, Event, Propagator, Status};
pub use rules::{ExtendsFd, Fd};
#[doc(hidden)]
pub use run::propagations;
pub use schedule::{Gapless, Precedences};
