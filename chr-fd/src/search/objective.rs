//! A variable as what a search minimises or maximises.

use std::ops::RangeInclusive;

use chr_runtime::Error;
use chr_search::Objective;

use crate::kernel::domain;
use crate::model::{Int, Model, check_owned};
use crate::values::{Cut, Domain};
use crate::variables::{Variables, Why};

impl<M: Model> Objective<M> for Int {
    fn range(&self, model: &M) -> Result<RangeInclusive<i64>, Error> {
        check_owned(model, [self.into()])?;
        let values: Domain = domain(model, self.into());
        Ok(values.min()..=values.max())
    }

    fn restrict(&self, model: &mut M, wanted: RangeInclusive<i64>) -> Result<(), Error> {
        let cut = Cut::Between(*wanted.start(), *wanted.end());
        model.restricted::<Variables>().narrow(*self, cut, Why::Objective)
    }

    fn only_narrows(&self) -> bool {
        true
    }
}
