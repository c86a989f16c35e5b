//! Programs from the literature, written with no hints.

use std::collections::BTreeSet;

use chr::prelude::*;

use super::Checked;
use super::terms::List;

chr! {
    handler turing {
        constraint delta(state: u8, read: char, next: u8, write: char, step: i64);
        constraint state(u8);
        constraint head(i64);
        constraint cell(i64, char);

        rules {
            { delta(Q, Read, Next, Write, Step) &/& state(Q) && cell(C, Read) && head(C) }
            <=> { cell(C, Write) && head(C + Step) && state(Next) };
        }
    }
}

/// A machine that goes to the end of its tape, and marks each cell on the way back.
pub fn turing(size: i64) -> Checked {
    let mut h = Turing::new();
    h.delta(0, 'a', 0, 'a', 1).and(h.delta(0, '$', 1, '$', -1)).and(h.delta(1, 'a', 1, 'b', -1))?;
    (0..size).try_for_each(|place| h.cell(place, 'a'))?;
    h.cell(size, '$').and(h.head(0)).and(h.state(0))?;
    Ok(h.store().cell().filter(|(_, symbol)| **symbol == 'b').count() as i64)
}

chr! {
    handler hopcroft {
        constraint edge(from: i64, symbol: u8, to: i64);
        constraint member(block: i64, state: i64);
        constraint size(block: i64, i64);
        constraint blocks(i64);
        #[deferred] constraint splitter(block: i64, symbol: u8);

        #[private] constraint hit(state: i64);
        #[private] constraint hits(block: i64, i64);
        #[private] constraint marked(block: i64, state: i64);
        #[private] constraint split();
        #[private] constraint moves(from: i64, to: i64, are_marked: bool);

        rules {
            { splitter(B, A) && member(B, To) && edge(From, A, To) } ==> { hit(From) };
            { splitter(_, _) }                                       <=> { split() };

            { hit(Q) && member(B, Q) } ==> { hits(B, 1) };
            { hits(B, M) && hits(B, N) } <=> { hits(B, M + N) };

            { split() &/& hit(Q) && member(B, Q) }  <=> { marked(B, Q) };
            { split() && size(B, N) &/& hits(B, N) } <=> { moves(B, B, true) };

            // The smaller half becomes a new block.
            { split() &/& hits(B, Hits) && size(B, N) && blocks(New) } <=> {
                let Moved = Hits.min(N - Hits)
                && size(B, N - Moved) && size(New, Moved) && blocks(New + 1)
                && moves(B, New, Moved == Hits)
                && splitter(New, 0) && splitter(New, 1)
            };
            { split() } <=> { true };

            { moves(B, New, false) &/& member(B, Q) } <=> { member(New, Q) };
            { moves(B, _, false) }                    <=> { moves(B, B, true) };
            { moves(B, New, true) &/& marked(B, Q) }  <=> { member(New, Q) };
            { moves(_, _, _) }                        <=> { true };
        }
    }
}

/// The automaton that counts one symbol modulo `size`, with each state twice.
pub fn hopcroft(size: i64) -> Checked {
    let mut h = Hopcroft::new();
    for state in 0..2 * size {
        h.edge(state, 0, (state + 1) % (2 * size))?;
        h.edge(state, 1, (state + size) % (2 * size))?;
        h.member(i64::from(state % size == 0), state)?;
    }
    h.size(0, 2 * size - 2).and(h.size(1, 2)).and(h.blocks(2))?;
    h.batch(|h| h.splitter(1, 0).and(h.splitter(1, 1)))?;
    Ok(h.store().size().count() as i64)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Symbol {
    Sentence,
    Word,
}

type Position = u32;

chr! {
    handler cyk {
        constraint rule(Symbol, Symbol, Symbol);
        constraint phrase(Symbol, Position, Position);

        rules {
            { phrase(A, I, J) &/& phrase(A, I, J) }                 <=> { true };
            { rule(A, B, C) && phrase(B, I, J) && phrase(C, J, K) } ==> { phrase(A, I, K) };
        }
    }
}

/// The length of a sentence with about this many ways to join two phrases.
fn words(work: i64) -> u32 {
    (6.0 * work as f64).cbrt() as u32
}

/// A grammar in which any two phrases make a sentence.
pub fn cyk(work: i64) -> Checked {
    let mut h = Cyk::new();
    for left in [Symbol::Sentence, Symbol::Word] {
        h.rule(Symbol::Sentence, left, Symbol::Sentence).and(h.rule(Symbol::Sentence, left, Symbol::Word))?;
    }
    (0..words(work)).try_for_each(|place| h.phrase(Symbol::Word, place, place + 1))?;
    Ok(h.store().phrase().count() as i64)
}

pub fn cyk_phrases(work: i64) -> i64 {
    let words = i64::from(words(work));
    words * (words + 1) / 2
}

chr! {
    handler hamming {
        context last: u64;
        constraint start(count: i64);
        #[private] constraint need(Var<List>);
        #[private] constraint take(count: i64, Var<List>);
        #[private] constraint times(u64, Var<List>, out: Var<List>);
        #[private] constraint merge(Var<List>, Var<List>, out: Var<List>);
        #[private] constraint merging(Var<List>, Var<List>, out: Var<List>);

        rules {
            variable Var<List> All, Rest, By2, By3, By5, By23;

            { start(N) } <=> {
                All = List::Cons(1, Rest)
                && times(2, All, By2) && times(3, All, By3) && times(5, All, By5)
                && merge(By2, By3, By23) && merge(By23, By5, Rest)
                && take(N, All)
            };

            { take(1, List::Cons(X, _)) }  <=> { { last = X; } };
            { take(N, List::Cons(_, Xs)) } <=> { need(Xs) && take(N - 1, Xs) };

            if bound(Xs) { need(Xs) } <=> { true };
            { need(Out) && times(K, List::Cons(X, Xs), Out) } <=> { times(K, Xs, Rest) && Out = List::Cons(K * X, Rest) };
            { need(Out) && merge(Xs, Ys, Out) }               <=> { need(Xs) && need(Ys) && merging(Xs, Ys, Out) };

            { merging(Left @ List::Cons(X, Xs), Right @ List::Cons(Y, Ys), Out) } <=> {
                merge(if X <= Y { Xs } else { Left }, if Y <= X { Ys } else { Right }, Rest)
                && Out = List::Cons(X.min(Y), Rest)
            };
        }
    }
}

/// The last of the first numbers with no prime factor above five, by lazy streams.
pub fn hamming(count: i64) -> Checked {
    let mut h = Hamming::new();
    h.start(count)?;
    Ok(*h.context::<u64>() as i64)
}

pub fn hamming_by_hand(count: i64) -> i64 {
    let mut open = BTreeSet::from([1]);
    for _ in 1..count {
        let least = open.pop_first().unwrap_or(1);
        open.extend([2 * least, 3 * least, 5 * least]);
    }
    open.pop_first().unwrap_or(1)
}
