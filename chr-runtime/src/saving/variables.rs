//! A `Var` is saved as a number, and its value apart from it. So sharing is kept, and depth costs no stack.
//!
//! Serde gives a `Var` no way to its handler. So the handler leaves a [`Session`] with the thread while it is
//! saved or loaded.

use std::any::{TypeId, type_name};
use std::cell::RefCell;
use std::fmt;
use std::marker::PhantomData;

use hashbrown::HashMap;
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};

use super::cause::{cannot_load, damaged};
use super::format::{Binding, DESTROYED, ShapeId};
use super::probe::Prober;
use super::saved::Savable;
use crate::terms::{Atom, Bindings, Identity, RawVar, Restoration, Term, Var};

/// The name of the newtype that serde takes a `Var` for.
pub const VARIABLE: &str = "ChrVariable";

const OUTSIDE: &str =
    "a `Var` is saved and loaded only as a part of its handler; name it, or keep it in the context";

/// The `T` of a `Var<T>`.
pub trait VariableType {
    fn id(&self) -> TypeId;
    fn name(&self) -> &'static str;
    fn shape(&self, prober: &mut Prober) -> ShapeId;
    fn value<'a>(&self, bindings: &'a Bindings, var: RawVar) -> Option<&'a dyn erased_serde::Serialize>;

    /// Reads a value, and binds the variable to it.
    fn read(
        &self,
        restoration: &mut Restoration,
        var: RawVar,
        reader: &mut dyn erased_serde::Deserializer<'_>,
    ) -> erased_serde::Result<()>;
}

struct Of<T>(PhantomData<fn() -> T>);

pub fn variable_type<T: Term + Savable>() -> &'static dyn VariableType {
    &Of::<T>(PhantomData)
}

impl<T: Term + Savable> VariableType for Of<T> {
    fn id(&self) -> TypeId {
        TypeId::of::<T>()
    }

    fn name(&self) -> &'static str {
        type_name::<T>()
    }

    fn shape(&self, prober: &mut Prober) -> ShapeId {
        prober.shape_of::<T>()
    }

    fn value<'a>(&self, bindings: &'a Bindings, var: RawVar) -> Option<&'a dyn erased_serde::Serialize> {
        Some(bindings.value::<T>(&Var::new(var))?)
    }

    fn read(
        &self,
        restoration: &mut Restoration,
        var: RawVar,
        reader: &mut dyn erased_serde::Deserializer<'_>,
    ) -> erased_serde::Result<()> {
        erased_serde::deserialize::<T>(reader).map(|value| restoration.bind(var, value))
    }
}

/// The types that a named variable may have, though no argument holds one.
pub fn standard_types() -> Vec<&'static dyn VariableType> {
    macro_rules! types {
        ($($ty:ty),*) => { vec![$(variable_type::<$ty>()),*] };
    }
    types![bool, char, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize, String]
}

/// A variable that serde has come across.
pub type Mention = (RawVar, &'static dyn VariableType);

/// The variables of a handler that is being loaded, by their numbers less one.
#[derive(Default)]
pub struct Table {
    pub entries: Vec<Entry>,
    pub allows_destroyed: bool,
}

pub struct Entry {
    pub var: RawVar,
    pub binding: Binding,
    /// It is known from the first mention on. Variables that share a value have it in the one that is `Bound`.
    pub ty: Option<&'static dyn VariableType>,
}

impl Table {
    pub fn entry(&mut self, number: u32) -> Result<&mut Entry, String> {
        let entry = number.checked_sub(1).and_then(|place| self.entries.get_mut(place as usize));
        entry.ok_or_else(|| damaged(format_args!("there is no variable {number}")))
    }

    pub fn type_of(&mut self, number: u32) -> Result<&mut Option<&'static dyn VariableType>, String> {
        let owner = if let Binding::SameAs(owner) = self.entry(number)?.binding { owner } else { number };
        Ok(&mut self.entry(owner)?.ty)
    }

    fn mention(&mut self, number: u32, ty: &'static dyn VariableType) -> Result<RawVar, String> {
        if number == DESTROYED && self.allows_destroyed {
            return Ok(RawVar::STRANGER);
        }
        if self.type_of(number)?.get_or_insert(ty).id() != ty.id() {
            return Err(damaged(format_args!("variable {number} has two types")));
        }
        Ok(self.entry(number)?.var)
    }
}

