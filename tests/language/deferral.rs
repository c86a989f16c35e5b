use chr::ErrorKind;
use chr::prelude::*;

chr! {
    handler agenda {
        context log: Vec<char>;
        constraint start();
        #[deferred]
        constraint plain(char);
        #[deferred(priority = rank)]
        constraint ranked(name: char, rank: i64);
        #[deferred(once_per = u32::from(name))]
        constraint single(name: char);

        rules {
            { start() } <=> {
                ranked('e', 100) && ranked('d', 1) && plain('b') && ranked('c', 0) && ranked('a', -5) && ranked('f', 100)
                && log.push('!')
            };
            { plain(C) }     <=> { log.push(C) && C != 'x' };
            { single(C) }    <=> { log.push(C) && C != 'x' };
            { ranked(C, _) } <=> { log.push(C) };
        }
    }
}

fn log(h: &Agenda) -> String {
    h.context().iter().collect()
}

#[test]
fn the_lowest_priority_goes_first_and_the_oldest_among_equals() {
    let mut h = Agenda::new();
    h.start().unwrap();
    assert_eq!(log(&h), "!abcdef");
}

#[test]
fn a_batch_propagates_once_at_its_end() {
    let mut h = Agenda::new();
    let during = h.batch(|h| {
        h.ranked('b', 2)?;
        h.batch(|h| h.ranked('a', 1))?;
        Ok(log(h))
    });
    assert_eq!((during.unwrap(), log(&h)), (String::new(), "ab".to_owned()));
}

#[test]
fn failure_and_backtracking_clear_the_agenda() {
    let mut h = Agenda::new();
    assert!(h.batch(|h| h.plain('x').and(h.ranked('y', 1)).and(h.ranked('z', 50))).unwrap_err().is_failure());
    let outside = h.checkpoint();
    h.batch(|h| {
        h.plain('a')?;
        let mark = h.checkpoint();
        h.plain('n').and(h.ranked('o', -1))?;
        assert_eq!(h.backtrack(&outside).unwrap_err().kind(), ErrorKind::Invalid);
        h.backtrack(&mark)
    })
    .unwrap();
    assert_eq!(log(&h), "xa");
}

#[test]
fn once_per_drops_a_post_whose_like_is_waiting() {
    let mut h = Agenda::new();
    h.batch(|h| "xab".chars().try_for_each(|name| h.single(name))).unwrap_err();
    h.batch(|h| "abab".chars().try_for_each(|name| h.single(name))).and(h.single('a')).unwrap();
    assert_eq!(log(&h), "xaba");
}

#[test]
fn a_clone_is_outside_the_batch_and_loses_none_of_its_agenda() {
    let mut h = Agenda::new();
    let mut clone = h.batch(|h| h.ranked('a', 1).map(|()| h.clone())).unwrap();
    let mark = clone.checkpoint();
    clone.ranked('x', 0).unwrap();
    clone.backtrack(&mark).unwrap();
    assert!(clone.batch(|h| h.ranked('b', 2).and(h.plain('x'))).unwrap_err().is_failure());
    clone.ranked('c', 2).and(clone.plain('d')).unwrap();
    // The context is never rolled back, so it shows each time that `a` has run.
    assert_eq!((log(&h), log(&clone)), ("a".to_owned(), "xaxacd".to_owned()));
}
