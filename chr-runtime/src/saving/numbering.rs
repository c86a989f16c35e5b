//! Numbers the variables that a saved handler can reach.

use hashbrown::HashMap;
use serde::Serialize;

use super::discard::Discard;
use super::format::{Binding, Name, Variable};
use super::probe::Prober;
use super::variables::{self, Mention, VariableType};
use crate::terms::{Bindings, FOREIGN, RawVar, short_type_name};

pub struct Numbering<'a> {
    bindings: &'a Bindings,
    discard: Discard,
    /// In the order of their numbers.
    pub variables: Vec<Variable>,
    /// By the bits of each handle that has been met, and of each root.
    pub numbers: HashMap<u64, u32>,
    /// Each comes after the row or the value that first mentions it, from which loading learns its type.
    pub values: Vec<(u32, &'a dyn erased_serde::Serialize)>,
    /// The variable under which each compound is saved.
    owners: HashMap<u32, u32>,
    /// How many of the values have been searched.
    searched: usize,
}

impl<'a> Numbering<'a> {
    pub fn new(bindings: &'a Bindings, discard: Discard) -> Self {
        Self {
            bindings,
            discard,
            variables: Vec::new(),
            numbers: HashMap::new(),
            values: Vec::new(),
            owners: HashMap::new(),
            searched: 0,
        }
    }

    /// Numbers these variables, and all that their values lead to.
    pub fn add(&mut self, mentions: Vec<Mention>) -> Result<(), String> {
        self.add_each(mentions)?;
        while let Some(&(_, value)) = self.values.get(self.searched) {
            self.searched += 1;
            let inside =
                variables::search(|| value.serialize(self.discard)).map_err(|error| error.to_string())?;
            self.add_each(inside)?;
        }
        Ok(())
    }

    fn add_each(&mut self, mentions: Vec<Mention>) -> Result<(), String> {
        mentions.into_iter().try_for_each(|(var, ty)| self.number(var, Some(ty)).map(drop))
    }

    /// Numbers the named variables. A value needs a type that loading can find by its name.
    pub fn add_names(&mut self, prober: &mut Prober) -> Result<Vec<Name>, String> {
        let known = prober.known_types();
        let type_called = |name: &str| known.iter().copied().find(|ty| ty.name() == name);
        let all = || self.bindings.names.with_types();

        let typed = all().filter_map(|(var, _, of_type)| Some((var, type_called(of_type)?))).collect();
        self.add(typed)?;

        let mut names = Vec::new();
        for (var, name, full_type) in self.bindings.names.with_types() {
            let of_type = short_type_name(full_type);
            let variable = self.number(var, None).map_err(|_| {
                format!("`{name}` has a value, but no argument or context can hold a `Var<{of_type}>`")
            })?;
            let shape = type_called(full_type).map(|ty| ty.shape(prober));
            names.push(Name { name: name.to_owned(), variable, of_type, shape });
        }
        Ok(names)
    }

    fn number(&mut self, var: RawVar, ty: Option<&dyn VariableType>) -> Result<u32, String> {
        if !self.bindings.owns(var) {
            return Err(FOREIGN.to_owned());
        }
        let class = self.bindings.class_of(var);
        let next = self.variables.len() as u32 + 1;
        let number = *self.numbers.entry(class.root.bits()).or_insert(next);
        self.numbers.insert(var.bits(), number);
        if number != next {
            return Ok(number);
        }

        let owner = class.compound.map_or(number, |compound| *self.owners.entry(compound).or_insert(number));
        let value = if !class.is_bound {
            Binding::Unbound
        } else if owner != number {
            Binding::SameAs(owner)
        } else {
            let value = ty.and_then(|ty| ty.value(self.bindings, var));
            self.values.push((number, value.ok_or("a value belongs to another thread")?));
            Binding::Bound
        };
        self.variables.push(Variable { age: class.age, members: class.members, value });
        Ok(number)
    }
}
