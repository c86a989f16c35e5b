//! What users see when they make a mistake. After a change, run with `TRYBUILD=overwrite` and read
//! the difference.

#[test]
fn messages() {
    trybuild::TestCases::new().compile_fail("messages/cases/*.rs");
}
