//! The manual. Start with the [`tutorial`].

#![allow(rustdoc::redundant_explicit_links, reason = "each overrules a target that a page has for GitHub")]

macro_rules! pages {
    ($($name:ident $file:literal)*) => {$(
        // The first definition of a label counts, so these overrule those that a page has for GitHub.
        #[doc = concat!(include_str!("links.md"), include_str!(concat!("../../docs/", $file, ".md")))]
        pub mod $name {}
    )*};
}

pages! {
    tutorial "tutorial"
    recipes "recipes"
    examples "examples"
    glossary "glossary"
    language "language"
    facts "facts"
    messages "messages"
    porting "porting"
    finite_domains "finite-domains"
    learning "learning"
    minizinc "minizinc"
    debugging "debugging"
    stability "stability"
    performance "performance"
    architecture "architecture"
}

#[cfg(any(feature = "serde", not(doctest)))]
pages! {
    saving "saving"
}

#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
mod readme {}
