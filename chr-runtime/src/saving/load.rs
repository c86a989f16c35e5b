//! Reads a saved handler. Nothing in the data is trusted.

use std::fmt;
use std::marker::PhantomData;

use serde::Deserializer;
use serde::de::{DeserializeSeed, Error as _, SeqAccess, Visitor};

use super::cause::{cannot_load, damaged};
use super::format::{self, Binding, Header, Outline};
use super::guarded::Guarded;
use super::restore::{Contents, restore};
use super::saved::Saved;
use super::upgrade::{Target, Upgrade};
use super::variables::{self, Entry, Table, VariableType, with_table};
use crate::host::State;
use crate::terms::{RawVar, Restoration};

pub fn load<'de, S: Saved, R: Deserializer<'de>>(reader: R) -> Result<State<S>, R::Error> {
    let whole = Whole::<S> { describes_itself: reader.is_human_readable(), rules: PhantomData };
    let contents = Tuple(format::PARTS, whole).deserialize(Guarded::new(reader))?;
    restore(contents).map(|machine| State { machine }).map_err(cannot_load)
}

/// Reads a value from the elements of a tuple or a list.
trait FromElements {
    type Value;
    const EXPECTED: &'static str;

    fn read<'de, A: SeqAccess<'de>>(self, elements: A) -> Result<Self::Value, A::Error>;
}

/// The seed for a tuple of this length.
struct Tuple<T>(usize, T);

/// The seed for a list, and the visitor for both.
struct List<T>(T);

impl<'de, T: FromElements> DeserializeSeed<'de> for Tuple<T> {
    type Value = T::Value;

    #[inline]
    fn deserialize<R: Deserializer<'de>>(self, reader: R) -> Result<T::Value, R::Error> {
        reader.deserialize_tuple(self.0, List(self.1))
    }
}

impl<'de, T: FromElements> DeserializeSeed<'de> for List<T> {
    type Value = T::Value;

    fn deserialize<R: Deserializer<'de>>(self, reader: R) -> Result<T::Value, R::Error> {
        reader.deserialize_seq(self)
    }
}

impl<'de, T: FromElements> Visitor<'de> for List<T> {
    type Value = T::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(T::EXPECTED)
    }

    #[inline]
    fn visit_seq<A: SeqAccess<'de>>(self, elements: A) -> Result<T::Value, A::Error> {
        self.0.read(elements)
    }
}

/// The next element, which must be there.
#[inline]
fn next<'de, A: SeqAccess<'de>, T: DeserializeSeed<'de>>(
    elements: &mut A,
    seed: T,
) -> Result<T::Value, A::Error> {
    elements.next_element_seed(seed)?.ok_or_else(|| cannot_load(damaged("a part is missing")))
}

/// The seed for what a function reads, whatever the format.
struct Erased<F>(F);

impl<'de, F> DeserializeSeed<'de> for Erased<F>
where
    F: FnOnce(&mut dyn erased_serde::Deserializer<'de>) -> erased_serde::Result<()>,
{
    type Value = ();

    fn deserialize<R: Deserializer<'de>>(self, reader: R) -> Result<(), R::Error> {
        self.0(&mut <dyn erased_serde::Deserializer>::erase(reader)).map_err(R::Error::custom)
    }
}

struct Whole<S> {
    describes_itself: bool,
    rules: PhantomData<S>,
}

impl<S: Saved> FromElements for Whole<S> {
    type Value = Contents<S>;
    const EXPECTED: &'static str = "a saved handler";

    fn read<'de, A: SeqAccess<'de>>(self, mut parts: A) -> Result<Contents<S>, A::Error> {
        check_header(next(&mut parts, PhantomData)?).map_err(cannot_load)?;
        let outline: Outline = next(&mut parts, PhantomData)?;
        let upgrade = Upgrade::new::<S>(&outline, self.describes_itself).map_err(cannot_load)?;
        let mut restoration = Restoration::default();
        let table = table(&outline, &mut restoration).map_err(cannot_load)?;

        variables::while_reading(table, || {
            allow_destroyed(true).map_err(cannot_load)?;
            let contexts = next(&mut parts, List(Contexts::<S>(&upgrade.contexts, PhantomData)))?;
            allow_destroyed(false).map_err(cannot_load)?;
            let rows = next(
                &mut parts,
                List(Rows::<S> { outline: &outline, upgrade: &upgrade, rules: PhantomData }),
            )?;

            with_table(|table| type_by_names(table, &outline, &upgrade)).map_err(cannot_load)?;
            next(&mut parts, List(Values { outline: &outline, restoration: &mut restoration }))?;
            with_table(|table| complete(table, &outline, &mut restoration)).map_err(cannot_load)?;

            let bindings =
                restoration.finish(outline.next_age).map_err(|detail| cannot_load(damaged(detail)))?;
            Ok(Contents { outline, upgrade, contexts, rows, bindings })
        })
    }
}

