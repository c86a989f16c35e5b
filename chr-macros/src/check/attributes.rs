//! Attributes of a constraint that cannot go together.

use proc_macro2::Ident;

use crate::ast::Attributes;
use crate::diagnostics::Diagnostics;

/// Reports each such pair, and drops one of the two.
pub(super) fn drop_conflicts(attributes: &mut Attributes, name: &Ident, diagnostics: &mut Diagnostics) {
    let Attributes { private, transient, deferred, removable, watched, derived, .. } = attributes;
    let mut refuse = |is_ruled_out: bool, flag: &mut bool, attribute: &str, reason: &str| {
        if is_ruled_out && std::mem::take(flag) {
            diagnostics.error(name, format!("`{name}` cannot be `#[{attribute}]`, since {reason}"));
        }
    };

    let follows = "a `#[derived]` constraint is stored exactly while it follows";
    refuse(*derived, removable, "removable", &format!("{follows}; remove what it follows from"));
    refuse(*derived, transient, "transient", &format!("{follows}; keep one of the two"));
    refuse(
        *derived,
        deferred,
        "deferred",
        &format!("{follows}; let a `==>` rule post a deferred one for it"),
    );

    for (flag, attribute) in [(removable, "removable"), (watched, "watched")] {
        refuse(*transient, flag, attribute, "a `#[transient]` constraint is gone when a call returns");
        refuse(*private, flag, attribute, "the host cannot use a `#[private]` constraint; try `pub(crate)`");
    }
}
