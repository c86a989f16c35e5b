% For GNU Prolog: gplc --no-top-level PROGRAM.pl harness.pl, and then PROGRAM SIZE.
% Prints the program's checksum and the CPU seconds of run/2 alone.
:- initialization(main).

main :-
    argument_value(1, Text), number_atom(Size, Text),
    cpu_time(Start), run(Size, Result), cpu_time(End),
    checksum(Result, Sum), Seconds is (End - Start) / 1000,
    format("~d ~4f~n", [Sum, Seconds]), halt.

% Runs a goal so many times, and keeps the bindings of the last.
rounds(Size, Goal) :- ( between(2, Size, _), once(Goal), fail ; once(Goal) ).

count(Goal, Count) :- g_assign(count, 0), ( call(Goal), g_inc(count), fail ; g_read(count, Count) ).
