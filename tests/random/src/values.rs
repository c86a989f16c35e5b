//! The types and functions that random rules use. Several have operators that an optimiser must not
//! take for granted.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::Add;

use chr::{Term, Var};
use fastrand::Rng;
use serde::{Deserialize, Serialize};

/// Its `Eq` leaves a field out.
#[derive(Clone, Copy, Debug, Eq, Serialize, Deserialize)]
pub struct User {
    pub id: u32,
    pub level: u32,
}

impl PartialEq for User {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

impl Hash for User {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

/// Its comparisons panic on mixed units.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Amount {
    pub unit: u32,
    pub size: u32,
}

impl PartialEq for Amount {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Amount {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        assert_eq!(self.unit, other.unit, "amounts of different units were compared");
        self.size.partial_cmp(&other.size)
    }
}

/// An hour of a day of four, which starts at 2. Its `+` cannot be undone by `-`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Hour(pub u32);

impl Ord for Hour {
    fn cmp(&self, other: &Self) -> Ordering {
        (*self + 2).0.cmp(&(*other + 2).0)
    }
}

impl PartialOrd for Hour {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Add<u32> for Hour {
    type Output = Self;

    fn add(self, hours: u32) -> Self {
        Self((self.0 + hours) % 4)
    }
}

/// It cannot be compared, so only its fields can be keys.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Record {
    pub key: u32,
    pub label: String,
}

#[derive(Clone, Debug, Term, Serialize, Deserialize)]
pub enum Tree {
    Leaf(u32),
    Wrap(Var<Tree>),
    Fork(Var<Tree>, Var<Tree>),
}

/// A term that unifies by its number alone, and holds a variable all the same.
#[derive(Clone, Debug, Term, Serialize, Deserialize)]
#[term(by = Self::key)]
pub struct Ticket {
    pub number: u32,
    pub reply: Var<i64>,
}

impl Ticket {
    fn key(&self) -> u32 {
        self.number
    }
}

/// A constant that has a type only where it is used.
pub trait Step {
    const STEP: Self;
}

impl Step for i64 {
    const STEP: Self = 2;
}

impl Step for u32 {
    const STEP: Self = 1;
}

pub const TWO: u32 = 2;

pub fn is_wide(mask: u64) -> bool {
    mask >= 1 << 30
}

pub fn digest(mask: u64) -> u32 {
    mask.count_ones() + mask.trailing_zeros()
}

pub fn is_within(number: u32, limit: u32) -> bool {
    number <= limit
}

/// The variables that the host holds.
#[derive(Clone, Default, Serialize, Deserialize, Debug)]
pub struct Variables {
    pub numbers: Vec<Var<i64>>,
    pub names: Vec<Var<String>>,
    pub flags: Vec<Var<bool>>,
    pub trees: Vec<Var<Tree>>,
}

/// A type of which the host can post a random value. The values are few, so that they often meet.
pub trait Draw {
    fn draw(random: &mut Rng, variables: &Variables) -> Self;
}

macro_rules! draws {
    (|$random:ident, $variables:ident| $($type:ty => $value:expr;)*) => {$(
        impl Draw for $type {
            #[allow(unused_variables)]
            fn draw($random: &mut Rng, $variables: &Variables) -> Self {
                $value
            }
        }
    )*};
}

pub fn one_of<T: Clone>(random: &mut Rng, items: &[T]) -> T {
    items[random.usize(..items.len())].clone()
}

draws! { |random, variables|
    bool => random.bool();
    u32 => random.u32(..4);
    i64 => random.i64(-1..3);
    String => one_of(random, &["0", "1", "2", "x"]).to_owned();
    Vec<u32> => (0..random.usize(1..3)).map(|_| random.u32(..2)).collect();
    User => User { id: random.u32(..2), level: random.u32(..3) };
    Amount => Amount { unit: random.u32(..2), size: random.u32(..3) };
    Hour => Hour(random.u32(..4));
    Record => Record { key: random.u32(..4), label: Draw::draw(random, variables) };
    Ticket => Ticket { number: random.u32(..2), reply: Draw::draw(random, variables) };
    Var<i64> => one_of(random, &variables.numbers);
    Var<String> => one_of(random, &variables.names);
    Var<bool> => one_of(random, &variables.flags);
    Var<Tree> => one_of(random, &variables.trees);
    (Var<bool>, u32, u32) => (Draw::draw(random, variables), random.u32(..3), random.u32(..3));
    Tree => match random.u8(..4) {
        0 | 1 => Tree::Leaf(random.u32(..3)),
        2 => Tree::Wrap(Draw::draw(random, variables)),
        _ => Tree::Fork(Draw::draw(random, variables), Draw::draw(random, variables)),
    };
}
