//! Files that the first release of the format wrote. Every later release must load them, so they never change.

use chr::prelude::*;

use crate::answer;
use crate::handler::{Project, Type};

pub const JSON: &str = include_str!("version_1.json");
pub const POSTCARD: &[u8] = include_bytes!("version_1.postcard");

/// The calls that came before the save.
fn never_saved() -> Result<Project, chr::Error> {
    let mut h = Project::new();
    let [a, b, result] = ["A", "B", "Result"].map(|name| h.named_var(name));
    let [open, shared, int, same_int] = [(); 4].map(|()| h.var());
    h.has_type("a".to_owned(), a)?;
    h.has_type("b".to_owned(), b)?;
    h.unify(a, b)?;
    h.unify(int, Type::Int)?;
    h.unify(shared, Type::Function(open, result))?;
    h.has_type("twice".to_owned(), Type::Function(shared, shared))?;
    let ground = h.var();
    h.unify(ground, Type::Function(int, int))?;
    h.unify(same_int, ground)?;
    h.has_type("f".to_owned(), Type::Function(ground, same_int))?;
    h.context_mut().focus = Some(open);

    for (from, to) in [(1, 2), (2, 1), (2, 3), (4, 5)] {
        h.imports(from, to)?;
    }
    h.take_changes();
    h.remove().imports(4, 5)?;
    h.imports(6, 3)?;
    Ok(h)
}

/// All that the host can see, after further calls.
fn go_on(mut h: Project) -> Result<(String, String, Vec<String>), chr::Error> {
    let [a, result] = ["A", "Result"].map(|name| h.variable::<Type>(name).unwrap());
    let focus = h.context().focus.unwrap();
    h.unify(a, Type::Int)?;
    h.has_type("c".to_owned(), result)?;
    h.has_type("d".to_owned(), focus)?;
    h.unify(focus, result)?;
    h.imports(3, 7)?;
    h.remove().imports(2, 1)?;
    h.context_mut().lines.sort();
    Ok((crate::sorted_answer(&h), h.take_changes().to_string(), h.context().lines.clone()))
}

#[test]
fn version_1_loads_in_both_formats() {
    let expected = never_saved().unwrap();
    for mut loaded in
        [serde_json::from_str::<Project>(JSON).unwrap(), postcard::from_bytes(POSTCARD).unwrap()]
    {
        assert_eq!(answer(&loaded), answer(&expected));
        assert_eq!(loaded.context().lines, expected.context().lines);
        assert_eq!(go_on(loaded.clone()), go_on(expected.clone()));
        assert_eq!(loaded.take_changes().to_string(), "- needs(4, 5)\n+ needs(6, 3)");
    }
}
