//! Reads FlatZinc, an item at a time.
//!
//! The `flatzinc` crate refuses some of what MiniZinc writes: `seq_search([])`, escapes in strings,
//! and an alias of a name that starts with `true`.

use chr_fd::Domain;

/// Only annotations nest, and never far.
const DEEPEST: usize = 200;
const LINE_ENDS: [char; 2] = ['\n', '\r'];

/// An expression or an annotation, which FlatZinc writes alike.
#[derive(Clone, Debug)]
pub enum Term<'a> {
    Int(i64),
    /// A float. A range or a set of them has no value here.
    Float(Option<f64>),
    Text,
    Set(Domain),
    Name(&'a str),
    Item(&'a str, i64),
    Array(Vec<Term<'a>>),
    Call(&'a str, Vec<Term<'a>>),
}

#[derive(Debug)]
pub enum Type {
    Bool,
    Int(Option<Domain>),
    Float,
    Set,
}

#[derive(Debug)]
pub struct Declaration<'a> {
    pub name: &'a str,
    pub is_var: bool,
    pub length: Option<u64>,
    pub ty: Type,
    pub annotations: Vec<Term<'a>>,
    pub value: Option<Term<'a>>,
}

#[derive(Debug)]
pub enum Item<'a> {
    Declaration(Declaration<'a>),
    Constraint {
        name: &'a str,
        arguments: Vec<Term<'a>>,
        annotations: Vec<Term<'a>>,
    },
    /// The objective, if there is one, comes with whether to maximise it.
    Solve {
        annotations: Vec<Term<'a>>,
        objective: Option<(Term<'a>, bool)>,
    },
}

pub struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    /// Where the item or the error that was last returned is.
    place: usize,
}

type Parsed<T> = Result<T, String>;

fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, rest: text, place: 0 }
    }

    pub fn line(&self) -> usize {
        let before = &self.text[..self.place.min(self.text.trim_end().len())];
        1 + before.matches(LINE_ENDS).count() - before.matches("\r\n").count()
    }

    /// `None` at the end of the file.
    pub fn item(&mut self) -> Parsed<Option<Item<'a>>> {
        while self.keyword("predicate") {
            while !self.rest.is_empty() && !self.rest.starts_with(';') {
                self.take(|c| c != ';' && c != '%');
                self.skip();
            }
            self.expect(";")?;
        }
        self.place = self.text.len() - self.rest.len();
        let item = if self.rest.is_empty() {
            return Ok(None);
        } else if self.keyword("constraint") {
            let name = self.name()?;
            self.expect("(")?;
            Item::Constraint { name, arguments: self.list(")", 0)?, annotations: self.annotations()? }
        } else if self.keyword("solve") {
            let annotations = self.annotations()?;
            let objective = match () {
                () if self.keyword("satisfy") => None,
                () if self.keyword("minimize") => Some((self.term(0)?, false)),
                () if self.keyword("maximize") => Some((self.term(0)?, true)),
                () => return self.expected("`satisfy`, `minimize` or `maximize`"),
            };
            Item::Solve { annotations, objective }
        } else {
            Item::Declaration(self.declaration()?)
        };
        self.expect(";").map(|()| Some(item))
    }

    fn declaration(&mut self) -> Parsed<Declaration<'a>> {
        let mut length = None;
        if self.keyword("array") {
            self.expect("[")?;
            let Term::Set(positions) = self.term(0)? else {
                return self.expected("a range of positions before this");
            };
            length = Some(positions.size());
            self.expect("]")?;
            self.expect("of")?;
        }
        let is_var = self.keyword("var");
        let is_set = self.keyword("set") && self.keyword("of");
        let before = self.rest;
        let ty = match self.term(0)? {
            _ if is_set => Type::Set,
            Term::Name("bool") => Type::Bool,
            Term::Name("int") => Type::Int(None),
            Term::Set(values) => Type::Int(Some(values)),
            Term::Name("float") | Term::Float(_) => Type::Float,
            _ => {
                self.rest = before;
                return self.expected("a type, `constraint` or `solve`");
            }
        };
        self.expect(":")?;
        let (name, annotations) = (self.name()?, self.annotations()?);
        let value = self.eat("=").then(|| self.term(0)).transpose()?;
        Ok(Declaration { name, is_var, length, ty, annotations, value })
    }

    fn annotations(&mut self) -> Parsed<Vec<Term<'a>>> {
        std::iter::from_fn(|| self.eat("::").then(|| self.term(0))).collect()
    }

    fn list(&mut self, close: &str, depth: usize) -> Parsed<Vec<Term<'a>>> {
        let mut terms = Vec::new();
        while !self.eat(close) {
            terms.push(self.term(depth + 1)?);
            if !self.eat(",") && !self.rest.starts_with(close) {
                return self.expected(&format!("`,` or `{close}`"));
            }
        }
        Ok(terms)
    }

    fn term(&mut self, depth: usize) -> Parsed<Term<'a>> {
        self.skip();
        match self.rest.as_bytes().first() {
            _ if depth > DEEPEST => self.expected("less nesting"),
            Some(b'0'..=b'9' | b'-') => {
                let start = self.rest;
                Ok(match (self.number()?, self.eat("..").then(|| self.number()).transpose()?) {
                    (Some(value), None) => Term::Int(value),
                    (Some(low), Some(Some(high))) => Term::Set((low..=high).into()),
                    _ => Term::Float(start[..start.len() - self.rest.len()].trim().parse().ok()),
                })
            }
            Some(b'[') if self.eat("[") => self.list("]", depth).map(Term::Array),
            Some(b'{') if self.eat("{") => {
                let values = self
                    .list("}", depth)?
                    .into_iter()
                    .map(|term| if let Term::Int(value) = term { Some(value) } else { None });
                Ok(values.collect::<Option<_>>().map_or(Term::Float(None), Term::Set))
            }
            Some(b'"') if self.eat("\"") => {
                let mut escaped = false;
                self.take(|c| {
                    (escaped || c != '"').then(|| escaped = !escaped && c == '\\').is_some()
                        && !LINE_ENDS.contains(&c)
                });
                self.expect("\"").map(|()| Term::Text)
            }
            _ => match self.name()? {
                "true" => Ok(Term::Int(1)),
                "false" => Ok(Term::Int(0)),
                name if self.eat("(") => self.list(")", depth).map(|arguments| Term::Call(name, arguments)),
                name if self.eat("[") => match self.list("]", depth)?[..] {
                    [Term::Int(position)] => Ok(Term::Item(name, position)),
                    _ => self.expected("one integer in the brackets before this"),
                },
                name => Ok(Term::Name(name)),
            },
        }
    }

    /// `None` for a float.
    fn number(&mut self) -> Parsed<Option<i64>> {
        self.skip();
        let (start, sign) = (self.rest, if self.eat("-") { -1 } else { 1 });
        let word = self.take(is_word);
        if word == "infinity" {
            return Ok(Some(if sign > 0 { i64::MAX } else { i64::MIN }));
        }
        let (digits, radix) = word
            .strip_prefix("0x")
            .map(|it| (it, 16))
            .or(word.strip_prefix("0o").map(|it| (it, 8)))
            .unwrap_or((word, 10));
        if self.rest.starts_with('.') && !self.rest.starts_with("..")
            || radix == 10 && word.contains(['e', 'E'])
        {
            self.rest = self.rest.strip_prefix('.').unwrap_or(self.rest);
            self.take(|c| c.is_ascii_digit() || "eE+-".contains(c));
            return Ok(None);
        }
        i128::from_str_radix(digits, radix)
            .ok()
            .and_then(|size| i64::try_from(sign * size).ok())
            .map(Some)
            .map_or_else(
                || {
                    self.rest = start;
                    self.expected("an integer that fits in 64 bits")
                },
                Ok,
            )
    }

    fn name(&mut self) -> Parsed<&'a str> {
        self.skip();
        if self.rest.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') {
            Ok(self.take(is_word))
        } else {
            self.expected("a name or a value")
        }
    }

    /// `test` must treat all that is not ASCII alike, since it sees the bytes of that one by one.
    fn take(&mut self, mut test: impl FnMut(char) -> bool) -> &'a str {
        let end = self.rest.bytes().position(|byte| !test(byte.into()));
        let (taken, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        taken
    }

    fn skip(&mut self) {
        self.rest = self.rest.trim_ascii_start();
        while self.rest.starts_with('%') {
            self.rest = self.rest.trim_start_matches(|c| !LINE_ENDS.contains(&c)).trim_ascii_start();
        }
    }

    fn eat(&mut self, text: &str) -> bool {
        self.skip();
        self.rest.strip_prefix(text).inspect(|rest| self.rest = rest).is_some()
    }

    fn keyword(&mut self, word: &str) -> bool {
        self.skip();
        self.rest.strip_prefix(word).is_some_and(|rest| !rest.starts_with(is_word)) && self.eat(word)
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { self.expected(&format!("`{text}`")) }
    }

    fn expected<T>(&mut self, what: &str) -> Parsed<T> {
        self.place = self.text.len() - self.rest.len();
        Err(match self.rest.split_terminator(LINE_ENDS).next() {
            Some(line) => {
                format!("expected {what}, but found {:?}", line.chars().take(20).collect::<String>())
            }
            None => format!("expected {what}, but the file ends"),
        })
    }
}
