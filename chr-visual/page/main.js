// The controls, and the panel beside the views.

import { Viewport, byId, html, list } from "./dom.js";
import { drawGraph } from "./graph.js";
import { ancestry, describe, groupOf, isShown, privateGroups, storeAt } from "./recording.js";
import { drawStore } from "./store.js";
import { buildTree, drawTree } from "./tree.js";

const VIEWS = ["graph", "store", "tree"];
const LISTED = 200;
const READABLE_SCALE = 0.7;

/** @type {import("./recording.js").Recording} */
const recording = JSON.parse(byId("recording").textContent ?? "");
const { events, rules } = recording;
const tree = buildTree(events);
const viewport = new Viewport(byId("canvas"), byId("drawing"));
const slider = /** @type {HTMLInputElement} */ (byId("slider"));

// A run that ends in failure opens there, before all is taken back.
const opening = events.at(-2)?.kind === "fail" ? events.length - 1 : events.length;
/** @type {import("./recording.js").Look} */
const look = { recording, step: opening, selected: null, hidden: privateGroups(events) };
let view = tree.roots.length > 0 ? "tree" : "graph";

function render() {
  slider.value = String(look.step);
  byId("position").textContent = `${look.step} / ${events.length}`;
  byId("event").textContent = look.step > 0 ? describe(events, look.step - 1) : "Nothing has happened yet.";
  for (const name of VIEWS) byId(`show-${name}`).setAttribute("aria-pressed", String(name === view));
  for (const id of ["canvas", "zoom"]) byId(id).toggleAttribute("hidden", view === "store");
  byId("store").hidden = view !== "store";
  byId("details").replaceChildren(...details());
  if (view === "store") {
    byId("store").replaceChildren(...drawStore(look));
    byId("store").lastElementChild?.scrollIntoView({ block: "nearest" });
    return;
  }
  const { shapes, legend } = view === "tree" ? drawTree(look, tree.roots) : drawGraph(look);
  byId("drawing").replaceChildren(...shapes);
  byId("legend").textContent = legend;
  if (viewport.follows) viewport.fit(READABLE_SCALE);
}

/**
 * @param {string} label
 * @param {() => void} act
 */
function action(label, act) {
  const button = html("button", {}, label);
  button.addEventListener("click", () => {
    act();
    render();
  });
  return button;
}

/**
 * @param {string} title
 * @param {string[]} lines
 */
function section(title, lines) {
  return lines.length > 0 ? [html("h2", {}, title), list(lines, LISTED, (line) => html("li", {}, line))] : [];
}

function details() {
  const position = look.selected;
  if (position === null) return [html("p", { class: "faint" }, "Select a node to see where it came from.")];
  const node = tree.nodes.get(position);
  if (node) return nodeDetails(node);
  const ancestors = [...ancestry(events, position)].sort((a, b) => b - a);
  const rule = rules[events[ancestors.find((it) => events[it].kind === "fire") ?? position].rule ?? -1];
  return [
    html("h2", {}, "Selected"),
    html("pre", {}, describe(events, position)),
    action("Hide this one", () => hide(position)),
    action("Go to its step", () => (look.step = position + 1)),
    ...(rule ? [html("h2", {}, `Rule ${rule.name}`), html("pre", {}, rule.source), html("pre", { class: "faint" }, rule.place)] : []),
    ...section("Ancestors, nearest first", ancestors.slice(1).map((it) => describe(events, it))),
  ];
}

/** @param {import("./tree.js").SearchNode} node */
function nodeDetails(node) {
  const store = [...storeAt(events, node.end)];
  const isDomain = (/** @type {[number, string]} */ [position]) => events[position].kind === "bind" || events[position].name === "dom";
  const during = Array.from({ length: node.end - node.start - 1 }, (_, offset) => node.start + 1 + offset);
  return [
    html("h2", {}, `${events[node.start].text}: ${node.verdict}`),
    html("pre", { class: "faint" }, `From here: nodes ${node.size}, solutions ${node.solutions}`),
    ...(node.children.length > 0 ? [action(node.isFolded ? "Unfold" : "Fold", () => (node.isFolded = !node.isFolded))] : []),
    ...section("Domains", store.filter(isDomain).map(([, text]) => text)),
    ...section("Propagation", during.filter((it) => isShown(look, it)).map((it) => describe(events, it))),
    ...section("Other constraints", store.filter((entry) => !isDomain(entry) && isShown(look, entry[0])).map(([, text]) => text)),
  ];
}

