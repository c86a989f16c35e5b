app([], L, L).
app([H | T], L, [H | Rest]) :- app(T, L, Rest).

nrev([], []).
nrev([H | T], Out) :- nrev(T, Rest), app(Rest, [H], Out).

run(Size, Out) :- findall(N, between(1, 30, N), List), rounds(Size, nrev(List, Out)).
checksum(Out, Sum) :- findall(P, (nth1(Place, Out, Item), P is Item * Place), Products), sum_list(Products, Sum).
