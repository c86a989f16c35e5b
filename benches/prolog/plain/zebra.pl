among(H, [A, B, C, D, E]) :- ( H = A ; H = B ; H = C ; H = D ; H = E ).
left_of(L, R, [A, B, C, D, E]) :- ( L = A, R = B ; L = B, R = C ; L = C, R = D ; L = D, R = E ).
next_to(X, Y, [A, B, C, D, E]) :-
    ( X = A, Y = B ; X = B, Y = A ; X = B, Y = C ; X = C, Y = B
    ; X = C, Y = D ; X = D, Y = C ; X = D, Y = E ; X = E, Y = D ).

clues(S) :-
    S = [house(_, norwegian, _, _, _), _, house(_, _, _, milk, _), _, _],
    among(house(red, english, _, _, _), S),
    among(house(_, spanish, dog, _, _), S),
    among(house(green, _, _, coffee, _), S),
    among(house(_, ukrainian, _, tea, _), S),
    left_of(house(ivory, _, _, _, _), house(green, _, _, _, _), S),
    among(house(_, _, snails, _, old_gold), S),
    among(house(yellow, _, _, _, kools), S),
    next_to(house(_, _, _, _, chesterfield), house(_, _, fox, _, _), S),
    next_to(house(_, _, _, _, kools), house(_, _, horse, _, _), S),
    among(house(_, _, _, juice, lucky_strike), S),
    among(house(_, japanese, _, _, parliament), S),
    next_to(house(_, norwegian, _, _, _), house(blue, _, _, _, _), S),
    among(house(_, _, zebra, _, _), S),
    among(house(_, _, _, water, _), S).

run(Size, Count) :- count((between(1, Size, _), length(S, 5), clues(S)), Count).
checksum(Count, Count).
