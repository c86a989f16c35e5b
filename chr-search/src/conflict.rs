//! Which of some demands are to blame when they cannot all be met.

use chr_runtime::Error;

use crate::Backtrack;

/// Finds some of the `demands` that cannot be met together, though they can with any one left out.
/// The answer is `None` if they can all be met, and empty if the state has no solution to begin with.
///
/// `post` adds a demand to the state. `is_solvable` searches it, and may say `true` where it gives up;
/// the set then still conflicts, but may be larger. It is called about 2·k·log₂(n/k) times for a set of
/// k among n. Where there is a choice, the earlier demands are blamed. The state is left as it was.
///
/// ```
/// use chr_runtime::{Handler, chr};
/// use chr_search::conflict;
///
/// chr! {
///     handler diary {
///         constraint meeting(from: u32, to: u32);
///         rules { { meeting(A, B) && meeting(C, D) } ==> { B <= C || D <= A }; }
///     }
/// }
///
/// let wishes = [("stand-up", 9, 10), ("review", 11, 13), ("call", 15, 16), ("lunch", 12, 14)];
/// let clash = conflict(&mut Diary::new(), &wishes, |diary, &(_, from, to)| diary.meeting(from, to), |_| Ok(true))?;
/// assert_eq!(clash, Some(vec![&wishes[1], &wishes[3]]));
/// # Ok::<(), chr_runtime::Error>(())
/// ```
pub fn conflict<'d, S: Backtrack, D>(
    state: &mut S,
    demands: &'d [D],
    post: impl FnMut(&mut S, &D) -> Result<(), Error>,
    is_solvable: impl FnMut(&mut S) -> Result<bool, Error>,
) -> Result<Option<Vec<&'d D>>, Error> {
    let mut inquiry = Inquiry { post, is_solvable };
    let all: Vec<&D> = demands.iter().collect();
    if inquiry.supposing(state, &all, Inquiry::has_solution)? == Some(true) {
        return Ok(None);
    }
    inquiry.needed(state, &all, true).map(Some)
}

/// Junker's QuickXplain (2004).
struct Inquiry<P, Q> {
    post: P,
    is_solvable: Q,
}

impl<P, Q> Inquiry<P, Q> {
    fn has_solution<S>(&mut self, state: &mut S) -> Result<bool, Error>
    where
        Q: FnMut(&mut S) -> Result<bool, Error>,
    {
        (self.is_solvable)(state).or_else(|error| if error.is_failure() { Ok(false) } else { Err(error) })
    }

    /// Asks something with these demands added. The answer is `None` if adding them fails.
    fn supposing<S: Backtrack, D, T>(
        &mut self,
        state: &mut S,
        demands: &[&D],
        ask: impl FnOnce(&mut Self, &mut S) -> Result<T, Error>,
    ) -> Result<Option<T>, Error>
    where
        P: FnMut(&mut S, &D) -> Result<(), Error>,
    {
        let mark = state.mark();
        let answer = match demands.iter().try_for_each(|demand| (self.post)(state, demand)) {
            Ok(()) => ask(self, state).map(Some),
            Err(error) if error.is_failure() => Ok(None),
            Err(error) => Err(error),
        };
        state.undo(&mark);
        state.release(mark);
        answer
    }

    /// Those of the candidates that it takes to leave the state with no solution, as all together do.
    /// If the state `has_changed`, it may have none already.
    fn needed<'d, S: Backtrack, D>(
        &mut self,
        state: &mut S,
        candidates: &[&'d D],
        has_changed: bool,
    ) -> Result<Vec<&'d D>, Error>
    where
        P: FnMut(&mut S, &D) -> Result<(), Error>,
        Q: FnMut(&mut S) -> Result<bool, Error>,
    {
        if has_changed && !self.has_solution(state)? {
            return Ok(Vec::new());
        }
        if candidates.len() <= 1 {
            return Ok(candidates.to_vec());
        }
        let (first, second) = candidates.split_at(candidates.len() / 2);
        let late =
            self.supposing(state, first, |this, state| this.needed(state, second, true))?.unwrap_or_default();
        let early =
            self.supposing(state, &late, |this, state| this.needed(state, first, !late.is_empty()))?;
        Ok([early.unwrap_or_default(), late].concat())
    }
}
