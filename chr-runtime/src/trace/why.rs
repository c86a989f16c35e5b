use std::collections::BTreeSet;

use super::{Event, Trace};

impl Trace {
    /// How an event came about: the events that it follows from, oldest first, back to the host's
    /// own calls. What a rule read through `lookup()` or the context is not among them.
    pub fn why(&self, event: usize) -> String {
        let (mut needed, mut open) = (BTreeSet::new(), vec![event]);
        while let Some(event) = open.pop() {
            if let Some(event) = self.events.get(event).filter(|_| needed.insert(event)) {
                open.extend(event.premises());
            }
        }
        let line = |&position: &usize| {
            let (event, text) = (&self.events[position], self.text(position));
            match (event, &event.premises()[..]) {
                (Event::Fire { .. } | Event::Earlier { .. }, _) => format!("{position:>5}  {text}\n"),
                (_, [.., cause]) => format!("{position:>5}    {text}, from {cause}\n"),
                _ => format!("{position:>5}  {text}, from the host\n"),
            }
        };
        needed.iter().map(line).collect()
    }

    /// [`why`](Self::why) for the last call that failed, unless none has or the trace was cut.
    pub fn why_failed(&self) -> Option<String> {
        let failure =
            self.events.iter().rposition(|event| matches!(event, Event::Fail { is_caught: false, .. }));
        failure.filter(|_| !self.is_cut).map(|event| self.why(event))
    }
}
