// The derivation graph: constraints, firings, equations and failures.

import { NODE_HEIGHT, drawNode, shorten, svg, widthOf } from "./dom.js";
import { layOut } from "./layout.js";
import { ancestry, describe, inEffect, isShown, storeAt } from "./recording.js";

const PAGE = 60;
const MOST_ANCESTORS = 60;
const ROW = 50;
const DRAWN = ["post", "fire", "bind", "fail", "free", "catch", "earlier"];

/**
 * The graph of a long run comes in pages, so that it holds still while one steps through it.
 * @param {import("./recording.js").Look} look
 */
function visibleEvents(look) {
  const { events } = look.recording;
  /** @type {(position: number) => boolean} */
  const isDrawn = (position) => DRAWN.includes(events[position].kind) && isShown(look, position);
  let end = look.step;
  while (end < events.length && end < look.step + 20 * PAGE && events[end].kind !== "backtrack") end++;
  const drawn = inEffect(events, end).filter(isDrawn);
  const start = Math.floor(Math.max(0, drawn.findLastIndex((position) => position < look.step)) / PAGE) * PAGE;
  const page = drawn.slice(start, start + PAGE);
  const ancestors = look.selected === null ? [] : [...ancestry(events, look.selected)].slice(0, MOST_ANCESTORS);
  const all = [...page, ...page.flatMap((position) => events[position].premises), ...ancestors].filter(isDrawn);
  return { positions: [...new Set(all)].sort((a, b) => a - b), isWhole: page.length === drawn.length };
}

/**
 * The premises of an event, looking through those that are hidden.
 * @param {import("./recording.js").Look} look
 * @param {number} position
 */
function shownPremises(look, position) {
  const found = new Set(look.recording.events[position].premises);
  for (const premise of found) {
    if (!isShown(look, premise) && found.size < PAGE) look.recording.events[premise].premises.forEach((it) => found.add(it));
  }
  return [...found];
}

/** @param {import("./recording.js").Look} look */
export function drawGraph(look) {
  const { events } = look.recording;
  const { positions, isWhole } = visibleEvents(look);
  const store = storeAt(events, look.step);
  const related = look.selected === null ? new Set() : ancestry(events, look.selected);
  /** @type {(position: number) => string} */
  const label = (position) => (events[position].kind === "fail" ? "✗ false" : shorten(events[position].text));
  /** @type {(position: number) => number[]} */
  const premises = (position) => shownPremises(look, position).filter((premise) => positions.includes(premise));
  const { places, routes } = layOut(new Map(positions.map((it) => [it, { width: widthOf(label(it)), premises: premises(it) }])));
  /** @type {(position: number) => string[]} */
  const marks = (position) => [position >= look.step ? "future" : "", related.has(position) ? "related" : ""];

  const edges = routes.map(({ from, to, through }) => {
    const kind = events[from].kind === "bind" ? "supports" : "";
    return svg("path", { class: ["edge", kind, ...marks(to)].join(" "), d: curve(through), "marker-end": "url(#arrow)" });
  });
  const current = positions.findLast((position) => position < look.step);
  const nodes = [...places].map(([position, { x, row }]) => {
    const { kind } = events[position];
    const fate = kind !== "post" ? kind : store.has(position) || position >= look.step ? "stored" : "removed";
    const classes = [fate, ...marks(position), position === current ? "current" : "", position === look.selected ? "selected" : ""];
    return drawNode({ event: position, x, y: row * ROW, label: label(position), title: describe(events, position), classes, round: kind === "fire" });
  });
  const legend = "Blue, solid: stored. Orange, dashed: removed. Round: a rule. Green: an equation. Dotted: a freed match, or a try that was undone.";
  return { shapes: [...edges, ...nodes], legend: isWhole ? legend : `${legend} This is the part around the step.` };
}

/** @param {import("./layout.js").Place[]} places */
function curve(places) {
  const pieces = places.slice(1).map(({ x, row }, position) => {
    const [top, bottom] = [(row - 1) * ROW + NODE_HEIGHT / 2, row * ROW - NODE_HEIGHT / 2];
    const from = places[position].x;
    return `${position === 0 ? "M" : "L"}${from} ${top}C${from} ${top + 12} ${x} ${bottom - 18} ${x} ${bottom}`;
  });
  return pieces.join("");
}