enum Session {
    None,
    /// A probe is finding shapes, and has met these types.
    Probing(Vec<&'static dyn VariableType>),
    Searching(Vec<Mention>),
    /// The number of each variable, by its [bits](RawVar::bits).
    Writing(HashMap<u64, u32>),
    Reading(Table),
}

thread_local! {
    static SESSION: RefCell<Session> = const { RefCell::new(Session::None) };
}

/// Runs something in a session, and returns what has become of that.
fn within<T>(session: Session, run: impl FnOnce() -> T) -> (T, Session) {
    /// Puts the outer session back, even after a panic. A context may hold a handler of its own.
    struct Outer(Session);

    impl Drop for Outer {
        fn drop(&mut self) {
            SESSION.set(std::mem::replace(&mut self.0, Session::None));
        }
    }

    let _outer = Outer(SESSION.replace(session));
    let result = run();
    (result, SESSION.replace(Session::None))
}

pub fn while_probing<T>(run: impl FnOnce() -> T) -> (T, Vec<&'static dyn VariableType>) {
    match within(Session::Probing(Vec::new()), run) {
        (result, Session::Probing(types)) => (result, types),
        _ => unreachable!("a session keeps its kind"),
    }
}

/// The variables in what `write` serializes.
pub fn search<E>(write: impl FnOnce() -> Result<(), E>) -> Result<Vec<Mention>, E> {
    match within(Session::Searching(Vec::new()), write) {
        (result, Session::Searching(mentions)) => result.map(|()| mentions),
        _ => unreachable!("a session keeps its kind"),
    }
}

pub fn while_writing<T>(numbers: HashMap<u64, u32>, run: impl FnOnce() -> T) -> T {
    within(Session::Writing(numbers), run).0
}

pub fn while_reading<T>(table: Table, run: impl FnOnce() -> T) -> T {
    within(Session::Reading(table), run).0
}

/// The table of [`while_reading`].
pub fn with_table<T>(run: impl FnOnce(&mut Table) -> Result<T, String>) -> Result<T, String> {
    SESSION.with_borrow_mut(|session| match session {
        Session::Reading(table) => run(table),
        _ => Err(OUTSIDE.to_owned()),
    })
}

/// Only as a part of its handler: in an argument, in a value or in the context.
impl<T: Term + Savable> Serialize for Var<T> {
    fn serialize<W: Serializer>(&self, writer: W) -> Result<W::Ok, W::Error> {
        let number = SESSION.with_borrow_mut(|session| match session {
            Session::Searching(mentions) => {
                mentions.push((self.raw, variable_type::<T>()));
                Ok(DESTROYED)
            }
            Session::Writing(numbers) => Ok(numbers.get(&self.raw.bits()).copied().unwrap_or(DESTROYED)),
            _ => Err(ser::Error::custom(OUTSIDE)),
        });
        writer.serialize_newtype_struct(VARIABLE, &number?)
    }
}

/// Only as a part of its handler.
impl<'de, T: Term + Savable> Deserialize<'de> for Var<T> {
    fn deserialize<R: Deserializer<'de>>(reader: R) -> Result<Self, R::Error> {
        reader.deserialize_newtype_struct(VARIABLE, Of::<T>(PhantomData)).map(Var::new)
    }
}

impl<'de, T: Term + Savable> Visitor<'de> for Of<T> {
    type Value = RawVar;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the number of a variable")
    }

    fn visit_newtype_struct<R: Deserializer<'de>>(self, reader: R) -> Result<RawVar, R::Error> {
        let number = u32::deserialize(reader)?;
        with_table(|table| table.mention(number, variable_type::<T>())).map_err(cannot_load)
    }

    /// A probe asks what the variable can hold.
    fn visit_some<R: Deserializer<'de>>(self, probe: R) -> Result<RawVar, R::Error> {
        note_probed::<T, R::Error>()?;
        T::deserialize(probe).map(|_| RawVar::STRANGER)
    }

    /// A probe asks for a sample.
    fn visit_none<E: de::Error>(self) -> Result<RawVar, E> {
        note_probed::<T, E>().map(|()| RawVar::STRANGER)
    }
}

fn note_probed<T: Term + Savable, E: de::Error>() -> Result<(), E> {
    SESSION.with_borrow_mut(|session| {
        let Session::Probing(types) = session else { return Err(E::custom(OUTSIDE)) };
        types.push(variable_type::<T>());
        Ok(())
    })
}

impl<T: Term + Savable> Serialize for Identity<T> {
    fn serialize<W: Serializer>(&self, writer: W) -> Result<W::Ok, W::Error> {
        self.0.serialize(writer)
    }
}

impl<'de, T: Term + Savable> Deserialize<'de> for Identity<T> {
    fn deserialize<R: Deserializer<'de>>(reader: R) -> Result<Self, R::Error> {
        Var::deserialize(reader).map(Self)
    }
}

impl<T: Serialize> Serialize for Atom<T> {
    fn serialize<W: Serializer>(&self, writer: W) -> Result<W::Ok, W::Error> {
        self.0.serialize(writer)
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Atom<T> {
    fn deserialize<R: Deserializer<'de>>(reader: R) -> Result<Self, R::Error> {
        T::deserialize(reader).map(Self)
    }
}
