//! Checks the names in a syntax tree that the handler only borrows.

use chr::prelude::*;

#[derive(Debug)]
enum Expr {
    Zero,
    Name(String),
    Add(Box<Expr>, Box<Expr>),
    Let(String, Box<Expr>, Box<Expr>),
}

/// The `let`s are numbered as they are met. The top of the tree is scope 0.
type Scope = u32;

chr! {
    handler names<'tree> {
        context scopes: Scope;

        constraint visit(&'tree Expr, Scope);
        constraint undefined(&'tree str);
        constraint unused(&'tree str, Scope);

        #[private] constraint binds(Scope, &'tree str, outer: Scope);
        #[private] constraint resolve(&'tree str, Scope);

        rules {
            { visit(E, S) } <=> {
                match E {
                    Expr::Zero => { true }
                    Expr::Name(name) => { resolve(name.as_str(), S) }
                    Expr::Add(left, right) => { visit(&**left, S) && visit(&**right, S) }
                    Expr::Let(name, value, body) => {
                        visit(&**value, S)
                        && scopes += 1
                        && let Inner = scopes
                        && binds(Inner, name.as_str(), S)
                        && unused(name.as_str(), Inner)
                        && visit(&**body, Inner)
                    }
                }
            };

            { resolve(Name, S) &/& unused(Name, S) }    <=> { true };
            { binds(S, Name, _) &/& resolve(Name, S) }  <=> { true };
            { binds(S, _, Outer) &/& resolve(Name, S) } <=> { resolve(Name, Outer) };
            { resolve(Name, _) }                        <=> { undefined(Name) };
        }
    }
}

/// The names that are not defined, and those that are not used. They outlive the handler.
fn check(tree: &Expr) -> Result<(Vec<&str>, Vec<&str>), chr::Error> {
    let mut h = Names::new();
    h.visit(tree, 0)?;
    Ok((h.store().undefined().copied().collect(), h.store().unused().map(|(name, _)| *name).collect()))
}

/// `let x = 0 in let y = x in x + z`
fn program() -> Expr {
    let name = |name: &str| Box::new(Expr::Name(name.to_owned()));
    let inner = Expr::Let("y".to_owned(), name("x"), Box::new(Expr::Add(name("x"), name("z"))));
    Expr::Let("x".to_owned(), Box::new(Expr::Zero), Box::new(inner))
}

fn main() -> Result<(), chr::Error> {
    let tree = program();
    let (undefined, unused) = check(&tree)?;
    println!("not defined: {undefined:?}\nnot used: {unused:?}");
    Ok(())
}

#[test]
fn it_finds_names_that_are_not_defined_or_not_used() {
    assert_eq!(check(&program()).unwrap(), (vec!["z"], vec!["y"]));
}

#[test]
fn the_order_of_partners_does_not_matter() -> Result<(), chr::check::Finding> {
    let tree = program();
    chr::check(&Names::new()).call(|h| h.visit(&tree, 0)).run()
}
