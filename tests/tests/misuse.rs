//! Each misuse of the macros gives one error that says what to write instead.

#[test]
fn misuse_is_refused_with_advice() {
    trybuild::TestCases::new().compile_fail("ui/*.rs");
}
