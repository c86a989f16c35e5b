//! The records of a saved handler. **Stored data depends on each name, type and order here.** A change needs
//! a new [`VERSION`], and code that still reads the old one.
//!
//! A saved handler is a tuple: a [`Header`], an [`Outline`], the contexts, the rows and the values. Each part
//! says how to read the next, and a tuple keeps its order in every format.

use serde::{Deserialize, Serialize};

pub const NAME: &str = "chr-kit";
pub const VERSION: u32 = 1;
pub const PARTS: usize = 5;

/// The number of a variable that no longer exists. The others count from 1.
pub const DESTROYED: u32 = 0;

/// It is the same in every version.
#[derive(Serialize, Deserialize)]
pub struct Header {
    pub format: String,
    pub version: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Outline {
    pub shapes: Vec<Shape>,
    pub constraints: Vec<Constraint>,
    pub rules: Vec<Rule>,
    pub contexts: Vec<Context>,
    pub variables: Vec<Variable>,
    /// The age of the next new variable.
    pub next_age: u64,
    /// Oldest first.
    pub names: Vec<Name>,
    /// The positions of the rows that the next `take_changes` reports as added, in rising order.
    pub added: Vec<u32>,
    /// Likewise those that it reports as removed. These are not in the store.
    pub removed: Vec<u32>,
    /// The rows that an equation has put behind their equals as partners, in the order in which that last
    /// happened to each: its position, and how many of the rows had been posted by then.
    pub moved: Vec<(u32, u32)>,
}

/// A place in [`Outline::shapes`].
pub type ShapeId = u32;

/// A type, as serde sees it.
#[derive(Serialize, Deserialize)]
pub struct Shape {
    pub kind: String,
    /// Its fields, variants or elements, each with a label.
    pub parts: Vec<(String, ShapeId)>,
}

#[derive(Serialize, Deserialize)]
pub struct Constraint {
    pub name: String,
    pub handler: String,
    pub arguments: Vec<ShapeId>,
    pub derived: bool,
    pub watched: bool,
    /// How many of the rows are its own.
    pub rows: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Rule {
    /// For a rule with no name, its text without spaces.
    pub name: String,
    pub handler: String,
    /// Places in [`Outline::constraints`].
    pub heads: Vec<u32>,
    /// The tuples for which it has fired, end to end, as positions of rows. `None` if it has fired for every
    /// match.
    pub fired: Option<Vec<u32>>,
}

#[derive(Serialize, Deserialize)]
pub struct Context {
    pub name: String,
    pub handler: String,
    pub shape: ShapeId,
}

/// A class of variables that have been unified.
#[derive(Serialize, Deserialize)]
pub struct Variable {
    /// An answer shows an unbound variable as `_` and its age.
    pub age: u64,
    /// How many variables are in the class. Of two that become one, the larger keeps its age.
    pub members: u32,
    pub value: Binding,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Binding {
    Unbound,
    /// Its value is among the values.
    Bound,
    /// It shares the value of the `Bound` variable with this number.
    SameAs(u32),
}

#[derive(Serialize, Deserialize)]
pub struct Name {
    pub name: String,
    pub variable: u32,
    /// The `T` of the `Var<T>`, without module paths.
    pub of_type: String,
    /// The shape of that, if the handler's arguments or contexts can hold such a variable.
    pub shape: Option<ShapeId>,
}
