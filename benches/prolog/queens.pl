% Counts the 12 queens with GNU Prolog's finite domains, and prints the count and the seconds.
:- initialization(main).

safe([]).
safe([Queen | Rest]) :- no_attack(Rest, Queen, 1), safe(Rest).

no_attack([], _, _).
no_attack([Other | Rest], Queen, Distance) :-
    Queen #\= Other, Queen #\= Other + Distance, Queen + Distance #\= Other,
    Next is Distance + 1, no_attack(Rest, Queen, Next).

main :-
    length(Queens, 12), fd_domain(Queens, 1, 12), safe(Queens),
    g_assign(count, 0), cpu_time(Start),
    ( fd_labeling(Queens), g_inc(count), fail ; true ),
    cpu_time(End), g_read(count, Count), Seconds is (End - Start) / 1000,
    format("~d ~4f~n", [Count, Seconds]), halt.
