//! Keeps the reason for an error, which some formats drop.

use std::cell::RefCell;
use std::fmt::Display;

use crate::error::Error;

thread_local! {
    static LAST: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Runs a save or a load, and gives its error the cause that chr-kit reported.
///
/// By default, postcard discards the message of every error that it did not raise itself. With
/// `chr::with_cause(|| postcard::from_bytes(&bytes))`, the error still says which constraint has changed.
pub fn with_cause<T, E: Display>(run: impl FnOnce() -> Result<T, E>) -> Result<T, Error> {
    LAST.take();
    run().map_err(|error| Error::invalid(LAST.take().unwrap_or_else(|| error.to_string())))
}

pub(super) fn cannot_save<E: serde::ser::Error>(cause: impl Display) -> E {
    E::custom(keep(format!("cannot save the handler: {cause}")))
}

pub(super) fn cannot_load<E: serde::de::Error>(cause: impl Display) -> E {
    E::custom(keep(format!("cannot load the handler: {cause}")))
}

/// The cause for data that no handler can have saved.
pub(super) fn damaged(detail: impl Display) -> String {
    format!("the data is damaged: {detail}")
}

fn keep(message: String) -> String {
    LAST.set(Some(message.clone()));
    message
}
