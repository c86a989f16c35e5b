//! The contexts of a handler and its bases.
//!
//! They form a chain with the bases' first. So a base's rules reach theirs by the same fields in every
//! extension, and a context stays a place that Rust can borrow in parts.

use std::any::{Any, type_name};

use super::{Rules, Wraps};

/// A context in its wrapper, and those that follow it. The chain ends in `()`.
#[derive(Clone, Default)]
pub struct Link<First, Rest> {
    pub first: First,
    pub rest: Rest,
}

#[derive(Clone)]
pub struct Contexts<Public, Restricted> {
    pub public: Public,
    /// The host neither gives nor sees these.
    pub restricted: Restricted,
}

pub type ContextsOf<S> = Contexts<<S as Rules>::Context, <S as Rules>::RestrictedContext>;

/// The handler is, or extends, the one with this number, which has a context.
pub trait HasContext<const HANDLER: u64>: Rules {
    type Wrapper;

    fn find(contexts: &ContextsOf<Self>) -> &Self::Wrapper;

    fn find_mut(contexts: &mut ContextsOf<Self>) -> &mut Self::Wrapper;
}

/// The contexts of a handler, if one of them has the type `C`.
#[diagnostic::on_unimplemented(message = "this handler has no context of the type `{C}`")]
pub trait Provides<C> {
    /// The other contexts get their defaults.
    #[doc(hidden)]
    fn with(context: C) -> Self;

    #[doc(hidden)]
    fn get(&self) -> &C;

    #[doc(hidden)]
    fn get_mut(&mut self) -> &mut C;
}

/// With one context, Rust infers its type.
impl<C, Only: Wraps<C>> Provides<C> for Link<Only, ()> {
    fn with(context: C) -> Self {
        Self { first: Only::wrap(context), rest: () }
    }

    #[inline]
    fn get(&self) -> &C {
        self.first.inner()
    }

    #[inline]
    fn get_mut(&mut self) -> &mut C {
        self.first.inner_mut()
    }
}

/// An extension cannot name the type of a base's context, so with several the search is at run time.
impl<C: 'static, A: AnyContext, B: AnyContext, Rest: AnyChain> Provides<C> for Link<A, Link<B, Rest>> {
    fn with(context: C) -> Self {
        let mut given = Some(context);
        let chain = Self::make(&mut given);
        assert!(given.is_none(), "{}", missing::<C>());
        chain.expect("a context that is not given must be `Default`; give them all with `with_contexts`")
    }

    fn get(&self) -> &C {
        self.find().unwrap_or_else(|| panic!("{}", missing::<C>()))
    }

    fn get_mut(&mut self) -> &mut C {
        self.find_mut().unwrap_or_else(|| panic!("{}", missing::<C>()))
    }
}

fn missing<C>() -> String {
    format!("this handler has no context of the type `{}`", type_name::<C>())
}

/// The wrapper of a context that borrows nothing.
pub trait AnyContext: Sized {
    fn as_any(&self) -> &dyn Any;

    fn as_any_mut(&mut self) -> &mut dyn Any;

    /// Takes its value out of an `Option` of its type, or else has its default, if there is one.
    fn make(given: &mut dyn Any) -> Option<Self>;
}

/// Of two contexts with one type, each method picks the extension's.
pub trait AnyChain: Sized {
    fn make(given: &mut dyn Any) -> Option<Self>;

    fn find<C: 'static>(&self) -> Option<&C>;

    fn find_mut<C: 'static>(&mut self) -> Option<&mut C>;
}

impl AnyChain for () {
    fn make(_: &mut dyn Any) -> Option<Self> {
        Some(())
    }

    fn find<C: 'static>(&self) -> Option<&C> {
        None
    }

    fn find_mut<C: 'static>(&mut self) -> Option<&mut C> {
        None
    }
}

impl<First: AnyContext, Rest: AnyChain> AnyChain for Link<First, Rest> {
    fn make(given: &mut dyn Any) -> Option<Self> {
        let rest = Rest::make(given);
        Some(Self { first: First::make(given)?, rest: rest? })
    }

    fn find<C: 'static>(&self) -> Option<&C> {
        self.rest.find().or_else(|| self.first.as_any().downcast_ref())
    }

    fn find_mut<C: 'static>(&mut self) -> Option<&mut C> {
        self.rest.find_mut().or_else(|| self.first.as_any_mut().downcast_mut())
    }
}

/// The contexts of a handler, if `Values` is a tuple of their types, the bases' first.
pub trait FromTuple<Values> {
    #[doc(hidden)]
    fn from_tuple(values: Values) -> Self;
}

impl FromTuple<()> for () {
    fn from_tuple((): ()) {}
}

macro_rules! from_tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        #[allow(non_snake_case)]
        impl<$first, $($rest,)* First: Wraps<$first>, Rest: FromTuple<($($rest,)*)>> FromTuple<($first, $($rest,)*)>
            for Link<First, Rest>
        {
            fn from_tuple(($first, $($rest,)*): ($first, $($rest,)*)) -> Self {
                Self { first: First::wrap($first), rest: Rest::from_tuple(($($rest,)*)) }
            }
        }

        from_tuples!($($rest)*);
    };
}

from_tuples!(A B C D E F);
