app([], L, L).
app([H | T], L, [H | Rest]) :- app(T, L, Rest).

permute([], []).
permute([H | T], Out) :- pick([H | T], [], Out).

pick([H | T], Skipped, Out) :-
    ( Out = [H | Rest], app(Skipped, T, Others), permute(Others, Rest) ; pick(T, [H | Skipped], Out) ).

run(Size, Count) :- findall(N, between(1, Size, N), List), count(permute(List, _), Count).
checksum(Count, Count).
