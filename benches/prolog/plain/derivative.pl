derive(x, number(1)).
derive(number(_), number(0)).
derive(U + V, DU + DV) :- derive(U, DU), derive(V, DV).
derive(U * V, DU * V + U * DV) :- derive(U, DU), derive(V, DV).

polynomial(0, number(1)) :- !.
polynomial(N, Lower * (x + number(N))) :- M is N - 1, polynomial(M, Lower).

value_at_one(x, 1).
value_at_one(number(N), N).
value_at_one(U + V, Sum) :- value_at_one(U, A), value_at_one(V, B), Sum is A + B.
value_at_one(U * V, Product) :- value_at_one(U, A), value_at_one(V, B), Product is A * B.

run(Size, Out) :- polynomial(10, P), rounds(Size, derive(P, Out)).
checksum(Out, Value) :- value_at_one(Out, Value).
