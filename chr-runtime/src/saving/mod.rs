//! Saves a handler through serde, and loads it again. `docs/saving.md` describes the format.
//!
//! | File | Job |
//! | --- | --- |
//! | `format` | The records of a saved handler |
//! | `saved` | What generated code provides |
//! | `probe`, `shapes` | Describe the types of the arguments, and tell whether they have changed |
//! | `variables` | How a `Var` finds its handler while serde visits it |
//! | `numbering`, `save` | Saving |
//! | `upgrade`, `load`, `restore` | Loading: match the saved outline with today's, read, and fill a machine |

mod cause;
mod discard;
mod format;
mod guarded;
mod load;
mod numbering;
mod probe;
mod restore;
mod save;
mod saved;
mod shapes;
mod upgrade;
mod variables;

pub use cause::with_cause;
pub use load::load;
pub use save::save;
pub use saved::{
    ConstraintInfo, ContextInfo, RuleInfo, Savable, Saved, argument_shapes, context_shape, erased_context,
    is_savable, read_context, read_row, write_row,
};
