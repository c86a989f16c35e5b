% Interprets a function that computes the 15th Fibonacci number, SIZE times.
:- use_module(library(chr)).
:- chr_option(debug, off).
:- chr_option(optimize, full).
:- ensure_loaded(harness).

:- chr_constraint eval(+, +, +, ?), branch(+, +, +, +, +, ?).

eval(argument, _, N, Out) <=> Out = N.
eval(number(K), _, _, Out) <=> Out = K.
eval(add(A, B), F, N, Out) <=> eval(A, F, N, X), eval(B, F, N, Y), Out is X + Y.
eval(less(A, B), F, N, Out) <=> eval(A, F, N, X), eval(B, F, N, Y), ( X < Y -> Out = 1 ; Out = 0 ).
eval(if(C, T, E), F, N, Out) <=> eval(C, F, N, X), branch(X, T, E, F, N, Out).
eval(recur(A), F, N, Out) <=> eval(A, F, N, X), eval(F, F, X, Out).

branch(0, _, E, F, N, Out) <=> eval(E, F, N, Out).
branch(_, T, _, F, N, Out) <=> eval(T, F, N, Out).

fibonacci(if(less(argument, number(2)), argument,
             add(recur(add(argument, number(-1))), recur(add(argument, number(-2)))))).

run(Size) :- fibonacci(F), rounds(Size, eval(F, F, 15, Out)), b_setval(result, Out).
checksum(Out) :- b_getval(result, Out).
