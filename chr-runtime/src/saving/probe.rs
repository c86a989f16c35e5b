//! Finds the shape of a type from what its `Deserialize` asks for.
//!
//! A format such as postcard does not describe its data, and would read an old `u32` as a new `i32` without
//! complaint. So the shapes are saved, and compared before anything is read.
//!
//! One run of `deserialize` follows one *route* into the type, notes what it finds at the end, and stops
//! with an error. Only the elements of a tuple that come before the route's need a value, or *sample*.

use std::any::type_name;
use std::cell::{Cell, RefCell};

use hashbrown::HashMap;
use serde::de::value::{Error, StrDeserializer};
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, Error as _, Visitor};

use super::format::{Shape, ShapeId};
use super::shapes::{ENUM, UNKNOWN};
use super::variables::{self, VARIABLE, VariableType};

/// The samples of one run may take this many steps, since a recursive type may have no end.
const SAMPLE_STEPS: usize = 500;

#[derive(Default)]
pub struct Prober {
    pub(super) shapes: Vec<Shape>,
    /// Each `T` of a `Var<T>` that has been met.
    pub(super) variable_types: Vec<&'static dyn VariableType>,
    known: HashMap<Finding, ShapeId>,
}

/// What is at the end of a route.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Finding {
    kind: &'static str,
    labels: Vec<String>,
    /// The type of its visitor, by which a recursive type is recognised. A variant has none.
    visitor: Option<&'static str>,
}

impl Prober {
    /// The types that a saved variable may have: those met so far, then the standard ones.
    pub(super) fn known_types(&self) -> Vec<&'static dyn VariableType> {
        [self.variable_types.clone(), variables::standard_types()].concat()
    }

    pub(super) fn shape_of<T: DeserializeOwned>(&mut self) -> ShapeId {
        let run = |probe: Probe<'_>| _ = T::deserialize(probe);
        let (shape, met) = variables::while_probing(|| self.explore(&run, &mut Vec::new()));
        for ty in met {
            if self.variable_types.iter().all(|other| other.id() != ty.id()) {
                self.variable_types.push(ty);
            }
        }
        shape
    }

    fn explore(&mut self, run: &dyn Fn(Probe<'_>), route: &mut Vec<usize>) -> ShapeId {
        let notes = Notes::default();
        run(Probe { route: Some(route), notes: &notes });
        let unknown = || Finding { kind: UNKNOWN, labels: Vec::new(), visitor: None };
        let finding = notes.finding.take().unwrap_or_else(unknown);
        if let Some(&id) = self.known.get(&finding) {
            return id;
        }

        let id = self.shapes.len();
        self.shapes.push(Shape { kind: finding.kind.to_owned(), parts: Vec::new() });
        if finding.visitor.is_some() || finding.labels.is_empty() {
            self.known.insert(finding.clone(), id as ShapeId);
        }
        for (position, label) in finding.labels.into_iter().enumerate() {
            route.push(position);
            let part = self.explore(run, route);
            route.pop();
            self.shapes[id].parts.push((label, part));
        }
        id as ShapeId
    }
}

#[derive(Default)]
struct Notes {
    finding: RefCell<Option<Finding>>,
    sample_steps: Cell<usize>,
}

#[derive(Clone, Copy)]
struct Probe<'a> {
    /// The parts to go into. `None` where a sample is wanted.
    route: Option<&'a [usize]>,
    notes: &'a Notes,
}

/// Where a probe goes on from a value with parts.
enum Way<'a> {
    Sample,
    Into(usize, Probe<'a>),
}

fn numbers(count: usize) -> Vec<String> {
    (0..count).map(|position| position.to_string()).collect()
}

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

fn stop() -> Error {
    Error::custom("")
}

impl<'a> Probe<'a> {
    /// Notes the value and stops, if the route ends here.
    fn meet(
        self,
        kind: &'static str,
        labels: Vec<String>,
        visitor: Option<&'static str>,
    ) -> Result<Way<'a>, Error> {
        match self.route {
            Some([part, rest @ ..]) => Ok(Way::Into(*part, Self { route: Some(rest), ..self })),
            Some([]) => {
                self.notes.finding.replace(Some(Finding { kind, labels, visitor }));
                Err(stop())
            }
            None if self.notes.sample_steps.get() == SAMPLE_STEPS => Err(stop()),
            None => {
                self.notes.sample_steps.set(self.notes.sample_steps.get() + 1);
                Ok(Way::Sample)
            }
        }
    }

    /// The elements of a tuple or a sequence: `samples` of them if no route leads into one.
    fn elements(self, way: Way<'a>, samples: usize) -> Elements<'a> {
        let sample = Self { route: None, ..self };
        match way {
            Way::Sample => Elements { sample, samples, last: None },
            Way::Into(part, probe) => Elements { sample, samples: part, last: Some(probe) },
        }
    }

    fn tuple<'de, V: Visitor<'de>>(
        self,
        length: usize,
        key: Option<&'static str>,
        visitor: V,
    ) -> Result<V::Value, Error> {
        let way = self.meet("tuple", numbers(length), key)?;
        visitor.visit_seq(self.elements(way, length))
    }

    fn record<'de, V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        key: Option<&'static str>,
        visitor: V,
    ) -> Result<V::Value, Error> {
        match self.meet("struct", names(fields), key)? {
            Way::Into(field, probe) => visitor.visit_map(Named { name: fields[field], probe }),
            Way::Sample => visitor.visit_seq(self.elements(Way::Sample, fields.len())),
        }
    }
}

