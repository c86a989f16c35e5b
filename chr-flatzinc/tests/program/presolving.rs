//! Random formulas with hidden flags, as MiniZinc writes them. Presolving must keep just their solutions.

use fastrand::Rng;

use crate::{run, solutions, stdout};

const INTEGERS: usize = 3;
const VALUES: [i64; 4] = [-1, 0, 1, 3];

/// A flag or a constant, with its truth under each assignment of the integers.
#[derive(Clone)]
struct Flag {
    name: String,
    truth: Vec<bool>,
}

struct Formula {
    random: Rng,
    assignments: Vec<[i64; INTEGERS]>,
    is_solution: Vec<bool>,
    flags: Vec<Flag>,
    /// The flags that are printed.
    printed: Vec<Flag>,
    declarations: String,
    constraints: Vec<String>,
}

fn list(flags: &[Flag]) -> String {
    format!("[{}]", Vec::from_iter(flags.iter().map(|flag| flag.name.clone())).join(", "))
}

impl Formula {
    fn new(seed: u64) -> Self {
        let assignment = |number: usize| std::array::from_fn(|x| VALUES[number >> (2 * x) & 3]);
        let assignments = Vec::from_iter((0..1 << (2 * INTEGERS)).map(assignment));
        let constant = |truth: bool| Flag { name: truth.to_string(), truth: vec![truth; assignments.len()] };
        Self {
            random: Rng::with_seed(seed),
            is_solution: vec![true; assignments.len()],
            flags: vec![constant(false), constant(true)],
            printed: Vec::new(),
            declarations: (0..INTEGERS)
                .map(|x| format!("var {{-1, 0, 1, 3}}: x{x} :: output_var;\n"))
                .collect(),
            constraints: Vec::new(),
            assignments,
        }
    }

    fn some_flags(&mut self, count: usize) -> Vec<Flag> {
        (0..count).map(|_| self.random.choice(&self.flags).unwrap().clone()).collect()
    }

    /// Posts a constraint whose last argument has this truth. That is mostly a new flag.
    fn define(&mut self, name: &str, arguments: String, truth: impl Fn(usize) -> bool) {
        let truth = Vec::from_iter((0..self.assignments.len()).map(truth));
        let mut flag = self.some_flags(1).remove(0);
        if self.random.u8(..16) > 0 {
            flag = Flag { name: format!("b{}", self.flags.len()), truth: truth.clone() };
            let is_printed = self.random.u8(..8) == 0;
            let annotation = if is_printed { "output_var" } else { "var_is_introduced" };
            self.declarations += &format!("var bool: {} :: {annotation};\n", flag.name);
            self.printed.extend(is_printed.then(|| flag.clone()));
            self.flags.push(flag.clone());
        }
        self.demand(format!("{name}({arguments}, {})", flag.name), |row| flag.truth[row] == truth[row]);
    }

    fn demand(&mut self, constraint: String, holds: impl Fn(usize) -> bool) {
        self.constraints.push(format!("constraint {constraint};\n"));
        for (row, is_solution) in self.is_solution.iter_mut().enumerate() {
            *is_solution &= holds(row);
        }
    }

