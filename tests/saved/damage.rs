//! Data that no handler has saved. `mutations.rs` damages it at random.

use serde_json::{Value, json};

use super::version_1::{JSON, POSTCARD};
use crate::handler::{Journal, Project};
use crate::on_small_stack;

#[track_caller]
fn assert_refused(damage: impl FnOnce(&mut Value), cause: &str) {
    let mut saved: Value = serde_json::from_str(JSON).unwrap();
    damage(&mut saved);
    let message = serde_json::from_value::<Project>(saved).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn another_format_is_named() {
    assert_refused(|saved| *saved = json!([{ "format": "chr-kit", "version": 2 }, "new"]), "version 2");
    assert_refused(|saved| saved[0]["format"] = json!("other"), "not a saved handler");
    assert_refused(|saved| *saved = json!("text"), "expected a saved handler");
}

#[test]
fn a_cyclic_term_is_refused() {
    let point_at_itself = |saved: &mut Value| {
        let [number, value] = &mut saved[4][0].as_array_mut().unwrap()[..] else { panic!() };
        value["Function"][0] = number.clone();
    };
    assert_refused(point_at_itself, "a term contains itself");
}

#[test]
fn parts_that_do_not_fit_together_are_refused() {
    assert_refused(|saved| _ = saved[3].as_array_mut().unwrap().pop(), "not as many as it says");
    assert_refused(|saved| _ = saved[4].as_array_mut().unwrap().pop(), "the value of a variable is missing");
    assert_refused(|saved| saved[3][0][1][1] = json!(99), "there is no variable 99");
    assert_refused(|saved| saved[3][0][1][1] = json!(0), "there is no variable 0");
    assert_refused(|saved| saved[1]["next_age"] = json!(1), "the ages of its variables");
    assert_refused(|saved| saved[1]["added"] = json!([999]), "a change refers to constraint 999");
    assert_refused(|saved| saved[1]["rules"][1]["fired"] = json!([0, 5]), "`alike` has fired for");
}

#[test]
fn data_that_ends_early_is_refused() {
    assert!((0..POSTCARD.len()).all(|end| postcard::from_bytes::<Project>(&POSTCARD[..end]).is_err()));
}

#[test]
fn endless_nesting_does_not_overflow_the_stack() {
    let mut h = Project::default();
    *chr::Handler::context_mut(&mut h) = Journal { lines: vec!["here".to_owned()], ..Journal::default() };
    let mut bytes = postcard::to_vec(&h).unwrap();
    // Each further journal has no lines and no focus, but an earlier one.
    bytes.truncate(bytes.windows(4).position(|window| window == b"here").unwrap() + 4);
    bytes.extend([0, 1, 0].repeat(1_000_000));

    on_small_stack(move || {
        let error = chr::with_cause(|| postcard::from_bytes::<Project>(&bytes)).unwrap_err();
        assert!(error.to_string().contains("nested too deeply"), "{error}");
    });
}
