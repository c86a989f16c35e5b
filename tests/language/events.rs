//! Transient constraints.

use chr::prelude::*;

use crate::{answer, on_small_stack, sorted_answer};

/// The same handler under each plan, since only the optimised one inlines an event.
macro_rules! doorbell {
    ($(#[$plan:ident])? $module:ident) => {
        mod $module {
            use super::*;

            chr! {
                $(#[$plan])?
                handler house {
                    #[transient] constraint ring(door: u32);
                    #[transient] constraint echo(times: u32);
                    constraint home(door: u32);
                    constraint opened(door: u32);
                    constraint heard(times: u32);

                    rules {
                        { ring(D) && home(D) } ==> { opened(D) };
                        // The event is still there while its own rule runs.
                        { opened(D) && ring(D) } ==> { heard(D) };
                        if N > 0 { echo(N) } ==> { echo(N - 1) };
                        { echo(0) } ==> { heard(0) };
                    }
                }
            }

            chr! {
                handler street extends house {
                    constraint barked(door: u32);
                    rules { { ring(D) } ==> { barked(D) }; }
                }
            }

            #[test]
            fn an_event_meets_what_is_stored_and_then_leaves() {
                let mut h = House::new();
                h.ring(1).and(h.home(1)).unwrap();
                assert_eq!(answer(&h), "home(1)");
                h.ring(1).unwrap();
                assert_eq!(sorted_answer(&h), "heard(1), home(1), opened(1)");
            }

            #[test]
            fn an_extension_hears_it_before_it_leaves() {
                let mut h = Street::new();
                h.ring(2).unwrap();
                assert_eq!(answer(&h), "barked(2)");
            }

            #[test]
            fn events_that_raise_each_other_do_not_overflow_the_stack() {
                on_small_stack(|| {
                    let mut h = House::new();
                    h.echo(20_000).unwrap();
                    assert_eq!(answer(&h), "heard(0)");
                });
            }
        }
    };
}

doorbell!(optimised);
doorbell!(
    #[plain_plan]
    plain
);
