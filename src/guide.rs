//! The manual. Start with the [`tutorial`].

macro_rules! pages {
    ($($name:ident $file:literal)*) => {$(
        #[doc = include_str!(concat!("../docs/", $file, ".md"))]
        pub mod $name {}
    )*};
}

pages! {
    tutorial "tutorial"
    language "language"
    facts "facts"
    messages "messages"
    porting "porting"
    finite_domains "finite-domains"
    learning "learning"
    minizinc "minizinc"
    debugging "debugging"
    performance "performance"
    architecture "architecture"
}

#[cfg(any(feature = "serde", not(doctest)))]
pages! {
    saving "saving"
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}
