//! What the fuzzer does with each input.

use chr::prelude::*;

use crate::handler::{Project, Type};

/// Loads some bytes in each format. Whatever loads must work as a handler, and must save and load again.
/// Returns whether anything has loaded.
pub fn exercise(bytes: &[u8]) -> bool {
    let outcomes =
        [chr::with_cause(|| postcard::from_bytes(bytes)), chr::with_cause(|| serde_json::from_slice(bytes))];
    let mut has_loaded = false;
    for outcome in outcomes {
        match outcome {
            Ok(handler) => {
                go_on(handler);
                has_loaded = true;
            }
            Err(error) => {
                assert!(!error.to_string().starts_with("cannot load the handler: a rule"), "{error}")
            }
        }
    }
    has_loaded
}

fn go_on(mut h: Project) {
    let again: Project = postcard::from_bytes(&postcard::to_vec(&h).unwrap()).unwrap();
    assert_eq!(again.to_string(), h.to_string());

    h.take_changes().to_string();
    let types: Vec<Var<Type>> = h.store().has_type().map(|(_, ty)| *ty).collect();
    for pair in types.windows(2).take(4) {
        let _ = h.unify(pair[0], pair[1]);
    }
    h.imports(3, 1).unwrap();
    h.remove().imports(1, 2).unwrap();
    h.collect_garbage(&());
    h.to_string();
}