    fn add_comparison(&mut self) {
        type Relation = (&'static str, fn(&i64, &i64) -> bool);
        let relations: [Relation; 4] = [("eq", i64::eq), ("ne", i64::ne), ("le", i64::le), ("lt", i64::lt)];
        let (relation, holds) = self.random.choice(relations).unwrap();
        let mut operand = |is_number: bool| {
            let x = self.random.usize(..INTEGERS);
            let number = self.random.choice([i64::MIN + 1, -1, 0, 1, 2, 3, i64::MAX]).unwrap();
            match is_number {
                true => (number.to_string(), vec![number; self.assignments.len()]),
                false => (format!("x{x}"), self.assignments.iter().map(|values| values[x]).collect()),
            }
        };
        let (left, right) = match self.flags.len() % 5 {
            0 => (operand(false), operand(false)),
            1 | 2 => (operand(true), operand(false)),
            _ => (operand(false), operand(true)),
        };
        let arguments = format!("{}, {}", left.0, right.0);
        self.define(&format!("int_{relation}_reif"), arguments, |row| holds(&left.1[row], &right.1[row]));
    }

    fn add_gate(&mut self) {
        let count = self.random.usize(..4);
        let (many, two) = (self.some_flags(count), self.some_flags(2));
        let pair = format!("{}, {}", two[0].name, two[1].name);
        let (a, b) = (&two[0].truth, &two[1].truth);
        let any = |row: usize| many.iter().any(|flag| flag.truth[row]);
        match self.random.u8(..9) {
            0 => self.define("array_bool_or", list(&many), any),
            1 => self.define("array_bool_and", list(&many), |row| many.iter().all(|flag| flag.truth[row])),
            2 => self.define("bool_or", pair, |row| a[row] || b[row]),
            3 => self.define("bool_and", pair, |row| a[row] && b[row]),
            4 => self.define("bool_xor", pair, |row| a[row] != b[row]),
            5 => self.define("bool_ne_reif", pair, |row| a[row] != b[row]),
            6 => self.define("bool_eq_reif", pair, |row| a[row] == b[row]),
            7 => self.define("bool_not", two[0].name.clone(), |row| !a[row]),
            _ => {
                let arguments = format!("{}, {}", list(&many), list(&two));
                self.define("bool_clause_reif", arguments, |row| any(row) || !a[row] || !b[row]);
            }
        }
    }

    fn add_clause(&mut self) {
        let (yes, no) = (self.some_flags(2), self.some_flags(1));
        let holds = |row: usize| yes[0].truth[row] || yes[1].truth[row] || !no[0].truth[row];
        self.demand(format!("bool_clause({}, {})", list(&yes), list(&no)), holds);
    }

    /// Each solution as it is printed, sorted.
    fn expected(&self) -> Vec<String> {
        let text = |row: usize| {
            let integers =
                self.assignments[row].iter().enumerate().map(|(x, value)| format!("x{x} = {value};\n"));
            let flags = self.printed.iter().map(|flag| format!("{} = {};\n", flag.name, flag.truth[row]));
            String::from_iter(integers.chain(flags))
        };
        let mut all =
            Vec::from_iter((0..self.assignments.len()).filter(|&row| self.is_solution[row]).map(text));
        all.sort();
        all
    }
}

#[test]
fn presolving_keeps_the_solutions_of_random_formulas() {
    let (mut taken_out, mut solvable) = (0, 0);
    for seed in 0..200 {
        let mut formula = Formula::new(seed);
        (0..10).for_each(|_| formula.add_comparison());
        (0..12).for_each(|_| formula.add_gate());
        (0..5).for_each(|_| formula.add_clause());
        formula.random.shuffle(&mut formula.constraints);
        let model = format!("{}{}solve satisfy;", formula.declarations, formula.constraints.concat());
        let expected = formula.expected();
        solvable += usize::from(!expected.is_empty());

        for learning in ["--learning", "--no-learning"] {
            let output = run(&model, &["-a", "-v", learning]);
            let log = String::from_utf8_lossy(&output.stderr).into_owned();
            let count = log.split_once("taken out ").and_then(|(_, rest)| rest.split(' ').next());
            taken_out += count.map_or(0, |count| count.parse::<usize>().unwrap());
            assert_eq!(solutions(&stdout(output)), expected, "{learning} on\n{model}");
        }
    }
    assert!(solvable > 60 && taken_out > 8 * solvable, "{taken_out} flags of {solvable} formulas");
}

#[test]
fn a_clause_about_one_variable_becomes_its_domain() {
    let flags = Vec::from_iter((0..3000).map(|number| format!("b{number}")));
    let declarations: String = flags.iter().map(|flag| format!("var bool: {flag};")).collect();
    let is_multiple = |(number, flag)| format!("constraint int_eq_reif(x, {}, {flag});", 1000 * number);
    let definitions: String = flags.iter().enumerate().map(is_multiple).collect();
    let model = format!(
        "var 1..9999999: x :: output_var; {declarations} {definitions}
        constraint bool_clause([{}], []); solve :: int_search([x], input_order, indomain_max) satisfy;",
        flags.join(", ")
    );
    let output = stdout(run(model, &["--learning", "-s"]));
    assert!(output.starts_with("x = 2999000;") && output.contains("failures=0\n"), "{output}");
}
