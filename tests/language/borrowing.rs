//! Handlers with a lifetime.

use chr::prelude::*;

use crate::answer;

#[derive(Debug, PartialEq, Eq, Hash)]
struct Node {
    words: Vec<String>,
}

chr! {
    handler index<'text> {
        trait Indexes;
        context longest: &'text str;
        constraint read(&'text Node);
        constraint word(#[key] &'text str, #[ordered] &'text str, Var<u8>);
        constraint phrase(Vec<&'text str>);
        #[deferred] constraint later(&'text str);

        rules {
            { read(N) && read(N) } <=> { read(N) };
            { read(N) }            ==> { for w in &N.words { later(w.as_str()) } };
            { later(W) }           <=> { word(W, W, _) && if W.len() > longest.len() { { longest = W; } } };

            { word("the", _, _) }                            <=> { true };
            { word(W, _, X) &/& word(W, _, Y) }              <=> { X = Y };
            { word(W, _, _) &/& phrase([W, Rest @ ..]) }     <=> { phrase(Rest) };
            if lookup().word(W).count() < 1 && W == "?" { phrase([W]) } <=> { false };
        }
    }
}

chr! {
    #[allow(hidden_variable)]
    handler tagged<'a, T> extends index<'a> {
        constraint tag(&'a T);
    }
}

chr! { handler fixed extends index<'static> {} }

fn read_with_phrase<'text>(h: &mut impl Indexes<'text>, node: &'text Node) -> Result<(), chr::Error> {
    h.phrase(node.words.iter().map(String::as_str).collect()).and(h.read(node))
}

#[test]
fn arguments_and_the_context_borrow() {
    let node = Node { words: ["a", "rose", "a", "the"].map(str::to_owned).into() };
    let number = 7;
    let mut h = Tagged::new();
    read_with_phrase(&mut h, &node).and(h.tag(&number)).unwrap();
    h.collect_garbage(&());
    assert_eq!(h.lookup().word("rose").count(), 1);
    assert_eq!(h.store().word().count(), 2);
    assert_eq!(*h.context::<&str>(), "rose");
    assert!(answer(&h.clone()).ends_with("tag(7)"));
    assert!(Fixed::new().phrase(vec!["?"]).unwrap_err().is_failure());
}

#[test]
fn a_choice_holds_what_the_handler_borrows() {
    chr! {
        handler picker<'a> {
            constraint pick(&'a [String]);
            constraint picked(&'a str);
            rules { { pick(All) } <=> { choose one in All { picked(one.as_str()) && All.len() > 1 } }; }
        }
    }
    let words = ["x", "y"].map(str::to_owned);
    let mut h = Picker::new();
    h.pick(&words).unwrap();
    let all = chr::search::Search::new(&mut h).all(|h| h.store().picked().copied().collect::<String>());
    assert_eq!(all.unwrap().found, ["x", "y"]);
}
