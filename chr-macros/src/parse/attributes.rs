//! Attributes, and where each may stand.

use proc_macro2::{Delimiter, Ident};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, Meta, MetaNameValue, Path, Token, parse_quote};

use super::cursor::Cursor;
use crate::ast::{Attributes, Order, Saving};
use crate::diagnostics::{Diagnostics, Lint, nearest, text};

#[derive(Clone, Copy)]
pub enum Place {
    Handler,
    Constraint,
    Argument,
    Head,
    Function,
    Trait,
    /// A rule, a goal or `rules`.
    Code(&'static str),
    Other(&'static str),
}

impl Place {
    fn describe(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Handler => ("a handler", &["derive", "plain_plan", "allow", "cfg", "doc"]),
            Self::Constraint => (
                "a constraint",
                &[
                    "private",
                    "transient",
                    "deferred",
                    "removable",
                    "watched",
                    "derived",
                    "allow",
                    "cfg",
                    "doc",
                ],
            ),
            Self::Argument => ("an argument", &["key", "ordered", "plain", "doc"]),
            Self::Head => ("a head", &["passive"]),
            Self::Function => ("a function", &["inline", "allow", "cfg", "doc"]),
            Self::Trait => ("a trait", &["with_bases", "allow", "doc"]),
            Self::Code(what) => (what, &["allow", "cfg", "doc"]),
            Self::Other(what) => (what, &["allow", "doc"]),
        }
    }
}

/// Skips the attributes at the cursor, for [`read`] once their place is known.
pub fn skip<'a>(cursor: &mut Cursor<'a>) -> Cursor<'a> {
    let mut count = 0;
    while cursor.after(count).at("#") && cursor.after(count + 1).group(Delimiter::Bracket).is_some() {
        count += 2;
    }
    cursor.take(count)
}

pub fn read(written: Cursor<'_>, place: Place, diagnostics: &mut Diagnostics) -> Attributes {
    let list = (!written.is_empty())
        .then(|| diagnostics.take(written.parse("an attribute", Attribute::parse_outer)));
    interpret(list.flatten().unwrap_or_default(), place, diagnostics)
}

pub fn interpret(list: Vec<Attribute>, place: Place, diagnostics: &mut Diagnostics) -> Attributes {
    let mut attributes = Attributes::default();
    for attribute in list {
        diagnostics.take(add(&mut attributes, attribute, place));
    }
    if let Some(half) = attributes.saving.take_if(|saving| !derives_both(saving)) {
        diagnostics.error_at(half.span, "a handler derives `Serialize` and `Deserialize` together");
    }
    attributes
}

fn add(attributes: &mut Attributes, attribute: Attribute, place: Place) -> syn::Result<()> {
    let name = text(attribute.path());
    // For our own library handlers. These are not part of the language, so no message offers them.
    if matches!(place, Place::Handler) && (name == "__private_inline" || name == "__private_layer") {
        attributes.inline = true;
        attributes.layer |= name == "__private_layer";
        return Ok(());
    }
    let (what, known) = place.describe();
    if !known.contains(&name.as_str()) {
        let takes = known.iter().filter(|name| **name != "doc").map(|name| format!("`#[{name}]`"));
        let help = match nearest(&name, known.iter().copied()) {
            Some(near) => format!("did you mean `#[{near}]`?"),
            None => format!("it takes {}", takes.collect::<Vec<_>>().join(", ")),
        };
        let message = format!("`#[{name}]` is not an attribute of {what}; {help}");
        return Err(syn::Error::new_spanned(attribute.path(), message));
    }
    let flag = match name.as_str() {
        "plain_plan" => &mut attributes.plain_plan,
        "with_bases" => &mut attributes.with_bases,
        "transient" => &mut attributes.transient,
        "removable" => &mut attributes.removable,
        "watched" => &mut attributes.watched,
        "derived" => &mut attributes.derived,
        "private" => &mut attributes.private,
        "passive" => &mut attributes.passive,
        "derive" => return derive(attributes, &attribute),
        "key" => return key(attributes, &attribute),
        "ordered" => return ordered(attributes, &attribute),
        "plain" => &mut attributes.plain,
        "deferred" => return deferred(attributes, &attribute),
        "cfg" => {
            attributes.conditions.push(attribute.meta.require_list()?.tokens.clone());
            return Ok(());
        }
        "allow" => return allow(attributes, &attribute),
        _ => {
            attributes.forwarded.push(attribute);
            return Ok(());
        }
    };
    *flag = true;
    attribute.meta.require_path_only().map(drop)
}

