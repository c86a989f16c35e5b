//! What users see when they make a mistake. After a change, run with `TRYBUILD=overwrite` and read
//! the difference.

#[test]
#[ignore = "compiles the crates again, and expects the wording of Rust 1.100"]
fn messages() {
    trybuild::TestCases::new().compile_fail("messages/cases/*.rs");
}
