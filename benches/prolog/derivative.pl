% Differentiates the product of x + 1, x + 2 and so on to x + 10, SIZE times.
:- use_module(library(chr)).
:- chr_option(debug, off).
:- chr_option(optimize, full).
:- ensure_loaded(harness).

:- chr_constraint derive(+, ?).

derive(x, Out) <=> Out = number(1).
derive(number(_), Out) <=> Out = number(0).
derive(U + V, Out) <=> Out = DU + DV, derive(U, DU), derive(V, DV).
derive(U * V, Out) <=> Out = DU * V + U * DV, derive(U, DU), derive(V, DV).

polynomial(0, number(1)) :- !.
polynomial(N, Lower * (x + number(N))) :- M is N - 1, polynomial(M, Lower).

value_at_one(x, 1).
value_at_one(number(N), N).
value_at_one(U + V, Sum) :- value_at_one(U, A), value_at_one(V, B), Sum is A + B.
value_at_one(U * V, Product) :- value_at_one(U, A), value_at_one(V, B), Product is A * B.

run(Size) :- polynomial(10, P), rounds(Size, derive(P, Out)), b_setval(result, Out).
checksum(Value) :- b_getval(result, Out), value_at_one(Out, Value).