const SERDE: [&str; 2] = ["Serialize", "Deserialize"];

fn is_called(path: &Path, name: &str) -> bool {
    path.segments.last().is_some_and(|last| last.ident == name)
}

fn derives_both(saving: &Saving) -> bool {
    SERDE.iter().all(|name| saving.paths.iter().any(|path| is_called(path, name)))
}

fn derive(attributes: &mut Attributes, attribute: &Attribute) -> syn::Result<()> {
    let paths = attribute.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated)?;
    let (ours, others): (Vec<_>, Vec<_>) =
        paths.into_iter().partition(|path| SERDE.iter().any(|name| is_called(path, name)));
    if let Some(first) = ours.first() {
        attributes.saving.get_or_insert(Saving { span: first.span(), paths: Vec::new() }).paths.extend(ours);
    }
    let message = "a handler can derive only `Serialize` and `Deserialize`; it is `Clone`, `Debug` and `Default` already";
    others.first().map_or(Ok(()), |other| Err(syn::Error::new_spanned(other, message)))
}

fn key(attributes: &mut Attributes, attribute: &Attribute) -> syn::Result<()> {
    if matches!(attribute.meta, Meta::Path(_)) {
        attributes.keys.push(None);
        return Ok(());
    }
    let names = attribute.parse_args_with(Punctuated::<Ident, Token![,]>::parse_separated_nonempty);
    let message = "write `#[key]`, or `#[key(name)]` for a further key";
    attributes
        .keys
        .extend(names.map_err(|_| syn::Error::new_spanned(attribute, message))?.into_iter().map(Some));
    Ok(())
}

fn ordered(attributes: &mut Attributes, attribute: &Attribute) -> syn::Result<()> {
    let is_descending = attribute.parse_args::<Ident>().is_ok_and(|word| word == "descending");
    attributes.order = Some(Order { span: attribute.path().span(), is_descending });
    if is_descending || matches!(attribute.meta, Meta::Path(_)) {
        return Ok(());
    }
    Err(syn::Error::new_spanned(attribute, "write `#[ordered]` or `#[ordered(descending)]`"))
}

fn deferred(attributes: &mut Attributes, attribute: &Attribute) -> syn::Result<()> {
    attributes.deferred = true;
    if matches!(attribute.meta, Meta::Path(_)) {
        return Ok(());
    }
    let wrong = || {
        syn::Error::new_spanned(
            attribute,
            "write `#[deferred]` or `#[deferred(priority = …, once_per = …)]`, with either setting or both",
        )
    };
    for setting in attribute
        .parse_args_with(Punctuated::<MetaNameValue, Token![,]>::parse_terminated)
        .map_err(|_| wrong())?
    {
        match text(&setting.path).as_str() {
            "priority" => attributes.priority = Some(setting.value),
            "once_per" => attributes.once_per = Some(setting.value),
            _ => return Err(wrong()),
        }
    }
    Ok(())
}

fn allow(attributes: &mut Attributes, attribute: &Attribute) -> syn::Result<()> {
    for meta in attribute.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated)? {
        let Meta::Path(path) = meta else { continue };
        match our_lint(&path) {
            Some(lint) => attributes.allowed.push(lint),
            None => attributes.forwarded.push(parse_quote!(#[allow(#path)])),
        }
    }
    Ok(())
}

fn our_lint(path: &Path) -> Option<Lint> {
    let ours = path.segments.len() == 1 || path.segments[0].ident == "chr";
    Lint::named(&path.segments.last()?.ident).filter(|_| ours)
}
