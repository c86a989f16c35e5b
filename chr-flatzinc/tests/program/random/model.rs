//! A random model that grows together with the list of its solutions.
//!
//! A constraint is kept only if it leaves some solutions. So the model ends with many variables, many constraints
//! and few solutions, and a search that takes the variables in another order meets many conflicts.

use fastrand::Rng;

use super::kinds::{Kind, Meaning};

/// A constraint gets no new variable once the list is longer than this.
const MOST_SOLUTIONS: usize = 600;
/// While the list is longer than this, constraints mostly take the variables that there are.
const MANY_SOLUTIONS: usize = 60;
/// With fewer solutions, propagation alone would fix most variables.
const FEWEST_SOLUTIONS: usize = 24;
const WIDE: i64 = 1_000_000_000_000;

#[derive(Clone, Copy)]
enum Item {
    Number(i64),
    Truth(bool),
    Variable(usize),
}

enum Argument {
    One(Item),
    Array(Vec<Item>),
    Set(Vec<i64>),
}

#[derive(Clone)]
struct Variable {
    domain: String,
    /// Its values are so few that it can stand for a duration or a position.
    is_natural: bool,
    /// No function defines it.
    is_free: bool,
}

#[derive(Clone)]
pub struct Model {
    variables: Vec<Variable>,
    sums: Vec<usize>,
    constraints: String,
    pub solutions: Vec<Vec<i64>>,
}

impl Item {
    fn text(&self) -> String {
        match self {
            Self::Number(value) => value.to_string(),
            Self::Truth(value) => value.to_string(),
            Self::Variable(number) => format!("v{number}"),
        }
    }

    fn value(&self, solution: &[i64]) -> i64 {
        match *self {
            Self::Number(value) => value,
            Self::Truth(value) => value.into(),
            Self::Variable(number) => solution[number],
        }
    }
}

impl Argument {
    fn text(&self) -> String {
        match self {
            Self::One(item) => item.text(),
            Self::Array(items) => format!("[{}]", Vec::from_iter(items.iter().map(Item::text)).join(", ")),
            Self::Set(values) => set_text(values),
        }
    }

    fn values(&self, solution: &[i64]) -> Vec<i64> {
        match self {
            Self::One(item) => vec![item.value(solution)],
            Self::Array(items) => items.iter().map(|item| item.value(solution)).collect(),
            Self::Set(values) => values.clone(),
        }
    }
}

fn set_text(values: &[i64]) -> String {
    format!("{{{}}}", Vec::from_iter(values.iter().map(i64::to_string)).join(", "))
}

impl Model {
    pub fn new() -> Self {
        Self {
            variables: Vec::new(),
            sums: Vec::new(),
            constraints: String::new(),
            solutions: vec![Vec::new()],
        }
    }

    /// The variables that a search can begin with. The values of a long sum would take it too long.
    pub fn decided(&self) -> impl Iterator<Item = usize> {
        (0..self.variables()).filter(|variable| !self.sums.contains(variable))
    }

    fn variables(&self) -> usize {
        self.variables.len()
    }

    fn is_boolean(&self, variable: usize) -> bool {
        self.variables[variable].domain == "bool"
    }

    /// All but the `solve` item. Every variable is printed.
    pub fn text(&self) -> String {
        let declaration =
            |(number, it): (usize, &Variable)| format!("var {}: v{number} :: output_var;\n", it.domain);
        String::from_iter(self.variables.iter().enumerate().map(declaration)) + &self.constraints
    }

    /// With one more constraint, unless that would leave too few solutions.
    pub fn with(&self, kind: &Kind, random: &mut Rng) -> Option<Self> {
        let mut model = self.clone();
        model.constrain(kind, random);
        let is_enough = model.solutions.len()
            >= (self.solutions.len() / 6).max(self.solutions.len().min(FEWEST_SOLUTIONS));
        is_enough.then_some(model)
    }

