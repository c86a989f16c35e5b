//! What a handler that derives `Serialize` and `Deserialize` provides.
//!
//! An extension cannot name the types of its bases' arguments. So the functions here take a row or the
//! wrapper of a context, and Rust infers what is inside.

use serde::de::DeserializeOwned;
use serde::{Deserializer, Serialize, Serializer};

use super::format::ShapeId;
use super::probe::Prober;
use crate::machine::{ContextsOf, Machine, Rules, Step, Wraps};
use crate::stores::{Change, Handle};

pub trait Saved: Rules {
    /// A row of any constraint.
    type Loaded;
    /// A tuple with an `Option` for each context.
    type LoadedContexts: Default;

    /// All but the transient ones.
    fn constraints() -> Vec<ConstraintInfo>;
    /// All but the derivations, and the rules with a transient head.
    fn rules() -> Vec<RuleInfo>;
    fn contexts() -> Vec<ContextInfo>;

    /// Writes a row that is stored, or whose removal the host has yet to take.
    fn write_row<W: Serializer>(&self, store: u32, handle: Handle, writer: W) -> Result<W::Ok, W::Error>;
    fn read_row<'de, R: Deserializer<'de>>(store: u32, reader: R) -> Result<Self::Loaded, R::Error>;

    fn context(contexts: &ContextsOf<Self>, position: usize) -> &dyn erased_serde::Serialize;
    fn read_context(
        contexts: &mut Self::LoadedContexts,
        position: usize,
        reader: &mut dyn erased_serde::Deserializer<'_>,
    ) -> erased_serde::Result<()>;
    /// A context that was not loaded gets its default. The error is the position of one that has none.
    fn complete(contexts: Self::LoadedContexts) -> Result<ContextsOf<Self>, usize>;

    /// Visits the changes that the host has yet to take, each with its store and the id of its row.
    fn each_change(&self, visit: &mut dyn FnMut(u32, u64, Change));
    /// As [`Moves::each`](crate::stores::Moves::each), for all the stores.
    fn each_move(&self, visit: &mut dyn FnMut(u64, u64));
    /// Visits the tuples in the history of a rule.
    fn each_fired(&self, rule: usize, visit: &mut dyn FnMut(&[Handle]));

    /// Stores a row and runs no rule. The host hears of it only if it `is_news`.
    fn insert(machine: &mut Machine<Self>, row: Self::Loaded, is_news: bool) -> Handle;
    /// Lets the host hear that a row has been removed.
    fn note_removed(machine: &mut Machine<Self>, row: Self::Loaded);
    /// Empties the queues of matches that the insertions have filled.
    fn forget_freed(machine: &mut Machine<Self>);
    fn note_fired(machine: &mut Machine<Self>, rule: usize, tuple: &[Handle]);
    /// The first update of the derived constraints, which finds reasons for the loaded ones or removes them.
    fn derive(machine: &mut Machine<Self>) -> Step;
    /// Makes a stored constraint active, if it is still there.
    fn reactivate(machine: &mut Machine<Self>, store: u32, handle: Handle) -> Step;
}

pub struct ConstraintInfo {
    pub store: u32,
    pub name: &'static str,
    pub handler: &'static str,
    pub is_derived: bool,
    pub is_watched: bool,
    pub shapes: fn(&mut Prober) -> Vec<ShapeId>,
}

pub struct RuleInfo {
    /// Its place in [`Rules::RULES`].
    pub number: usize,
    pub is_named: bool,
    pub handler: &'static str,
    pub is_propagation: bool,
    pub has_history: bool,
}

impl RuleInfo {
    /// What the rule is known by in saved data.
    pub(super) fn name<S: Rules>(&self) -> String {
        let rule = S::RULES[self.number];
        if self.is_named { rule.name().to_owned() } else { rule.source().split_whitespace().collect() }
    }
}

pub struct ContextInfo {
    pub name: &'static str,
    pub handler: &'static str,
    pub shape: fn(&mut Prober) -> ShapeId,
}

#[diagnostic::on_unimplemented(
    message = "this handler is saved, but `{Self}` cannot be",
    label = "needs `Serialize` and `Deserialize`",
    note = "derive both for the type; a loaded value owns its data, so write `String` for `&str`"
)]
pub trait Savable: Serialize + DeserializeOwned {}

#[diagnostic::do_not_recommend]
impl<T: Serialize + DeserializeOwned> Savable for T {}

pub fn is_savable<T: Savable>() {}

/// The tuple in a row.
pub trait Arguments: Savable {
    fn shapes(prober: &mut Prober) -> Vec<ShapeId>;
}

impl Arguments for () {
    fn shapes(_: &mut Prober) -> Vec<ShapeId> {
        Vec::new()
    }
}

macro_rules! arguments {
    () => {};
    ($first:ident $($rest:ident)*) => {
        impl<$first: Savable, $($rest: Savable),*> Arguments for ($first, $($rest,)*) {
            fn shapes(prober: &mut Prober) -> Vec<ShapeId> {
                vec![prober.shape_of::<$first>(), $(prober.shape_of::<$rest>()),*]
            }
        }

        arguments!($($rest)*);
    };
}

arguments!(A B C D E F G H I J K L M N O P);

pub fn argument_shapes<Row: Wraps<A>, A: Arguments>(prober: &mut Prober) -> Vec<ShapeId> {
    A::shapes(prober)
}

#[inline]
pub fn write_row<Row: Wraps<A>, A: Arguments, W: Serializer>(
    row: Option<&Row>,
    writer: W,
) -> Result<W::Ok, W::Error> {
    row.expect("only a row that has been listed is written").inner().serialize(writer)
}

#[inline]
pub fn read_row<'de, Row: Wraps<A>, A: Arguments, R: Deserializer<'de>>(reader: R) -> Result<Row, R::Error> {
    A::deserialize(reader).map(Row::wrap)
}

pub fn context_shape<Wrapper: Wraps<C>, C: Savable>(prober: &mut Prober) -> ShapeId {
    prober.shape_of::<C>()
}

pub fn erased_context<'a, Wrapper: Wraps<C>, C: Savable + 'a>(
    wrapper: &'a Wrapper,
) -> &'a dyn erased_serde::Serialize {
    wrapper.inner()
}

pub fn read_context<Wrapper: Wraps<C>, C: Savable>(
    place: &mut Option<Wrapper>,
    reader: &mut dyn erased_serde::Deserializer<'_>,
) -> erased_serde::Result<()> {
    *place = Some(Wrapper::wrap(erased_serde::deserialize(reader)?));
    Ok(())
}
