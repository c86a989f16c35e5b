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

// The layers, from the bottom up. Each imports only from those before it.

mod values;

mod variables;

mod trail;

mod propagators;

mod sums;

mod cycles;

mod flags;

mod clauses;

mod learning;

mod rankings;

mod algorithms;

mod kernel;

mod constraints;

mod model;

mod search;

pub use algorithms::{Automaton, Rectangle, Relation, Strength, Task};
pub use constraints::{ExtendsFd, Fd};
pub use kernel::{ExtendsKernel, Kernel};
pub use model::{Condition, Expr, Given, Int, Model, vars};
#[doc(hidden)]
pub use propagators::propagations;
pub use propagators::{Cost, Domains, Empty, Event, Propagator, Reason, Status};
pub use search::{
    Cores, Decision, Gapless, Labelling, Nogoods, Precedences, Relax, ValueOrder, VariableOrder, find_cores,
    label,
};
pub use values::{Domain, Fact};