    /// Adds a variable that is a weighted sum of all the integers, to optimise.
    pub fn add_sum(&mut self, random: &mut Rng) -> usize {
        self.add_quotient(1, random);
        self.variables() - 1
    }

    /// Demands that a weighted sum be a multiple of 3, if that leaves enough solutions. Propagation finds that out
    /// only when nearly all the variables are fixed, so it triples the conflicts.
    pub fn with_checksum(&self, random: &mut Rng) -> Option<Self> {
        let mut model = self.clone();
        model.add_quotient(3, random);
        (FEWEST_SOLUTIONS..self.solutions.len()).contains(&model.solutions.len()).then_some(model)
    }

    fn add_quotient(&mut self, divisor: i64, random: &mut Rng) {
        // A search would go through the quotients of a wide sum one by one.
        let is_small = |variable: usize| self.solutions.iter().all(|solution| solution[variable].abs() < 10);
        let counts =
            |&variable: &usize| divisor == 1 || (self.variables[variable].is_free && is_small(variable));
        let integers = (0..self.variables()).filter(|&variable| !self.is_boolean(variable)).filter(counts);
        let terms: Vec<_> = integers.map(|variable| (random.i64(-5..=5), Item::Variable(variable))).collect();
        let quotient = |solution: &[i64]| {
            let sum: i64 = terms.iter().map(|(factor, item)| factor * item.value(solution)).sum();
            (sum % divisor == 0).then_some(sum / divisor)
        };
        let result = self.define(format!("{}..{}", -100_000 * WIDE, 100_000 * WIDE), quotient);
        self.sums.push(self.variables() - 1);
        let terms = terms.into_iter().chain([(-divisor, result)]);
        let (factors, items) = terms.map(|(factor, item)| (Item::Number(factor), item)).unzip();
        let arguments = [Argument::Array(factors), Argument::Array(items), Argument::One(Item::Number(0))];
        self.write("int_lin_eq", &arguments, &format!(" :: defines_var({})", result.text()));
    }

    fn constrain(&mut self, kind: &Kind, random: &mut Rng) {
        let is_long = kind.arguments.starts_with('K') && !kind.arguments.contains('D') && random.u8(..4) == 0;
        let length = if kind.arguments.starts_with('U') {
            2
        } else if is_long {
            13
        } else {
            random.usize(2..=4)
        };
        let mut arguments: Vec<_> =
            kind.arguments.chars().map(|letter| self.argument(letter, length, random)).collect();
        let values =
            |solution: &[i64]| Vec::from_iter(arguments.iter().map(|argument| argument.values(solution)));
        let mut name = kind.name.to_owned();
        match kind.meaning {
            Meaning::Reifiable(holds) if random.u8(..4) > 0 => {
                let flag = self.result('b', |solution| Some(holds(&values(solution)).into()), random);
                arguments.push(flag);
                name += "_reif";
            }
            Meaning::Relation(holds) | Meaning::Reifiable(holds) => {
                self.solutions.retain(|solution| holds(&values(solution)));
            }
            Meaning::Boolean(function) => {
                let flag = self.result('b', |solution| function(&values(solution)).map(i64::from), random);
                arguments.push(flag);
            }
            Meaning::Integer(function) | Meaning::Extreme(function) => {
                let result = self.result('x', |solution| function(&values(solution)), random);
                let is_first = matches!(kind.meaning, Meaning::Extreme(_));
                arguments.insert(if is_first { 0 } else { arguments.len() }, result);
            }
        }
        self.write(&name, &arguments, random.choice(["", "", " :: domain", " :: bounds"]).unwrap());
    }

    fn write(&mut self, name: &str, arguments: &[Argument], annotation: &str) {
        let arguments = Vec::from_iter(arguments.iter().map(Argument::text)).join(", ");
        self.constraints += &format!("constraint {name}({arguments}){annotation};\n");
    }