fn check_header(Header { format, version }: Header) -> Result<(), String> {
    if format != format::NAME || version == 0 {
        Err("the data is not a saved handler".to_owned())
    } else if version > format::VERSION {
        Err(format!("the data has version {version} of the format, which needs a newer chr-kit"))
    } else {
        Ok(())
    }
}

/// Makes the variables, all unbound so far.
fn table(outline: &Outline, restoration: &mut Restoration) -> Result<Table, String> {
    let mut table = Table::default();
    for variable in &outline.variables {
        let var = restoration.add(variable.age, variable.members).map_err(damaged)?;
        table.entries.push(Entry { var, binding: variable.value, ty: None });
    }
    for variable in &outline.variables {
        if let Binding::SameAs(owner) = variable.value
            && table.entry(owner)?.binding != Binding::Bound
        {
            return Err(damaged(format_args!("variable {owner} has no value to share")));
        }
    }
    Ok(table)
}

fn allow_destroyed(allows: bool) -> Result<(), String> {
    with_table(|table| {
        table.allows_destroyed = allows;
        Ok(())
    })
}

/// A variable that is in no row or context gets the type that its name says.
fn type_by_names(table: &mut Table, outline: &Outline, upgrade: &Upgrade) -> Result<(), String> {
    for (name, &by_name) in outline.names.iter().zip(&upgrade.name_types) {
        let ty = table.type_of(name.variable)?;
        *ty = ty.or(by_name);
    }
    Ok(())
}

/// Shares the values, and gives the names.
fn complete(table: &mut Table, outline: &Outline, restoration: &mut Restoration) -> Result<(), String> {
    for entry in &table.entries {
        if let Binding::SameAs(owner) = entry.binding {
            restoration.share(table.entries[owner as usize - 1].var, entry.var);
        }
    }
    if table.entries.iter().any(|entry| entry.binding != Binding::Unbound && !restoration.is_bound(entry.var))
    {
        return Err(damaged("the value of a variable is missing"));
    }
    for name in &outline.names {
        let of_type =
            table.type_of(name.variable)?.map_or_else(|| name.of_type.clone().into(), |ty| ty.name().into());
        restoration.name(table.entry(name.variable)?.var, &name.name, of_type).map_err(damaged)?;
    }
    Ok(())
}

/// It has today's position of each.
struct Contexts<'a, S>(&'a [usize], PhantomData<S>);

impl<S: Saved> FromElements for Contexts<'_, S> {
    type Value = S::LoadedContexts;
    const EXPECTED: &'static str = "the contexts of a handler";

    fn read<'de, A: SeqAccess<'de>>(self, mut elements: A) -> Result<Self::Value, A::Error> {
        let mut contexts = S::LoadedContexts::default();
        for &position in self.0 {
            next(
                &mut elements,
                Erased(|reader: &mut dyn erased_serde::Deserializer<'de>| {
                    S::read_context(&mut contexts, position, reader)
                }),
            )?;
        }
        let surplus = Erased(|_: &mut dyn erased_serde::Deserializer<'de>| {
            Err(cannot_load(damaged("it has a context too many")))
        });
        elements.next_element_seed(surplus).map(|_| contexts)
    }
}

struct Rows<'a, S> {
    outline: &'a Outline,
    upgrade: &'a Upgrade,
    rules: PhantomData<S>,
}