macro_rules! leaves {
    ($($method:ident $kind:literal $visit:ident($($sample:expr)?),)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            self.meet($kind, Vec::new(), None)?;
            visitor.$visit($($sample)?)
        }
    )*};
}

impl<'de> Deserializer<'de> for Probe<'_> {
    type Error = Error;

    leaves! {
        deserialize_bool "bool" visit_bool(false),
        deserialize_i8 "i8" visit_i8(1),
        deserialize_i16 "i16" visit_i16(1),
        deserialize_i32 "i32" visit_i32(1),
        deserialize_i64 "i64" visit_i64(1),
        deserialize_i128 "i128" visit_i128(1),
        deserialize_u8 "u8" visit_u8(1),
        deserialize_u16 "u16" visit_u16(1),
        deserialize_u32 "u32" visit_u32(1),
        deserialize_u64 "u64" visit_u64(1),
        deserialize_u128 "u128" visit_u128(1),
        deserialize_f32 "f32" visit_f32(1.0),
        deserialize_f64 "f64" visit_f64(1.0),
        deserialize_char "char" visit_char('a'),
        deserialize_str "string" visit_str("a"),
        deserialize_string "string" visit_str("a"),
        deserialize_identifier "string" visit_str("a"),
        deserialize_bytes "bytes" visit_bytes(&[]),
        deserialize_byte_buf "bytes" visit_bytes(&[]),
        deserialize_unit "unit" visit_unit(),
        deserialize_any "unknown" visit_unit(),
        deserialize_ignored_any "unknown" visit_unit(),
    }

    fn is_human_readable(&self) -> bool {
        false
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.meet("option", names(&["value"]), Some(type_name::<V>()))? {
            Way::Into(_, probe) => visitor.visit_some(probe),
            Way::Sample => visitor.visit_none(),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &str, visitor: V) -> Result<V::Value, Error> {
        if name != VARIABLE {
            return visitor.visit_newtype_struct(self);
        }
        match self.meet("variable", names(&["value"]), Some(type_name::<V>()))? {
            Way::Into(_, probe) => visitor.visit_some(probe),
            Way::Sample => visitor.visit_none(),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let way = self.meet("sequence", names(&["element"]), Some(type_name::<V>()))?;
        visitor.visit_seq(self.elements(way, 0))
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let way = self.meet("map", names(&["key", "value"]), Some(type_name::<V>()))?;
        visitor.visit_map(self.elements(way, 0))
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Error> {
        self.tuple(length, Some(type_name::<V>()), visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.deserialize_tuple(length, visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.record(fields, Some(type_name::<V>()), visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let (variant, probe) = match self.meet(ENUM, names(variants), Some(type_name::<V>()))? {
            Way::Into(variant, probe) => (variant, probe),
            // The variants take turns, so that one with no recursion comes up.
            Way::Sample => (self.notes.sample_steps.get() / 3 % variants.len().max(1), self),
        };
        visitor.visit_enum(Named { name: variants.get(variant).ok_or_else(stop)?, probe })
    }
}

/// Some samples, and then the element that the route leads into.
struct Elements<'a> {
    sample: Probe<'a>,
    samples: usize,
    last: Option<Probe<'a>>,
}

impl<'de> de::SeqAccess<'de> for Elements<'_> {
    type Error = Error;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<Option<T::Value>, Error> {
        let probe = if self.samples > 0 { Some(self.sample) } else { self.last.take() };
        self.samples = self.samples.saturating_sub(1);
        probe.map(|probe| seed.deserialize(probe)).transpose()
    }
}

impl<'de> de::MapAccess<'de> for Elements<'_> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Error> {
        de::SeqAccess::next_element_seed(self, seed)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Error> {
        de::SeqAccess::next_element_seed(self, seed)?.ok_or_else(stop)
    }
}

/// One field of a struct, or one variant of an enum.
struct Named<'a> {
    name: &'static str,
    probe: Probe<'a>,
}

impl<'de> de::MapAccess<'de> for Named<'_> {
    type Error = Error;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Result<Option<K::Value>, Error> {
        seed.deserialize(StrDeserializer::new(self.name)).map(Some)
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Result<V::Value, Error> {
        seed.deserialize(self.probe).and(Err(stop()))
    }
}

impl<'de, 'a> de::EnumAccess<'de> for Named<'a> {
    type Error = Error;
    type Variant = Probe<'a>;

    fn variant_seed<V: DeserializeSeed<'de>>(self, seed: V) -> Result<(V::Value, Probe<'a>), Error> {
        Ok((seed.deserialize(StrDeserializer::new(self.name))?, self.probe))
    }
}

impl<'de> de::VariantAccess<'de> for Probe<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        self.meet("nothing", Vec::new(), None).map(drop)
    }

    fn newtype_variant_seed<T: DeserializeSeed<'de>>(self, seed: T) -> Result<T::Value, Error> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Error> {
        self.tuple(length, None, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.record(fields, None, visitor)
    }
}
