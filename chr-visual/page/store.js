// The store as a box for each step, with what that step added and removed.

import { html, list } from "./dom.js";
import { describe, isShown, storeAt } from "./recording.js";

const BOXES = 12;
const LINES = 120;

/** @param {import("./recording.js").Look} look */
export function drawStore(look) {
  const steps = [];
  for (let step = look.step; step > 0 && steps.length < BOXES; step--) {
    const changes = ["post", "fire", "bind", "backtrack", "fail"].includes(look.recording.events[step - 1].kind);
    if (step === look.step || (changes && isShown(look, step - 1))) steps.unshift(step);
  }
  return steps.map((step) => drawBox(look, step));
}

/**
 * @param {import("./recording.js").Look} look
 * @param {number} step
 */
function drawBox(look, step) {
  const { events } = look.recording;
  const [before, after] = [storeAt(events, step - 1), storeAt(events, step)];
  /** @type {(position: number) => string} */
  const fate = (position) => (!after.has(position) ? "removed" : before.has(position) ? "stored" : "added");
  const lines = [...new Map([...before, ...after])].filter(([position]) => isShown(look, position));
  // In a store too long to show whole, the changes come first.
  if (lines.length > LINES) lines.sort(([a], [b]) => Number(fate(a) === "stored") - Number(fate(b) === "stored"));
  return html(
    "article",
    { class: step === look.step ? "box current" : "box" },
    html("h2", { title: describe(events, step - 1) }, `${step}. ${events[step - 1].kind} ${events[step - 1].text}`),
    list(lines, LINES, ([position, text]) => html("li", { class: fate(position), "data-event": position, tabindex: 0 }, text)),
  );
}
