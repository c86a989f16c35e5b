//! Whether two printed answers are the same but for the names of their variables.

use std::collections::HashMap;

/// A search for a renaming that takes more steps than this is among lines that are all alike.
const MOST_STEPS: u32 = 200_000;

/// A line with `_` for each unnamed variable, and the numbers of those.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Line<'a> {
    pub shape: String,
    variables: Vec<&'a str>,
}

impl<'a> Line<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut line = Self { shape: String::new(), variables: Vec::new() };
        let mut rest = text;
        while !rest.is_empty() {
            let (token, after) = rest.split_at(token_length(rest));
            let number = token
                .strip_prefix('_')
                .filter(|it| !it.is_empty() && it.bytes().all(|it| it.is_ascii_digit()));
            line.shape += if number.is_some() { "_" } else { token };
            line.variables.extend(number);
            rest = after;
        }
        line
    }
}

/// That of a word, of a string or a character in quotes, or else of one character.
fn token_length(text: &str) -> usize {
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
    let mut characters = text.char_indices();
    match characters.next() {
        Some((_, quote @ ('"' | '\''))) => {
            let mut is_escaped = false;
            let closing = characters.find(|&(_, character)| {
                let closes = character == quote && !is_escaped;
                is_escaped = character == '\\' && !is_escaped;
                closes
            });
            closing.map_or(1, |(position, _)| position + 1)
        }
        Some((_, first)) if is_in_word(first) => text.find(|it| !is_in_word(it)).unwrap_or(text.len()),
        first => first.map_or(0, |(_, character)| character.len_utf8()),
    }
}

/// Whether two texts have the same lines, in some order and under some renaming of the unnamed variables.
pub fn are_variants(left: &str, right: &str) -> bool {
    let [mut left, mut right] = [left, right].map(|text| Vec::from_iter(text.lines().map(Line::new)));
    left.sort();
    right.sort();
    if !left.iter().map(|line| &line.shape).eq(right.iter().map(|line| &line.shape)) {
        return false;
    }
    let [left, right] =
        [&left, &right].map(|lines| Vec::from_iter(lines.iter().filter(|it| !it.variables.is_empty())));
    if places(&left) != places(&right) {
        return false;
    }
    Renaming::default().extends_to(left, right)
}

/// For each variable, the lines and arguments in which it stands. No renaming changes that.
fn places<'a>(lines: &[&'a Line<'_>]) -> Vec<Vec<(&'a str, usize)>> {
    let mut of_variable = HashMap::<&str, Vec<_>>::new();
    for line in lines {
        for (position, variable) in line.variables.iter().enumerate() {
            of_variable.entry(variable).or_default().push((line.shape.as_str(), position));
        }
    }
    let mut all: Vec<_> = of_variable.into_values().collect();
    all.iter_mut().for_each(|places| places.sort_unstable());
    all.sort_unstable();
    all
}

#[derive(Default)]
struct Renaming<'a> {
    pairs: Vec<(&'a str, &'a str)>,
    forward: HashMap<&'a str, &'a str>,
    backward: HashMap<&'a str, &'a str>,
}

impl<'a> Renaming<'a> {
    fn pair(&mut self, from: &'a str, to: &'a str) -> bool {
        if self.forward.contains_key(from) || self.backward.contains_key(to) {
            return self.forward.get(from) == Some(&to);
        }
        self.pairs.push((from, to));
        self.forward.insert(from, to);
        self.backward.insert(to, from);
        true
    }

    fn truncate(&mut self, length: usize) {
        for (from, to) in self.pairs.drain(length..) {
            self.forward.remove(from);
            self.backward.remove(to);
        }
    }

    /// Pairs the lines one by one, and backtracks. Those before `matched.len()` are paired on each side.
    fn extends_to(&mut self, mut left: Vec<&Line<'a>>, mut right: Vec<&Line<'a>>) -> bool {
        // For each line so far: where its partner was, and how many pairs there were before.
        let mut matched: Vec<(usize, usize)> = Vec::new();
        let mut candidate = 0;
        for _ in 0..MOST_STEPS {
            let next = matched.len();
            if next == left.len() {
                return true;
            }
            if candidate == next {
                // A line with a variable that is paired already has the fewest partners.
                let is_tied =
                    |line: &&Line<'_>| line.variables.iter().any(|it| self.forward.contains_key(it));
                let tied = left[next..].iter().position(is_tied).unwrap_or(0);
                left.swap(next, next + tied);
            }
            let known = self.pairs.len();
            let partner = (candidate..right.len()).find(|&partner| {
                self.truncate(known);
                let mut variables = left[next].variables.iter().zip(&right[partner].variables);
                left[next].shape == right[partner].shape && variables.all(|(from, to)| self.pair(from, to))
            });
            if let Some(partner) = partner {
                right.swap(next, partner);
                matched.push((partner, known));
                candidate = next + 1;
            } else {
                let Some((partner, known)) = matched.pop() else { return false };
                right.swap(next - 1, partner);
                self.truncate(known);
                candidate = partner + 1;
            }
        }
        true
    }
}

#[test]
fn answers_are_the_same_up_to_the_order_of_lines_and_the_names_of_variables() {
    let ring = "e(_1, _2)\ne(_2, _3)\ne(_3, _4)\ne(_4, _5)\ne(_5, _6)\ne(_6, _1)";
    let cases = [
        ("X = Some(_1)\nc(_1, _2)", "c(_7, _1)\nX = Some(_7)", true),
        ("X = Some(_1)\nc(_1, _2)", "c(_7, _1)\nX = Some(_1)", false),
        ("c(_1, _1)", "c(_1, _2)", false),
        ("c(1)\nc(1)", "c(1)", false),
        (r#"c("\" _1", '"', _1)"#, r#"c("\" _1", '"', _2)"#, true),
        (r#"c(" _1")"#, r#"c(" _2")"#, false),
        ("a_1(x_2)", "a_1(x_3)", false),
        (ring, "e(_4, _2)\ne(_9, _4)\ne(_1, _9)\ne(_3, _8)\ne(_8, _1)\ne(_2, _3)", true),
        (ring, "e(_1, _2)\ne(_2, _3)\ne(_3, _1)\ne(_4, _5)\ne(_5, _6)\ne(_6, _4)", false),
    ];
    for (left, right, are_same) in cases {
        assert_eq!(are_variants(left, right), are_same, "{left} | {right}");
    }
}