    /// The result of a function: a new variable, or one that there is.
    fn result(
        &mut self,
        letter: char,
        function: impl Fn(&[i64]) -> Option<i64>,
        random: &mut Rng,
    ) -> Argument {
        if random.bool() {
            let item = self.item(letter, 3, random);
            self.solutions.retain(|solution| function(solution) == Some(item.value(solution)));
            return Argument::One(item);
        }
        let limit = if letter == 'b' { 1 } else { random.choice([20, WIDE]).unwrap() };
        let domain = if letter == 'b' { "bool".to_owned() } else { format!("{}..{limit}", -limit) };
        Argument::One(self.define(domain, |solution| function(solution).filter(|value| value.abs() <= limit)))
    }

    fn define(&mut self, domain: String, function: impl Fn(&[i64]) -> Option<i64>) -> Item {
        self.solutions.retain_mut(|solution| function(solution).map(|value| solution.push(value)).is_some());
        self.variables.push(Variable { domain, is_natural: false, is_free: false });
        Item::Variable(self.variables() - 1)
    }

    /// A capital letter is an array of what the small one is. `length` is that of the arrays.
    fn argument(&mut self, letter: char, length: usize, random: &mut Rng) -> Argument {
        let mut numbers = |count, range: std::ops::RangeInclusive<i64>| {
            Argument::Array((0..count).map(|_| Item::Number(random.i64(range.clone()))).collect())
        };
        match letter {
            '0'..='9' => Argument::One(Item::Number(letter.to_digit(10).unwrap().into())),
            // The rows of a table, the transitions of an automaton, and the factors of a difference.
            'T' => numbers(length * 40, 0..=3),
            'A' => numbers(12, 0..=4),
            'U' => Argument::Array(vec![Item::Number(1), Item::Number(-1)]),
            'S' => Argument::Set((-1..=4).filter(|_| random.u8(..3) > 0).collect()),
            'a'..='z' => Argument::One(self.item(letter, length, random)),
            _ => Argument::Array(
                (0..length).map(|_| self.item(letter.to_ascii_lowercase(), length, random)).collect(),
            ),
        }
    }

    /// `k` is a number and `f` a truth value. `x` is an integer, `b` a Boolean, `d` a duration and `p` a position.
    fn item(&mut self, letter: char, length: usize, random: &mut Rng) -> Item {
        let fits = |variable: &usize| match letter {
            'b' => self.is_boolean(*variable),
            'x' => !self.is_boolean(*variable),
            _ => self.variables[*variable].is_natural,
        };
        let existing = random.choice(Vec::from_iter((0..self.variables()).filter(fits))).map(Item::Variable);
        let wants_new = random.u8(..8) < if self.solutions.len() > MANY_SOLUTIONS { 1 } else { 5 };
        let is_constant = random.u8(..8) == 0;
        match (letter, existing) {
            ('k', _) => Item::Number(random.i64(-3..=4)),
            ('f', _) => Item::Truth(random.bool()),
            ('b', _) if is_constant => Item::Truth(random.bool()),
            _ if is_constant => Item::Number(random.i64(1..=3)),
            (_, Some(item)) if !wants_new || self.solutions.len() > MOST_SOLUTIONS => item,
            _ => self.free_variable(letter, length, random),
        }
    }

    fn free_variable(&mut self, letter: char, length: usize, random: &mut Rng) -> Item {
        let mut values = match letter {
            'b' => vec![0, 1],
            'd' => random.choose_multiple(0..=3, 3),
            'p' => (1..=length.min(4) as i64).collect(),
            _ if random.u8(..6) == 0 => vec![-70_000, 1, 2, 1_000_000],
            _ => random.choose_multiple(-2..=4, 4),
        };
        values.sort_unstable();
        let extended = |solution: &Vec<i64>| {
            Vec::from_iter(values.iter().map(|&value| [solution, &[value][..]].concat()))
        };
        self.solutions = self.solutions.iter().flat_map(extended).collect();
        let domain = if letter == 'b' { "bool".to_owned() } else { set_text(&values) };
        self.variables.push(Variable { domain, is_natural: matches!(letter, 'd' | 'p'), is_free: true });
        Item::Variable(self.variables() - 1)
    }
}
