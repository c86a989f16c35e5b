% Naive reverse of a list of 30 numbers, SIZE times.
:- use_module(library(chr)).
:- chr_option(debug, off).
:- chr_option(optimize, full).
:- ensure_loaded(harness).

:- chr_constraint app(+, +, ?), nrev(+, ?).

app([], L, Out) <=> Out = L.
app([H | T], L, Out) <=> Out = [H | Rest], app(T, L, Rest).

nrev([], Out) <=> Out = [].
nrev([H | T], Out) <=> nrev(T, Rest), app(Rest, [H], Out).

run(Size) :- numlist(1, 30, List), rounds(Size, nrev(List, Out)), b_setval(result, Out).
checksum(Sum) :- b_getval(result, Out), aggregate_all(sum(Item * Place), nth1(Place, Out, Item), Sum).
