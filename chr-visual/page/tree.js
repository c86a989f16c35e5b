// The search tree.

import { NODE_HEIGHT, drawNode, shorten, svg, widthOf } from "./dom.js";

/**
 * @typedef {object} SearchNode
 * @property {number} start The event that begins it.
 * @property {number} end The step at which its propagation is over.
 * @property {string} verdict
 * @property {SearchNode[]} children
 * @property {number} size The nodes in its subtree.
 * @property {number} solutions
 * @property {boolean} isFolded
 */

const MOST_UNFOLDED = 90;
const LEVEL = 56;
/** @type {Record<string, string>} */
const SIGNS = { solved: "✓ ", failed: "✗ ", pruned: "⊘ " };

/**
 * The nodes by their first event, and the roots. What is beyond the first few levels is folded.
 * @param {import("./recording.js").TraceEvent[]} events
 */
export function buildTree(events) {
  /** @type {Map<number, SearchNode>} */
  const nodes = new Map();
  /** @type {SearchNode[]} */
  const roots = [];
  /** @type {SearchNode | undefined} */
  let open;
  events.forEach(({ kind, text, target }, position) => {
    if (kind === "node") {
      open = { start: position, end: events.length, verdict: "open", children: [], size: 1, solutions: 0, isFolded: true };
      (nodes.get(target ?? -1)?.children ?? roots).push(open);
      nodes.set(position, open);
    } else if (open && (kind === "fail" || kind === "verdict")) {
      open.end = Math.min(open.end, position + 1);
      if (kind === "verdict") [open.verdict, open.solutions, open] = [text, Number(text === "solved"), undefined];
    }
  });
  for (const node of [...nodes.values()].reverse()) {
    for (const child of node.children) {
      node.size += child.size;
      node.solutions += child.solutions;
    }
  }
  const queue = [...roots];
  for (const node of queue) {
    node.isFolded = queue.length + node.children.length > MOST_UNFOLDED && node.children.length > 0;
    if (!node.isFolded) queue.push(...node.children);
  }
  return { nodes, roots };
}

/**
 * Subtrees are packed from the left, and a parent stands over the middle of its children.
 * @param {import("./recording.js").Look} look
 * @param {SearchNode[]} roots
 */
export function drawTree(look, roots) {
  /** @type {Element[][]} */
  const [edges, shapes] = [[], []];
  /** The right edge of what has been placed, on each level. @type {number[]} */
  const edge = [];
  /** @type {(node: SearchNode, depth: number, least: number) => number} */
  const place = (node, depth, least) => {
    const decision = look.recording.events[node.start].text;
    const isFolded = node.isFolded && node.children.length > 0;
    const label = `${SIGNS[node.verdict] ?? ""}${shorten(decision)}${isFolded ? ` ▸ ${node.size - 1}` : ""}`;
    const half = widthOf(label) / 2 + 4;
    const free = Math.max(least, (edge[depth] ?? 0) + half);
    const children = isFolded ? [] : node.children;
    const xs = children.map((child, position) => place(child, depth + 1, position === 0 ? free - half * (children.length - 1) : 0));
    const x = Math.max(free, xs.length > 0 ? (xs[0] + xs[xs.length - 1]) / 2 : 0);
    edge[depth] = x + half;
    const [y, future] = [depth * LEVEL, node.start >= look.step ? "future" : ""];
    for (const to of xs) {
      edges.push(svg("path", { class: `edge ${future}`, d: `M${x} ${y + NODE_HEIGHT / 2}L${to} ${y + LEVEL - NODE_HEIGHT / 2}` }));
    }
    const classes = [isFolded && node.solutions > 0 ? "solved" : node.verdict, future, node.start === look.selected ? "selected current" : ""];
    shapes.push(drawNode({ event: node.start, x, y, label, title: `${decision}: ${node.verdict}`, classes, round: false }));
    return x;
  };
  roots.slice(0, MOST_UNFOLDED).forEach((root) => place(root, 0, 0));
  const more = roots.length > MOST_UNFOLDED ? ` Only the first ${MOST_UNFOLDED} restarts are drawn.` : "";
  return { shapes: [...edges, ...shapes], legend: `✓ solved, ✗ failed, ⊘ pruned, ▸ folded. Double-click folds and unfolds.${more}` };
}
