//! Reads FlatZinc in its JSON form, as the items that the text form would have.

use chr_fd::Domain;
use serde_json::{Map, Value};

use crate::syntax::{Declaration, Item, Term, Type};

type Read<T> = Result<T, String>;

/// Each item comes with its place in the file, for an error.
pub fn items(file: &Value) -> Read<impl Iterator<Item = (String, Read<Item<'_>>)>> {
    let printed: hashbrown::HashSet<&str> = list(file, "output")?.iter().filter_map(Value::as_str).collect();
    let variables =
        file.get("variables").and_then(Value::as_object).ok_or("there is no object `variables`")?;
    let arrays = file.get("arrays").and_then(Value::as_object).into_iter().flatten();

    let scalars = variables.iter().map(|(name, variable)| (name, declare_variable(name, variable)));
    let arrays = arrays.map(|(name, array)| (name, declare_array(name, array, variables)));
    let declarations = scalars.chain(arrays).map(move |(name, declaration)| {
        let declaration = declaration.map(|it| if printed.contains(it.name) { with_output(it) } else { it });
        (format!("`{name}`"), declaration.map(Item::Declaration))
    });
    let constraints = (1..).zip(list(file, "constraints")?);
    let constraints = constraints.map(|(number, it)| (format!("constraint {number}"), constraint(it)));
    let solve = file.get("solve").map(|it| ("`solve`".to_owned(), solve(it)));
    Ok(declarations.chain(constraints).chain(solve))
}

/// A field that is missing is an empty list.
fn list<'a>(object: &'a Value, field: &str) -> Read<&'a [Value]> {
    match object.get(field) {
        None => Ok(&[]),
        Some(Value::Array(items)) => Ok(items),
        Some(_) => Err(format!("`{field}` must be a list")),
    }
}

fn terms<'a>(object: &'a Value, field: &str) -> Read<Vec<Term<'a>>> {
    list(object, field)?.iter().map(term).collect()
}

fn text<'a>(object: &'a Value, field: &str) -> Read<&'a str> {
    object.get(field).and_then(Value::as_str).ok_or_else(|| format!("there is no string `{field}`"))
}

fn term(value: &Value) -> Read<Term<'_>> {
    Ok(match value {
        Value::Bool(truth) => Term::Int((*truth).into()),
        Value::Number(number) if number.is_f64() => Term::Float(number.as_f64()),
        Value::Number(number) => {
            Term::Int(number.as_i64().ok_or_else(|| format!("{number} does not fit in 64 bits"))?)
        }
        Value::String(name) => Term::Name(name),
        Value::Array(items) => Term::Array(items.iter().map(term).collect::<Read<_>>()?),
        Value::Object(fields) if fields.contains_key("set") => {
            ranges(list(value, "set")?).map_or(Term::Float(None), Term::Set)
        }
        Value::Object(fields) if fields.contains_key("string") => Term::Text,
        Value::Object(_) if list(value, "args")?.is_empty() => Term::Name(text(value, "id")?),
        Value::Object(_) => Term::Call(text(value, "id")?, terms(value, "args")?),
        Value::Null => return Err("`null` is no value".to_owned()),
    })
}

/// `None` unless each is a pair of integers.
fn ranges(pairs: &[Value]) -> Option<Domain> {
    let range = |pair: &Value| match &pair.as_array()?[..] {
        [low, high] => Some(low.as_i64()?..=high.as_i64()?),
        _ => None,
    };
    pairs.iter().map(range).collect()
}

fn declare_variable<'a>(name: &'a str, variable: &'a Value) -> Read<Declaration<'a>> {
    let ty = match text(variable, "type")? {
        "bool" => Type::Bool,
        "int" if variable.get("domain").is_none() => Type::Int(None),
        "int" => {
            Type::Int(Some(ranges(list(variable, "domain")?).ok_or("`domain` must be a list of ranges")?))
        }
        "float" => Type::Float,
        "set of int" => Type::Set,
        other => return Err(format!("there is no type `{other}`")),
    };
    let mut annotations = terms(variable, "ann")?;
    if variable.get("introduced") == Some(&Value::Bool(true)) {
        annotations.push(Term::Name("var_is_introduced"));
    }
    let value = variable.get("rhs").map(term).transpose()?;
    Ok(Declaration { name, is_var: true, length: None, ty, annotations, value })
}

/// An array has no type of its own, and its variables have their domains already.
fn declare_array<'a>(
    name: &'a str,
    array: &'a Value,
    variables: &Map<String, Value>,
) -> Read<Declaration<'a>> {
    let is_bool = |item: &Value| {
        item.is_boolean()
            || item.as_str().and_then(|name| variables.get(name)).is_some_and(|it| it["type"] == "bool")
    };
    let items = terms(array, "a")?;
    Ok(Declaration {
        name,
        is_var: false,
        length: Some(items.len() as u64),
        ty: if list(array, "a")?.iter().any(is_bool) { Type::Bool } else { Type::Int(None) },
        annotations: terms(array, "ann")?,
        value: Some(Term::Array(items)),
    })
}

fn with_output(mut declaration: Declaration<'_>) -> Declaration<'_> {
    declaration.annotations.push(match declaration.length {
        None => Term::Name("output_var"),
        Some(length) => {
            Term::Call("output_array", vec![Term::Array(vec![Term::Set((1..=length as i64).into())])])
        }
    });
    declaration
}

fn constraint(constraint: &Value) -> Read<Item<'_>> {
    Ok(Item::Constraint {
        name: text(constraint, "id")?,
        arguments: terms(constraint, "args")?,
        annotations: terms(constraint, "ann")?,
    })
}

fn solve(solve: &Value) -> Read<Item<'_>> {
    let objective = || term(solve.get("objective").ok_or("there is no `objective`")?);
    let objective = match text(solve, "method")? {
        "satisfy" => None,
        "minimize" => Some((objective()?, false)),
        "maximize" => Some((objective()?, true)),
        other => return Err(format!("there is no method `{other}`")),
    };
    Ok(Item::Solve { annotations: terms(solve, "ann")?, objective })
}
