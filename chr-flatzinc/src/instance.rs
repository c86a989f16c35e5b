//! What loading a file leaves for the search, besides the constraints in the solver.

use std::fmt::Write;

use chr_fd::{Fd, Model, Task, ValueOrder, VariableOrder};
use chr_runtime::Var;
use chr_search::explore::Restarts;

use crate::objective::Definitions;
use crate::strategy::Learning;

/// All of a file but its constraints, which are in the solver.
#[derive(Default)]
pub struct Instance {
    pub outputs: Vec<Output>,
    /// The variables that the model's author declared, and those that MiniZinc added.
    pub declared: Vec<Var<i64>>,
    pub introduced: Vec<Var<i64>>,
    /// Those of both that are declared without a bound on some side, as by `var int`.
    pub unbounded: Vec<Var<i64>>,
    /// A constraint or a parameter has a number near the limit of 64 bits.
    pub has_extreme_number: bool,
    pub plan: Plan,
    pub learning: Learning,
    /// How many flags presolving has taken out.
    pub eliminated: usize,
    /// Some constraint keeps tasks or rectangles apart.
    pub has_schedule: bool,
    /// The tasks of each `disjunctive`.
    pub resources: Vec<Vec<Task>>,
    pub definitions: Definitions,
    /// With whether to maximise it.
    pub objective: Option<(Var<i64>, bool)>,
    /// Loading has shown that there is no solution.
    pub failed: bool,
}

impl Instance {
    pub fn variables(&self) -> impl Iterator<Item = Var<i64>> {
        self.declared.iter().chain(&self.introduced).copied()
    }

    pub fn printed(&self) -> impl Iterator<Item = Var<i64>> {
        self.outputs.iter().flat_map(|output| output.variables.iter().copied())
    }
}

/// What the annotations say of the search.
#[derive(Default)]
pub struct Plan {
    pub phases: Vec<Phase>,
    /// The values to try first.
    pub warm_start: Vec<(Var<i64>, i64)>,
    pub restarts: Option<RestartPolicy>,
    /// The variables of a neighbourhood, and how many in a hundred keep their values.
    pub relaxed: Option<(Vec<Var<i64>>, u8)>,
}

/// Each has the failures in a unit of its sequence.
#[derive(Clone, Copy)]
pub enum RestartPolicy {
    Constant(u64),
    Linear(u64),
    Geometric(f64, u64),
    Luby(u64),
}

impl RestartPolicy {
    pub fn exploration(self) -> Restarts {
        match self {
            Self::Constant(unit) => Restarts::constant(unit),
            Self::Linear(unit) => Restarts::linear(unit),
            Self::Geometric(base, unit) => Restarts::geometric(base, unit),
            Self::Luby(unit) => Restarts::luby(unit),
        }
    }
}

pub struct Output {
    /// The text before and after the values.
    pub around: [String; 2],
    pub variables: Vec<Var<i64>>,
    pub is_bool: bool,
}

impl Output {
    pub fn write(&self, solution: &Fd, text: &mut String) {
        text.push_str(&self.around[0]);
        for (position, &var) in self.variables.iter().enumerate() {
            let (comma, value) = (if position > 0 { ", " } else { "" }, solution.value_of(var));
            let _ = if self.is_bool {
                write!(text, "{comma}{}", value == 1)
            } else {
                write!(text, "{comma}{value}")
            };
        }
        text.push_str(&self.around[1]);
    }
}

/// Variables to label, and how.
#[derive(Clone)]
pub struct Phase {
    pub variables: Vec<Var<i64>>,
    pub orders: (VariableOrder, ValueOrder),
}
