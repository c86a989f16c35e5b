//! What the cell of a variable holds, with the type erased.

use std::any::Any;
use std::fmt::Debug;
use std::marker::PhantomData;
use std::sync::Arc;

use send_wrapper::SendWrapper;

use super::{Key, Pairs, RawVar, Term};

macro_rules! value {
    ($($variant:ident($type:ty)),*) => {
        /// The common scalars sit in the cell, so that binding one allocates nothing.
        #[derive(Clone)]
        pub enum Value {
            Unbound,
            Link(u32),
            $($variant($type),)*
            /// The `Box` keeps the pointer thin, and so every cell small.
            Boxed(Arc<Box<dyn Erased>>),
        }

        impl Value {
            /// [`Term::zip`]. An unbound variable fits nothing here.
            #[inline]
            pub(crate) fn zip(&self, other: &Self, pairs: &mut Pairs) -> bool {
                match (self, other) {
                    $((Self::$variant(a), Self::$variant(b)) => a == b,)*
                    (Self::Boxed(a), Self::Boxed(b)) => a.zip(b.any(), pairs),
                    _ => false,
                }
            }

            pub(crate) fn hash_into(&self, key: &mut Key<'_>) {
                match self {
                    $(Self::$variant(value) => key.plain(value),)*
                    Self::Boxed(term) => term.hash_into(key),
                    Self::Unbound | Self::Link(_) => {}
                }
            }

            pub(crate) fn debug(&self) -> Option<&dyn Debug> {
                match self {
                    $(Self::$variant(value) => Some(value),)*
                    Self::Boxed(term) => Some(term.debug()),
                    Self::Unbound | Self::Link(_) => None,
                }
            }
        }

        $(impl Term for $type {
            super::standard::atomic!();

            #[inline]
            fn wrap(self) -> Value {
                Value::$variant(self)
            }

            #[inline]
            fn unwrap(value: &Value) -> Option<&Self> {
                match value {
                    Value::$variant(value) => Some(value),
                    _ => None,
                }
            }
        })*
    };
}

value! {
    Bool(bool), Char(char),
    I8(i8), I16(i16), I32(i32), I64(i64), Isize(isize),
    U8(u8), U16(u16), U32(u32), U64(u64), Usize(usize)
}

impl Value {
    /// A handler must be `Send` when its arguments are, yet hold an `Rc` when they are not.
    /// So a term is stored as its [`Term::Shared`] where that is the same type, and is otherwise
    /// tied to this thread. Its `Var` is not `Send` then, nor is a handler that mentions it.
    pub(crate) fn boxed<T: Term>(term: T) -> Self {
        let mut term = Some(term);
        let shared = (&mut term as &mut dyn Any).downcast_mut().and_then(Option::take);
        match (shared, term) {
            (Some(shared), _) => Self::Boxed(Arc::new(Box::new(Shared::<T>(shared, PhantomData)))),
            (None, Some(term)) => Self::Boxed(Arc::new(Box::new(SendWrapper::new(term)))),
            (None, None) => unreachable!("the term is in one place or the other"),
        }
    }

    pub(crate) fn unbox<T: Term>(&self) -> Option<&T> {
        match self {
            Self::Boxed(term) => term.any().downcast_ref(),
            _ => None,
        }
    }
}

struct Shared<T: Term>(T::Shared, PhantomData<fn() -> T>);

trait Holder: Send + Sync {
    type Term: Term;
    fn term(&self) -> &Self::Term;
}

impl<T: Term> Holder for Shared<T> {
    type Term = T;

    fn term(&self) -> &T {
        (&self.0 as &dyn Any).downcast_ref().expect("`Value::boxed` saw that the types are one")
    }
}

impl<T: Term> Holder for SendWrapper<T> {
    type Term = T;

    fn term(&self) -> &T {
        self
    }
}

/// [`Term`], as a trait object.
pub trait Erased: Send + Sync {
    fn any(&self) -> &dyn Any;
    fn debug(&self) -> &dyn Debug;
    fn zip(&self, other: &dyn Any, pairs: &mut Pairs) -> bool;
    fn visit(&self, visit: &mut dyn FnMut(RawVar));
    fn hash_into(&self, key: &mut Key<'_>);
}

impl<H: Holder> Erased for H {
    fn any(&self) -> &dyn Any {
        self.term()
    }

    fn debug(&self) -> &dyn Debug {
        self.term()
    }

    fn zip(&self, other: &dyn Any, pairs: &mut Pairs) -> bool {
        other.downcast_ref().is_some_and(|other| self.term().zip(other, pairs))
    }

    fn visit(&self, visit: &mut dyn FnMut(RawVar)) {
        self.term().visit(visit);
    }

    fn hash_into(&self, key: &mut Key<'_>) {
        self.term().hash_into(key);
    }
}
