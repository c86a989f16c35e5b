//! How a rule finds the partners of an active constraint.

use nanoserde::{DeBin, SerBin};

use super::{Site, VariableId};

/// A variable of a rule, or a field of one. See [`places`](crate::analyse::places::places).
pub type PlaceId = usize;

/// Some of the heads of a rule.
#[derive(Clone, Copy, Default, PartialEq, DeBin, SerBin)]
pub struct HeadSet {
    pub bits: u32,
}

/// What is left of a join once some heads are matched.
#[derive(Clone, DeBin, SerBin)]
pub struct Join {
    /// The heads so far, if they have something to test before the search goes on.
    pub filter: Option<HeadSet>,
    /// The partner to find next; none at the end. Any further ones are its *rivals*: one of them
    /// is taken in its place if it turns out to have fewer candidates.
    pub next: Vec<Partner>,
}

#[derive(Clone, DeBin, SerBin)]
pub struct Partner {
    pub head: usize,
    /// The columns whose value is known by now.
    pub key: Vec<KeyPart>,
    pub range: Range,
    pub then: Join,
}

/// The part of a sorted chain that the guard allows.
#[derive(Clone, Default, DeBin, SerBin)]
pub struct Range {
    /// In the order of the guard. Each is worked out only if some row is within those before it.
    pub limits: Vec<RangeLimit>,
    /// It starts at its last row.
    pub is_backward: bool,
    /// There would be a range, if this column were `#[ordered]`.
    pub missed_column: Option<usize>,
}

#[derive(Clone, Copy, DeBin, SerBin)]
pub struct RangeLimit {
    /// A place in [`Rule::limits`](super::Rule::limits).
    pub function: usize,
    /// The range starts here. Otherwise it ends here.
    pub is_start: bool,
    /// A row that equals the limit is outside the range.
    pub is_strict: bool,
}

/// A function of the rule that gives the value with which the guard compares an ordered column.
#[derive(Clone, PartialEq, DeBin, SerBin)]
pub struct Limit {
    pub heads: HeadSet,
    /// The conjuncts of the guard that run first.
    pub conjuncts: Vec<usize>,
    pub target: Site,
    /// The conjunct with the comparison, and its place among those of that conjunct.
    pub conjunct: usize,
    pub comparison: usize,
}

#[derive(Clone, Copy, DeBin, SerBin)]
pub struct KeyPart {
    pub column: usize,
    /// Otherwise its source is a function with a [`Projection`].
    pub is_whole: bool,
    pub comparison: Comparison,
    pub source: KeySource,
    /// The argument of a matched head that has this value, if one has.
    pub argument: Option<Site>,
}

/// How the rule compares a column with the value that it seeks, which an index must respect.
#[derive(Clone, Copy, PartialEq, DeBin, SerBin)]
pub enum Comparison {
    /// By the column's own equality, as a name that comes twice does, and `=`.
    Equal,
    /// By `==`.
    Operator,
    /// By `==` between sums, which can be solved if the column is an integer.
    Arithmetic,
    /// By a literal or a named constant in the head.
    Constant,
}

impl Comparison {
    /// Whether an index has the column in its key, whatever its type.
    pub fn suits_any_type(self) -> bool {
        matches!(self, Self::Equal | Self::Constant)
    }
}

#[derive(Clone, Copy, DeBin, SerBin)]
pub enum KeySource {
    /// An argument that has the column's own type, and so hashes as it does.
    Twin(Site),
    /// A place in [`Rule::keys`](super::Rule::keys).
    Function(usize),
}

/// A function of the rule that works out a value and hashes it as the target column.
#[derive(Clone, PartialEq, DeBin, SerBin)]
pub struct KeyFunction {
    pub heads: HeadSet,
    /// The conjuncts of the guard that run first.
    pub conjuncts: Vec<usize>,
    pub target: Site,
    /// What it is compared with, if that is not the whole argument.
    pub projection: Option<Projection>,
    pub value: KeyValue,
}

/// A value inside an argument.
#[derive(Clone, PartialEq, DeBin, SerBin)]
pub struct Projection {
    pub place: PlaceId,
    /// The way to it: `.customer`, or ` as Name(*)`. In one handler, the same text is the same way.
    pub text: String,
}

#[derive(Clone, Copy, PartialEq, DeBin, SerBin)]
pub enum KeyValue {
    /// The target's own pattern.
    Constant,
    Variable(VariableId),
    /// One side of an equality in the guard. The other is the target, or its value.
    Side {
        conjunct: usize,
        is_right: bool,
        through_value: bool,
    },
    /// What an equation in the guard makes the target.
    Solution {
        conjunct: usize,
        unknown: PlaceId,
    },
}

impl HeadSet {
    pub fn of(head: usize) -> Self {
        Self::default().with(head)
    }

    /// The first `count` heads.
    pub fn all(count: usize) -> Self {
        (0..count).collect()
    }

    pub fn with(self, head: usize) -> Self {
        Self { bits: self.bits | 1 << head }
    }

    pub fn contains(self, head: usize) -> bool {
        self.bits >> head & 1 == 1
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        (0..u32::BITS as usize).filter(move |&head| self.contains(head))
    }
}

impl FromIterator<usize> for HeadSet {
    fn from_iter<I: IntoIterator<Item = usize>>(heads: I) -> Self {
        heads.into_iter().fold(Self::default(), Self::with)
    }
}

impl Range {
    /// Whether it is anything but a whole chain from its start.
    pub fn is_needed(&self) -> bool {
        self.is_backward || !self.limits.is_empty()
    }

    pub fn turn_round(&mut self) {
        self.is_backward = !self.is_backward;
        self.limits.iter_mut().for_each(|limit| limit.is_start = !limit.is_start);
    }
}

impl Join {
    /// Whether it comes to these heads first, in this order, whatever the sizes of the stores.
    pub fn starts_with(&self, heads: &[usize]) -> bool {
        match (heads, &self.next[..]) {
            ([], _) => true,
            ([first, later @ ..], [only]) => only.head == *first && only.then.starts_with(later),
            _ => false,
        }
    }

    /// Every partner that it may look for, each before those that follow it.
    pub fn partners(&self) -> Vec<&Partner> {
        let mut all = Vec::new();
        for partner in &self.next {
            all.push(partner);
            all.extend(partner.then.partners());
        }
        all
    }
}
