// The events of a run, and the state that each leads to.

/**
 * @typedef {object} TraceEvent
 * @property {string} kind
 * @property {string} text
 * @property {number[]} premises The events that it follows from.
 * @property {string} [name] For a post, its constraint.
 * @property {boolean} [isPrivate]
 * @property {number} [rule] For a firing, its place in `rules`.
 * @property {number[]} [removed] For a firing, the posts that it removes.
 * @property {string} [heads] For a firing, what it keeps and removes, in words.
 * @property {number} [target] What a wake-up, a backtrack or a node refers to.
 */

/**
 * @typedef {object} Recording
 * @property {string} handler
 * @property {boolean} isCut
 * @property {{ name: string, source: string, place: string }[]} rules
 * @property {TraceEvent[]} events
 */

/**
 * What the user is looking at.
 * @typedef {object} Look
 * @property {Recording} recording
 * @property {number} step The number of events that have happened.
 * @property {number | null} selected
 * @property {Set<string>} hidden Names as `groupOf` gives them, and single events as `event N`.
 */

/**
 * The events that are in effect after `step` of them, oldest first: backtracking skips the rest.
 * @param {TraceEvent[]} events
 * @param {number} step
 */
export function inEffect(events, step) {
  const path = [];
  for (let position = step - 1; position >= 0; position--) {
    if (events[position].kind === "backtrack") position = events[position].target ?? 0;
    else path.push(position);
  }
  return path.reverse();
}

/**
 * The stored constraints, as they last read, and the equations, by the events that made them.
 * @param {TraceEvent[]} events
 * @param {number} step
 */
export function storeAt(events, step) {
  /** @type {Map<number, string>} */
  const store = new Map();
  for (const position of inEffect(events, step)) {
    const { kind, text, removed, target = -1 } = events[position];
    if (kind === "post" || kind === "bind") store.set(position, text);
    if (kind === "wake" && store.has(target)) store.set(target, text);
    for (const gone of removed ?? []) store.delete(gone);
  }
  return store;
}

/**
 * An event and all that it follows from.
 * @param {TraceEvent[]} events
 * @param {number} position
 */
export function ancestry(events, position) {
  const found = new Set([position]);
  for (const known of found) for (const premise of events[known].premises) found.add(premise);
  return found;
}

/**
 * The name by which an event is hidden together with its like.
 * @param {TraceEvent} event
 */
export function groupOf(event) {
  if (event.kind === "post") return `constraint ${event.name}`;
  return event.kind === "fire" ? `rule ${event.rule}` : event.kind;
}

/**
 * @param {Look} look
 * @param {number} position
 * @returns {boolean}
 */
export function isShown(look, position) {
  const event = look.recording.events[position];
  if (event.kind === "wake") return isShown(look, event.target ?? 0);
  return !look.hidden.has(groupOf(event)) && !look.hidden.has(`event ${position}`);
}

/**
 * @param {TraceEvent[]} events
 * @param {number} position
 */
export function describe(events, position) {
  const { kind, text, heads } = events[position];
  return heads ? `${kind} ${text}: ${heads}` : `${kind} ${text}`;
}

/**
 * A solver's own workings: its private constraints, and the rules that show nothing else.
 * @param {TraceEvent[]} events
 */
export function privateGroups(events) {
  const groups = new Set(events.filter(({ kind, isPrivate }) => isPrivate || kind === "fire").map(groupOf));
  for (const event of events.filter(({ kind }) => kind === "fire")) {
    const removesPublic = event.removed?.some((head) => !events[head].isPrivate);
    if (removesPublic || !event.premises.some((head) => events[head].isPrivate)) groups.delete(groupOf(event));
  }
  return groups;
}
