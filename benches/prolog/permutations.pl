% Counts the permutations of SIZE numbers.
:- use_module(library(chr)).
:- chr_option(debug, off).
:- chr_option(optimize, full).
:- ensure_loaded(harness).

:- chr_constraint app(+, +, ?), permute(+, ?), pick(+, +, ?).

app([], L, Out) <=> Out = L.
app([H | T], L, Out) <=> Out = [H | Rest], app(T, L, Rest).

permute([], Out) <=> Out = [].
permute(L, Out) <=> pick(L, [], Out).

pick([], _, _) <=> false.
pick([H | T], Skipped, Out) <=>
    ( Out = [H | Rest], app(Skipped, T, Others), permute(Others, Rest) ; pick(T, [H | Skipped], Out) ).

run(Size) :- numlist(1, Size, List), aggregate_all(count, permute(List, _), Count), b_setval(result, Count).
checksum(Count) :- b_getval(result, Count).
