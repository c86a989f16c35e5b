//! The constraints of the solver: what each is rewritten to, and which propagator it gets.

mod arguments;
mod as_clause;

use std::sync::Arc;

use chr_runtime::{Error, Var, chr};

use crate::algorithms::{self, Automaton, Binary, Extreme, Rectangle, Relation, Strength, Task};
use crate::clauses;
use crate::flags::Literal;
use crate::kernel::Kernel;
use crate::propagators::{Flag, Propagator};
use crate::values::{Cut, Domain};
use crate::variables::Why;
use arguments::{
    durations, is_square, joined, last_index, one_more_successor, same_length, starts_and_durations,
    variables_of,
};
use as_clause::as_clause;

/// A propagator reads all its variables at each run. So a constraint on more than this many is split into parts,
/// of which a change wakes only a few.
const LONG: usize = 1024;
const PART: usize = 32;

chr! {
    /// Constraints over integers. It extends [`Kernel`], which has `dom`, `between`, `assign` and `exclude`.
    ///
    /// A *flag* is a variable that is 1 for true and 0 for false. Positions count from 0.
    /// Arithmetic is exact: a result that is no `i64` is no solution.
    ///
    /// Each constraint states its strength. *Domain*: every value that is left is part of a
    /// solution of this one constraint. *Bounds*: so are the least and the greatest, if the
    /// other domains are taken to have no holes. Both suppose that no variable is passed twice.
    pub handler fd extends kernel {
        /// [`Fd`], or a handler that extends it.
        trait ExtendsFd;

        /// `x` ≤ `y` + `offset`. Domain.
        constraint le(x: Var<i64>, y: Var<i64>, offset: i64);
        /// `x` < `y` + `offset`. Domain.
        constraint lt(x: Var<i64>, y: Var<i64>, offset: i64);
        /// `x` ≠ `y` + `offset`. Domain.
        constraint ne(x: Var<i64>, y: Var<i64>, offset: i64);
        /// `x` = `y` + `offset`. Domain.
        constraint eq(x: Var<i64>, y: Var<i64>, offset: i64);

        /// The weighted sum stands in this relation to `total`. An equation narrows bounds as over
        /// the reals; the other relations have domain strength.
        constraint linear(terms: Vec<(i64, Var<i64>)>, relation: Relation, total: i64);
        /// The weighted sum is `total`. Domain, once all but the widest variable have at most 4096
        /// combinations; until then as `linear`.
        constraint linear_domain(terms: Vec<(i64, Var<i64>)>, total: i64);
        /// `flag` says whether `linear(terms, relation, total)` holds. It is decided by bounds, or
        /// by the domain of the last variable that is not fixed; `x - y` = or ≠ `total` only by the latter.
        constraint linear_if(flag: Var<i64>, terms: Vec<(i64, Var<i64>)>, relation: Relation, total: i64);
        /// `flag` says whether `x` is one of the values. Domain.
        constraint member_if(flag: Var<i64>, x: Var<i64>, values: Domain);
        /// One of the flags in `yes` is 1, or one of those in `no` is 0. Domain.
        constraint any_of(yes: Vec<Var<i64>>, no: Vec<Var<i64>>);
        /// `flag` says whether `any_of(yes, no)` holds. Domain.
        constraint any_if(flag: Var<i64>, yes: Vec<Var<i64>>, no: Vec<Var<i64>>);

        /// `z` = `x` × `y`. Domain once `x` and `y` have at most 256 pairs; until then it narrows bounds.
        constraint product(x: Var<i64>, y: Var<i64>, z: Var<i64>);
        /// `z` = `x` / `y`, rounded toward zero; `y` is not 0. As strong as `product`.
        constraint quotient(x: Var<i64>, y: Var<i64>, z: Var<i64>);
        /// `z` = `x` % `y`, with the sign of `x`; `y` is not 0. As strong as `product`.
        constraint remainder(x: Var<i64>, y: Var<i64>, z: Var<i64>);
        /// `z` = `x` to the power `y`, and 1 / `x`⁻ʸ for a negative `y`. As strong as `product`.
        constraint power(x: Var<i64>, y: Var<i64>, z: Var<i64>);
        /// `z` = |`x`|. Domain.
        constraint absolute(x: Var<i64>, z: Var<i64>);
        /// As `product`, but it only ever narrows bounds, which costs much less.
        constraint product_bounds(x: Var<i64>, y: Var<i64>, z: Var<i64>);
        /// As `quotient`, but it only ever narrows bounds, which costs much less.
        constraint quotient_bounds(x: Var<i64>, y: Var<i64>, z: Var<i64>);
        /// As `absolute`, but it costs much less. Bounds.
        constraint absolute_bounds(x: Var<i64>, z: Var<i64>);
        /// `z` is the least of the items. Bounds.
        constraint minimum(items: Vec<Var<i64>>, z: Var<i64>);
        /// `z` is the greatest of the items. Bounds.
        constraint maximum(items: Vec<Var<i64>>, z: Var<i64>);
        /// `z` is the item at `index`. Domain.
        constraint element(index: Var<i64>, items: Vec<Var<i64>>, z: Var<i64>);

        /// No two items are equal.
        constraint all_different(items: Vec<Var<i64>>, strength: Strength);
        /// Just `times` items equal `value`. Domain.
        constraint count(items: Vec<Var<i64>>, value: i64, times: Var<i64>);
        /// `count` for each of the values, and the counts add up to no more than the items.
        constraint cardinality(items: Vec<Var<i64>>, values: Vec<i64>, times: Vec<Var<i64>>);
        /// The items are one of the rows. Domain, by compact-table.
        constraint table(items: Vec<Var<i64>>, rows: Vec<Vec<i64>>);
        /// The automaton accepts the items as a word. Domain.
        constraint regular(items: Vec<Var<i64>>, automaton: Automaton);
        /// Going from each position to the one that it holds is one cycle through all. It has
        /// `all_different` at domain strength, forbids short cycles, and checks that all connect.
        constraint circuit(successors: Vec<Var<i64>>);
        /// `forward[i]` is `j` just when `backward[j]` is `i`. Domain.
        constraint inverse(forward: Vec<Var<i64>>, backward: Vec<Var<i64>>);
        /// `low` comes before `high` in dictionary order, or equals it unless `strict`. Domain.
        constraint lexicographic(low: Vec<Var<i64>>, high: Vec<Var<i64>>, strict: bool);

        /// `first` ends before `second` starts, or just then. Domain.
        constraint before(first: Task, second: Task);
        /// No two tasks overlap; one that takes no time overlaps nothing. Overload checking,
        /// detectable precedences, not-first/not-last and edge-finding.
        constraint disjunctive(tasks: Vec<Task>);
        /// `disjunctive` for the tasks on each resource. A task loses a resource on which that
        /// filtering would fail.
        constraint alternatives(tasks: Vec<Task>, resources: Vec<Var<i64>>);
        /// The tasks run one after another, and `times[i][j]` passes between `i` and a `j` that is
        /// next. `successors` has one more entry than there are tasks: that position stands for
        /// the start and the end. It filters as `circuit` and `disjunctive` do, and between each
        /// task and its possible neighbours.
        constraint setup_times(tasks: Vec<Task>, successors: Vec<Var<i64>>, times: Vec<Vec<i64>>);
        /// `total` adds up `costs[i][j]` wherever `j` follows `i`, for `successors` as in
        /// `setup_times`. It filters as `element` and `linear` do.
        constraint setup_costs(successors: Vec<Var<i64>>, costs: Vec<Vec<i64>>, total: Var<i64>);
        /// The demands of the tasks that run at any one time add up to at most `capacity`.
        /// Time-tabling and overload checking, and `disjunctive` for those that are too large to run together.
        constraint cumulative(tasks: Vec<Task>, demands: Vec<Var<i64>>, capacity: Var<i64>);
        /// No two rectangles overlap; one with no area overlaps nothing. A pair that must overlap
        /// along one axis is kept apart along the other.
        constraint no_overlap(rectangles: Vec<Rectangle>);

        // For the MiniZinc back end: a `linear` that leaves no comparison for rules to match.
        #[doc(hidden)] constraint unmatched_linear(terms: Vec<(i64, Var<i64>)>, relation: Relation, total: i64);
        pub(crate) constraint flagged_sum(flag: Var<i64>, Flag, Vec<(i64, Var<i64>)>, Relation, total: i64);
        /// A search that learns is about to start.
        #[transient] pub(crate) constraint explain_equalities();

        #[private] constraint difference(Var<i64>, Var<i64>, Relation, total: i64);
        #[private] constraint binary(Binary, Var<i64>, Var<i64>, result: Var<i64>);
        #[private] constraint binary_bounds(Binary, Var<i64>, Var<i64>, result: Var<i64>);
        #[private] constraint differs(Var<i64>, position: usize, all: Arc<[Var<i64>]>);
        #[private] constraint equal_if(flag: Var<i64>, Var<i64>, Var<i64>, offset: i64, holds: bool);
        #[private] constraint clause(Vec<Literal>);
        #[private] constraint clause_if(Literal, Vec<Literal>);
        #[private] constraint extreme(Extreme, Vec<Var<i64>>, Var<i64>);
        #[private] constraint not_negative(Vec<Var<i64>>);

        // Comparisons. Each stays in the store beside its propagator, so that rules can match it.
        rules {
            if let A: i64 = value(X) { ne(X, Y, C) } <=> { if let Some(B) = A.checked_sub(C) { narrow(Y, Cut::Without(B), Why::Value(X, A)) } };
            if let B: i64 = value(Y) { ne(X, Y, C) } <=> { if let Some(A) = B.checked_add(C) { narrow(X, Cut::Without(A), Why::Value(Y, B)) } };
            { ne(X, X, C) }                          <=> { C != 0 };

            { le(X, X, C) } <=> { C >= 0 } reflexivity;

            if i128::from(C) + i128::from(D) <= 0
            { le(X, Y, C) && le(Y, X, D) } <=> { C.checked_add(D) == Some(0) && eq(X, Y, C) } antisymmetry;

            if C <= D { le(X, Y, C) &/& le(X, Y, D) } <=> { true } subsumption;

            { le(X, Y, C) }                         ==> { difference(X, Y, Relation::Le, C) };
            if bound(X) || bound(Y) { le(X, Y, _) } <=> { true };

            { lt(X, Y, i64::MIN) }                  ==> { difference(X, Y, Relation::Lt, i64::MIN) };
            if C > i64::MIN { lt(X, Y, C) }         ==> { le(X, Y, C - 1) };
            if bound(X) || bound(Y) { lt(X, Y, _) } <=> { true };

            { eq(X, Y, 0) }                         <=> { X = Y };
            { eq(X, X, _) }                         <=> { false };
            { eq(X, Y, C) }                         ==> { propagate(vec![X, Y], algorithms::offset(C)) };
            if bound(X) || bound(Y) { eq(X, Y, _) } <=> { true };

            { difference(X, Y, R, C) } <=> { unmatched_linear(vec![(1, X), (-1, Y)], R, C) };
        }

        // Sums. The difference of two variables is a comparison.
        rules {
            { linear([(-1, Y), (1, X)], R, C) }            <=> { linear(vec![(1, X), (-1, Y)], R, C) };
            { linear([(1, X), (-1, Y)], Relation::Le, C) } <=> { le(X, Y, C) };
            { linear([(1, X), (-1, Y)], Relation::Lt, C) } <=> { lt(X, Y, C) };
            { linear([(1, X), (-1, Y)], Relation::Ne, C) } <=> { ne(X, Y, C) };
            { linear([(1, X), (-1, Y)], Relation::Eq, C) } <=> { eq(X, Y, C) };

            if C > i64::MIN { linear([(1, X), (-1, Y)], Relation::Ge, C) } <=> { le(Y, X, -C) };
            if C > i64::MIN { linear([(1, X), (-1, Y)], Relation::Gt, C) } <=> { lt(Y, X, -C) };

            { linear(Terms, R, C) } <=> { unmatched_linear(Terms, R, C) };

            if (3..=clauses::LONGEST).contains(&Terms.len())
                && algorithms::fits(&Terms).is_ok()
                && Terms.iter().all(|(_, x)| lookup().dom(*x).any(|(_, values)| values.is_flag()))
                && let Some(Literals) = as_clause(&Terms, R, C)
            { unmatched_linear(Terms, R, C) } <=> { short_clause(Literals) };

            { unmatched_linear(Terms, R, C) } <=> {
                algorithms::fits(&Terms)
                && propagate(variables_of(&Terms), algorithms::linear(&Terms, R, C, Flag::None))
            };

            { linear_domain(Terms @ ([(1, _), (-1, _)] | [(-1, _), (1, _)]), C) } <=> {
                linear(Terms, Relation::Eq, C)
            };

            { linear_domain(Terms, C) } <=> {
                algorithms::fits(&Terms)
                && propagate(variables_of(&Terms), algorithms::linear_domain(&Terms, C))
            };
        }

        // Constraints that a flag stands for.
        rules {
            { linear_if(1, Terms, R, C) }               <=> { linear(Terms, R, C) };
            { linear_if(0, Terms, R, C) }               <=> { linear(Terms, R.negated(), C) };

            if let Some(F) = algorithms::as_fact((A, X), R, C) { linear_if(B, [(A, X)], R, C) } <=> { flag_for_fact(B, X, F) };

            { linear_if(B, [(1, X), (-1, Y)] | [(-1, Y), (1, X)], R @ (Relation::Eq | Relation::Ne), C) }
            <=> { between(B, 0, 1) && equal_if(B, X, Y, C, R == Relation::Eq) };

            { linear_if(B, Terms, R, C) } <=> { flagged_sum(B, Flag::Equivalent, Terms, R, C) };

            { flagged_sum(1, _, Terms, R, C) } <=> { linear(Terms, R, C) };

            { flagged_sum(B, Role, Terms, R, C) } <=> {
                algorithms::fits(&Terms)
                && between(B, 0, 1)
                && propagate(joined(variables_of(&Terms), [B]), algorithms::linear(&Terms, R, C, Role))
            };

            if bound(B) { equal_if(B, X, Y, C, Holds) }
            <=> { if (value(B) == 1) == Holds { eq(X, Y, C) } else { ne(X, Y, C) } };

            if let Some(V) = value(X).checked_sub(C) { equal_if(B, X, Y, C, Holds) }
            <=> { is_value(B, Y, V, Holds) };

            if let Some(V) = value(Y).checked_add(C) { equal_if(B, X, Y, C, Holds) }
            <=> { is_value(B, X, V, Holds) };

            if bound(X) || bound(Y) { equal_if(B, X, Y, _, Holds) }
            <=> { B = i64::from(!Holds) } out_of_range;

            { equal_if(B, X, X, C, Holds) } <=> { B = i64::from((C == 0) == Holds) };

            { explain_equalities() && #[passive] equal_if(B, X, Y, C, Holds) &/& #[passive] equal_if(Twin, X, Y, C, Same) }
            <=> { if Same == Holds { Twin = B } else { ne(Twin, B, 0) } };

            // Those rules unify variables and post constraints, from which a search learns little.
            { explain_equalities() &/& #[passive] equal_if(B, X, Y, C, Holds) }
            <=> { propagate(vec![B, X, Y], Arc::new(algorithms::EqualIf { offset: C, holds: Holds })) };

            { member_if(B, X, Values) } <=> {
                between(B, 0, 1) && propagate(vec![B, X], algorithms::member(Values))
            };
        }

        // Clauses.
        rules {
            { any_of(Yes, No) }    <=> { clause(Literal::all(&Yes, &No)) };
            { any_if(B, Yes, No) } <=> { clause_if(Literal { flag: B, value: true }, Literal::all(&Yes, &No)) };

            { clause_if(Whole, Parts) } <=> {
                clause(Parts.iter().copied().chain([Whole.negated()]).collect())
                && for part in &Parts { short_clause(vec![part.negated(), Whole]) }
            };

            { clause(Ls) } <=> {
                for literal in &Ls { between(literal.flag, 0, 1) }
                && if Ls.len() <= clauses::LONGEST {
                    short_clause(Ls)
                } else {
                    let Terms: Vec<_> = Ls.iter().map(|it| (if it.value { 1 } else { -1 }, it.flag)).collect()
                    && let Negative = Ls.iter().filter(|it| !it.value).count() as i64
                    && linear(Terms, Relation::Gt, -Negative)
                }
            };
        }

        // Functions.
        rules {
            if A.is_flag() && B.is_flag() { dom(X, A) && dom(Y, B) &/& binary(Binary::Product, X, Y, Z) }
            <=> { minimum(vec![X, Y], Z) };

            if A.is_flag() && B.is_flag() { dom(X, A) && dom(Y, B) &/& binary_bounds(Binary::Product, X, Y, Z) }
            <=> { minimum(vec![X, Y], Z) };

            { product(X, X, Z) }   <=> { power(X, 2, Z) };
            { product(X, Y, Z) }   <=> { binary(Binary::Product, X, Y, Z) };
            { quotient(X, Y, Z) }  <=> { exclude(Y, 0) && binary(Binary::Quotient, X, Y, Z) };
            { remainder(X, Y, Z) } <=> { exclude(Y, 0) && binary(Binary::Remainder, X, Y, Z) };
            { power(X, Y, Z) }     <=> { binary(Binary::Power, X, Y, Z) };
            { binary(F, X, Y, Z) } <=> { propagate(vec![X, Y, Z], Arc::new(F)) };

            { product_bounds(X, X, Z) }    <=> { binary_bounds(Binary::Power, X, 2, Z) };
            { product_bounds(X, Y, Z) }    <=> { binary_bounds(Binary::Product, X, Y, Z) };
            { quotient_bounds(X, Y, Z) }   <=> { exclude(Y, 0) && binary_bounds(Binary::Quotient, X, Y, Z) };
            { binary_bounds(F, X, Y, Z) }  <=> { propagate(vec![X, Y, Z], Arc::new(algorithms::BinaryBounds(F))) };
            { absolute_bounds(X, Z) }      <=> { propagate(vec![X, Z], Arc::new(algorithms::AbsoluteBounds)) };

            { absolute(X, Z) } <=> { propagate(vec![X, Z], Arc::new(algorithms::Absolute)) };
            { minimum(Xs, Z) } <=> { extreme(Extreme::Least, Xs, Z) };
            { maximum(Xs, Z) } <=> { extreme(Extreme::Greatest, Xs, Z) };

            // The greatest of some flags is their disjunction, and the least is their conjunction.
            if !Xs.is_empty() && Xs.iter().all(|x| *x = 0 || *x = 1 || lookup().dom(*x).any(|(_, d)| d.is_flag()))
            { extreme(Which, Xs, Z) } <=> {
                let Value = matches!(Which, Extreme::Greatest)
                && let Literals: Vec<_> = Xs.iter().map(|&flag| Literal { flag, value: Value }).collect()
                && clause_if(Literal { flag: Z, value: Value }, Literals)
            };

            if Xs.len() > LONG { extreme(Which, Xs, Z) } <=> {
                let mut Winners = Vec::new()
                && for part in Xs.chunks(PART) {
                    let Winner = fresh() && extreme(Which, part.to_vec(), Winner) && Winners.push(Winner)
                }
                && extreme(Which, Winners, Z)
            };

            { extreme(Which, Xs, Z) } <=> { propagate(joined(Xs, [Z]), Arc::new(Which)) };

            if ground(Xs) { element(I, Xs, Z) } <=> {
                let Values: Vec<i64> = Xs.iter().map(|x| value(x)).collect()
                && propagate(vec![I, Z], Arc::new(algorithms::Lookup(Values)))
            };

            { element(I, Xs, Z) } <=> { let Items = Xs.len() && propagate(joined(Xs, [I, Z]), Arc::new(algorithms::Element(Items))) };
        }

        // All different. A stronger propagator works beside the removal of fixed values.
        rules {
            { all_different(Xs, Strength::Value) } <=> {
                let All: Arc<[Var<i64>]> = Xs.into()
                && for (position, x) in All.iter().enumerate() { differs(x, position, All) }
            };

            { all_different(Xs, Strength::Bounds) } <=> {
                all_different(Xs, Strength::Value) && propagate(Xs, Arc::new(algorithms::HallIntervals))
            };

            { all_different(Xs, Strength::Domain) } <=> {
                all_different(Xs, Strength::Value) && propagate(Xs, Arc::new(algorithms::Matching))
            };

            if bound(X) { differs(X, Own, All) } <=> {
                let V = value(X)
                && for (position, y) in All.iter().enumerate() {
                    if position != Own && view(*y).contains(V) { narrow(y, Cut::Without(V), Why::Value(X, V)) }
                }
            };
        }

        // Counting, words and permutations.
        rules {
            if Xs.len() > LONG { count(Xs, V, N) } <=> {
                let mut Terms = vec![(-1, N)]
                && for x in Xs { let Counts = fresh() && is_value(Counts, x, V, true) && Terms.push((1, Counts)) }
                && linear(Terms, Relation::Eq, 0)
            };

            { count(Xs, V, N) } <=> { propagate(joined(Xs, [N]), Arc::new(algorithms::Count(V))) };

            { cardinality(Xs, Values, Ns) } <=> {
                same_length("`cardinality` has a count for each value", Values.len(), Ns.len())
                && for (v, n) in Values.iter().zip(&Ns) { count(Xs, v, n) }
                && propagate(joined(Xs, Ns), Arc::new(algorithms::Total(Values)))
            };

            { table(Xs, Rows) } <=> {
                for row in &Rows {
                    same_length("each row of a `table` has a value for each variable", row.len(), Xs.len())
                }
                && let Table = algorithms::table(Xs.len(), &Rows)
                && propagate(Xs, Table)
            };

            if Xs.len() > LONG { regular(Xs, A) } <=> {
                let Stretch: Arc<dyn Propagator> = Arc::new(A.between_states())
                && let mut States = vec![var(A.start())]
                && for (number, letters) in Xs.chunks(PART).enumerate() {
                    let Next = fresh()
                    && propagate([&[States[number]], letters, &[Next]].concat(), Stretch.clone())
                    && States.push(Next)
                }
                && dom(States[States.len() - 1], A.accepting())
            };

            { regular(Xs, A) } <=> { propagate(Xs, Arc::new(A)) };

            { lexicographic(Xs, Ys, Strict) } <=> {
                same_length("`lexicographic`", Xs.len(), Ys.len())
                && propagate(joined(Xs, Ys), Arc::new(algorithms::Lexicographic { strict: Strict }))
            };

            { circuit(Xs) } <=> {
                for x in &Xs { between(x, 0, last_index(&Xs)) }
                && all_different(Xs, Strength::Domain)
                && propagate(Xs, Arc::new(algorithms::Circuit))
            };

            { inverse(Xs, Ys) } <=> {
                same_length("`inverse`", Xs.len(), Ys.len())
                && for x in Xs.iter().chain(&Ys) { between(x, 0, last_index(&Xs)) }
                && all_different(Xs, Strength::Domain)
                && propagate(joined(Xs, Ys), Arc::new(algorithms::Inverse))
            };
        }

        // Schedules and packings.
        rules {
            { not_negative(Xs) } <=> { for x in Xs { between(x, 0, i64::MAX) } };

            if bound(D) { before(Task { start: S, duration: D }, Task { start: Next, .. }) } <=> {
                value(D) >= 0 && le(S, Next, -value(D))
            };

            { before(A, B) } <=> {
                between(A.duration, 0, i64::MAX)
                && linear(vec![(1, A.start), (1, A.duration), (-1, B.start)], Relation::Le, 0)
            };

            { disjunctive(Tasks) } <=> {
                let OneResource = vec![var(0); Tasks.len()] && alternatives(Tasks, OneResource)
            };

            { alternatives(Tasks, Resources) } <=> {
                same_length("`alternatives` has a resource for each task", Tasks.len(), Resources.len())
                && not_negative(durations(&Tasks))
                && propagate(joined(starts_and_durations(&Tasks), Resources), Arc::new(algorithms::Disjunctive))
            };

            { setup_times(Tasks, Next, Times) } <=> {
                one_more_successor("setup_times", Tasks.len(), &Next)
                && is_square(&Times, Tasks.len())
                && if Times.iter().flatten().any(|time| *time < 0) {
                    Err(Error::invalid("a set-up time is negative"))
                }
                && circuit(Next)
                && disjunctive(Tasks)
                && propagate(joined(starts_and_durations(&Tasks), Next), Arc::new(algorithms::Setups(Times)))
            };

            { setup_costs(Next, Costs, Total) } <=> {
                one_more_successor("setup_costs", Costs.len(), &Next)
                && is_square(&Costs, Costs.len())
                && let mut Terms = vec![(-1, Total)]
                && for (next, row) in Next.iter().zip(Costs) {
                    let Cost = fresh()
                    && let FreeAtTheEnd: Vec<i64> = row.into_iter().chain([0]).collect()
                    && propagate(vec![*next, Cost], Arc::new(algorithms::Lookup(FreeAtTheEnd)))
                    && Terms.push((1, Cost))
                }
                && linear(Terms, Relation::Eq, 0)
            };

            { cumulative(Tasks, Demands, Capacity) } <=> {
                same_length("`cumulative` has a demand for each task", Tasks.len(), Demands.len())
                && let Amounts = joined(Demands, [Capacity])
                && not_negative(Amounts)
                && not_negative(durations(&Tasks))
                && propagate(joined(starts_and_durations(&Tasks), Amounts.clone()), Arc::new(algorithms::Cumulative))
                && let Least: Vec<i64> = Amounts[..Tasks.len()].iter().map(|demand| view(*demand).span().min).collect()
                && if let Some(Large) = algorithms::exclusive(&Least, view(Capacity).span().max) {
                    disjunctive(Large.iter().map(|&task| Tasks[task]).collect())
                }
            };

            { no_overlap(Rectangles) } <=> {
                let Sizes = Rectangles.iter().flat_map(|it| [it.width, it.height])
                && let Extents = Rectangles.iter().flat_map(|it| [it.x, it.width, it.y, it.height])
                && not_negative(Sizes.collect())
                && propagate(Extents.collect(), Arc::new(algorithms::NoOverlap))
            };
        }
    }
}
