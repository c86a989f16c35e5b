//! `let PATTERN = fold(ITEM for HEAD if CONDITION)`, among the heads.

use proc_macro2::Delimiter;
use syn::parse::{Parse, ParseStream};
use syn::spanned::Spanned;
use syn::{Expr, Pat, Path, Token, Type, parse_quote};

use super::cursor::{Cursor, inside};
use super::heads::conditional_head;
use crate::ast::{Aggregate, Fold};
use crate::diagnostics::{nearest, text};

const NO_AGGREGATE: &str = "a `let` among the heads takes an aggregate, as in `let N = count(b(X, _))`; \
                            any other `let` goes in the guard";
const IF_SEVERAL: &str = "an aggregate ranges over one constraint, as `sum(Y for b(X, Y) if Y > 0)`; \
                          for several together, derive one constraint from them";

/// Reads all that follows the `let`.
pub(super) fn aggregate(mut cursor: Cursor<'_>, passive: bool) -> syn::Result<Aggregate> {
    let start = cursor.take(cursor.rest.len().saturating_sub(1));
    let Some(arguments) = cursor.group(Delimiter::Parenthesis) else { return cursor.error(NO_AGGREGATE) };
    let (pattern, ty, name) = start.parse("`PATTERN = AGGREGATE(…)`", pattern_and_name)?;
    let fold = fold(&name)?;

    inside(arguments, |mut cursor| {
        let first_word = cursor.find(|at| at.at_word("for"));
        let item = match (first_word, &fold) {
            (Some(length), _) => {
                let item = cursor.take(length).parse("an expression", Expr::parse)?;
                cursor.take(1);
                item
            }
            (None, Fold::Count | Fold::Custom(_)) => parse_quote!(()),
            (None, _) => {
                let name = text(&name);
                return cursor
                    .error(format!("`{name}` needs a value for each constraint: `{name}(Y for b(X, Y))`"));
            }
        };
        let members = conditional_head(cursor, passive, IF_SEVERAL)?;
        Ok(Aggregate { pattern, ty, fold, span: name.span(), item, members })
    })
}

fn pattern_and_name(input: ParseStream<'_>) -> syn::Result<(Pat, Option<Type>, Path)> {
    let pattern = Pat::parse_multi_with_leading_vert(input)?;
    let ty = input.parse::<Option<Token![:]>>()?.map(|_| input.parse()).transpose()?;
    input.parse::<Token![=]>()?;
    let place = input.span();
    let name = input.parse::<syn::ExprPath>().ok().filter(|_| input.is_empty());
    Ok((pattern, ty, name.ok_or_else(|| syn::Error::new(place, NO_AGGREGATE))?.path))
}

fn fold(name: &Path) -> syn::Result<Fold> {
    let Some(word) =
        name.get_ident().map(ToString::to_string).filter(|word| word.starts_with(char::is_lowercase))
    else {
        return Ok(Fold::Custom(name.clone()));
    };
    Ok(match word.as_str() {
        "count" => Fold::Count,
        "sum" => Fold::Sum,
        "min" => Fold::Min,
        "max" => Fold::Max,
        "collect" => Fold::Collect,
        _ => {
            let help = match nearest(&word, ["count", "sum", "min", "max", "collect"]) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "write `count`, `sum`, `min`, `max`, `collect`, or a type that is a `chr::Aggregate`"
                    .into(),
            };
            return Err(syn::Error::new_spanned(name, format!("there is no aggregate `{word}`; {help}")));
        }
    })
}
