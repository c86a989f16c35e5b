//! What the passes over the whole program have found, for those that plan one occurrence.

use super::occurrences::Reachable;
use super::{Indexes, Repetition};
use crate::outline::{HeadSet, Program};

pub struct Findings<'a> {
    pub program: &'a Program,
    pub reachable: &'a Reachable,
    pub repetitions: &'a [Repetition],
    pub vacated: &'a [HeadSet],
    pub indexes: &'a [Indexes],
}