impl<S: Saved> FromElements for Rows<'_, S> {
    type Value = Vec<(Target, S::Loaded)>;
    const EXPECTED: &'static str = "the constraints of a handler";

    fn read<'de, A: SeqAccess<'de>>(self, mut elements: A) -> Result<Self::Value, A::Error> {
        let mut counts = vec![0_u64; self.outline.constraints.len()];
        let mut removed = self.outline.removed.iter().peekable();
        let mut rows = Vec::new();
        loop {
            let is_removed = removed.next_if(|&&position| position as usize == rows.len()).is_some();
            let row = Row::<S> {
                targets: &self.upgrade.constraints,
                counts: &mut counts,
                is_removed,
                rules: PhantomData,
            };
            let Some(row) = elements.next_element_seed(Tuple(2, row))? else { break };
            rows.push(row);
        }

        let are_as_many =
            self.outline.constraints.iter().zip(counts).all(|(it, count)| u64::from(it.rows) == count);
        if are_as_many {
            Ok(rows)
        } else {
            Err(cannot_load(damaged("its constraints are not as many as it says")))
        }
    }
}

struct Row<'a, S> {
    targets: &'a [Option<Target>],
    counts: &'a mut [u64],
    is_removed: bool,
    rules: PhantomData<S>,
}

impl<S: Saved> FromElements for Row<'_, S> {
    type Value = (Target, S::Loaded);
    const EXPECTED: &'static str = "the number of a constraint, and its arguments";

    #[inline]
    fn read<'de, A: SeqAccess<'de>>(self, mut elements: A) -> Result<Self::Value, A::Error> {
        let place = next(&mut elements, PhantomData::<u32>)? as usize;
        let target = self.targets.get(place).copied().flatten();
        let target = target.ok_or_else(|| cannot_load(damaged("a constraint has no name")))?;
        self.counts[place] += 1;

        if self.is_removed {
            allow_destroyed(true).map_err(cannot_load)?;
        }
        let row = next(&mut elements, Arguments::<S>(target.store, PhantomData))?;
        if self.is_removed {
            allow_destroyed(false).map_err(cannot_load)?;
        }
        Ok((target, row))
    }
}

/// The seed for a row of this store.
struct Arguments<S>(u32, PhantomData<S>);

impl<'de, S: Saved> DeserializeSeed<'de> for Arguments<S> {
    type Value = S::Loaded;

    #[inline]
    fn deserialize<R: Deserializer<'de>>(self, reader: R) -> Result<S::Loaded, R::Error> {
        S::read_row(self.0, reader)
    }
}

struct Values<'a> {
    outline: &'a Outline,
    restoration: &'a mut Restoration,
}

impl FromElements for Values<'_> {
    type Value = ();
    const EXPECTED: &'static str = "the values of variables";

    fn read<'de, A: SeqAccess<'de>>(mut self, mut elements: A) -> Result<(), A::Error> {
        while elements.next_element_seed(Tuple(2, &mut self))?.is_some() {}
        Ok(())
    }
}

/// One of the values.
impl FromElements for &mut Values<'_> {
    /// The number of its variable.
    type Value = u32;
    const EXPECTED: &'static str = "the number of a variable, and its value";

    fn read<'de, A: SeqAccess<'de>>(self, mut elements: A) -> Result<u32, A::Error> {
        let number = next(&mut elements, PhantomData)?;
        let (var, ty) = with_table(|table| self.waiting_for_value(table, number)).map_err(cannot_load)?;
        next(
            &mut elements,
            Erased(|reader: &mut dyn erased_serde::Deserializer<'de>| ty.read(self.restoration, var, reader)),
        )?;
        Ok(number)
    }
}

impl Values<'_> {
    fn waiting_for_value(
        &self,
        table: &mut Table,
        number: u32,
    ) -> Result<(RawVar, &'static dyn VariableType), String> {
        let &mut Entry { var, binding, ty } = table.entry(number)?;
        if binding != Binding::Bound || self.restoration.is_bound(var) {
            return Err(damaged(format_args!("variable {number} has a value too many")));
        }
        let name = || self.outline.names.iter().find(|name| name.variable == number);
        ty.map(|ty| (var, ty)).ok_or_else(|| match name() {
            Some(format::Name { name, of_type, .. }) => {
                format!("the variable `{name}` holds a `{of_type}`, and that type has changed or is gone")
            }
            None => damaged(format_args!("nothing refers to variable {number}")),
        })
    }
}
