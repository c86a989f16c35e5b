eval(argument, _, N, N).
eval(number(K), _, _, K).
eval(add(A, B), F, N, Out) :- eval(A, F, N, X), eval(B, F, N, Y), Out is X + Y.
eval(less(A, B), F, N, Out) :- eval(A, F, N, X), eval(B, F, N, Y), ( X < Y -> Out = 1 ; Out = 0 ).
eval(if(C, T, E), F, N, Out) :- eval(C, F, N, X), branch(X, T, E, F, N, Out).
eval(recur(A), F, N, Out) :- eval(A, F, N, X), eval(F, F, X, Out).

branch(0, _, E, F, N, Out) :- eval(E, F, N, Out).
branch(1, T, _, F, N, Out) :- eval(T, F, N, Out).

fibonacci(if(less(argument, number(2)), argument,
             add(recur(add(argument, number(-1))), recur(add(argument, number(-2)))))).

run(Size, Out) :- fibonacci(F), rounds(Size, eval(F, F, 15, Out)).
checksum(Out, Out).
