% Builds a lambda term that is nested SIZE times, and infers its types: making and matching terms.
:- use_module(library(chr)).
:- chr_option(debug, off).
:- chr_option(optimize, full).
:- ensure_loaded(harness).

:- chr_constraint nested(+int, ?), has_type(?, ?), assumed(+int, ?).

nested(0, E) <=> E = number.
nested(N, E) <=>
    M is N - 1, nested(M, Inner),
    Y is -N, Identity = lambda(Y, name(Y)),
    E = apply(lambda(N, apply(Identity, name(N))), Inner).

has_type(number, T) <=> T = int.
assumed(X, U) \ has_type(name(X), T) <=> T = U.
has_type(lambda(X, E), T) <=> T = function(A, B), assumed(X, A), has_type(E, B).
has_type(apply(F, E), T) <=> has_type(F, function(A, T)), has_type(E, A).

run(Size) :- nested(Size, Program), has_type(Program, _).
checksum(Count) :- aggregate_all(count, (find_chr_constraint(assumed(_, T)), T == int), Count).