/** @param {number} position */
function hide(position) {
  look.hidden.add(`event ${position}`);
  look.selected = null;
  byId("filters").append(checkbox(`event ${position}`, `${position + 1}. ${events[position].text}`));
}

/**
 * @param {string} group
 * @param {string} label
 */
function checkbox(group, label) {
  const box = /** @type {HTMLInputElement} */ (html("input", { type: "checkbox" }));
  box.checked = !look.hidden.has(group);
  box.addEventListener("change", () => {
    if (box.checked) look.hidden.delete(group);
    else look.hidden.add(group);
    render();
  });
  return html("label", {}, box, ` ${label}`);
}

/**
 * @param {string} title
 * @param {string} kind
 */
function filterSection(title, kind) {
  const groups = new Map(events.filter((event) => event.kind === kind).map((event) => [groupOf(event), event.name ?? event.text]));
  return [html("h2", {}, title), ...[...groups].map(([group, label]) => checkbox(group, label))];
}

/** @param {1 | -1} direction */
function advance(direction) {
  do look.step = Math.min(events.length, Math.max(0, look.step + direction));
  while (look.step > 0 && look.step < events.length && !isShown(look, look.step - 1));
}

/** @param {string} name */
function show(name) {
  view = name;
  viewport.follows = true;
}

/** @param {EventTarget | null} target */
function select(target) {
  const position = target instanceof Element ? target.closest("[data-event]")?.getAttribute("data-event") : null;
  if (!position) return;
  look.selected = Number(position);
  // The drawing must not move between the two clicks of a double-click.
  viewport.follows = false;
  render();
}

/** Each control by the id of its button, with its key. @type {[string, string, () => void][]} */
const COMMANDS = [
  ["first", "Home", () => (look.step = 0)],
  ["back", "ArrowLeft", () => advance(-1)],
  ["next", "ArrowRight", () => advance(1)],
  ["last", "End", () => (look.step = events.length)],
  ["show-graph", "1", () => show("graph")],
  ["show-store", "2", () => show("store")],
  ["show-tree", "3", () => show(tree.roots.length > 0 ? "tree" : view)],
  ["zoom-in", "+", () => viewport.zoom(1.25)],
  ["zoom-out", "-", () => viewport.zoom(0.8)],
  ["fit", "0", () => ((viewport.follows = false), viewport.fit(0))],
];

for (const [id, , act] of COMMANDS) {
  byId(id).addEventListener("click", () => {
    act();
    render();
  });
}
addEventListener("keydown", (event) => {
  const command = COMMANDS.find(([, key]) => key === event.key);
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "Enter") return select(event.target);
  if (event.key === "Escape") look.selected = null;
  else if (command) command[2]();
  else return;
  event.preventDefault();
  render();
});
addEventListener("resize", render);
slider.addEventListener("input", () => {
  look.step = Number(slider.value);
  render();
});
byId("store").addEventListener("click", (event) => select(event.target));
byId("canvas").addEventListener("click", (event) => {
  const node = tree.nodes.get(look.selected ?? -1);
  if (event.detail === 2 && node) node.isFolded = !node.isFolded;
  select(event.target);
});

document.title = `${recording.handler}: CHR trace`;
byId("handler").textContent = recording.handler;
byId("show-tree").hidden = tree.roots.length === 0;
byId("cut").hidden = !recording.isCut;
byId("cut").textContent = `The recording was cut at its limit of ${events.length} events; the run went on.`;
byId("filters").append(...filterSection("Constraints", "post"), ...filterSection("Rules", "fire"));
slider.max = String(events.length);
render();
