// Lays a graph out in rows, from the top down. An edge that spans several rows gets a place of its
// own in each, so that it passes between the nodes.

/**
 * @typedef {object} Place
 * @property {number} width
 * @property {number} row
 * @property {number} x Its centre.
 * @property {Place[]} above
 * @property {Place[]} below
 */

const GAP = 14;
const SWEEPS = 8;

/**
 * @param {Map<number, { width: number, premises: number[] }>} nodes Each after its premises.
 * @returns {{ places: Map<number, Place>, routes: { from: number, to: number, through: Place[] }[] }}
 */
export function layOut(nodes) {
  /** @type {Place[][]} */
  const rows = [];
  /** @type {(row: number, width: number) => Place} */
  const add = (row, width) => {
    const place = { width, row, x: 0, above: [], below: [] };
    (rows[row] ??= []).push(place);
    return place;
  };
  const ranks = rank(nodes);
  const places = new Map([...nodes].map(([id, { width }]) => [id, add(ranks.get(id) ?? 0, width)]));
  const routes = [];
  for (const [from, start] of places) {
    // The edges from one node share their way down.
    const trunk = [start];
    for (const [to, end] of [...places].filter(([id]) => nodes.get(id)?.premises.includes(from))) {
      while (trunk.length < end.row - start.row) trunk.push(join(trunk[trunk.length - 1], add(start.row + trunk.length, 0)));
      const through = trunk.slice(0, end.row - start.row);
      routes.push({ from, to, through: [...through, join(through[through.length - 1], end)] });
    }
  }
  const filled = rows.filter(Boolean);
  for (let sweep = 0; sweep <= SWEEPS; sweep++) {
    const downward = sweep % 2 === 0;
    for (const row of downward ? filled : filled.toReversed()) arrange(row, downward);
  }
  return { places, routes };
}

/**
 * A node goes just below its lowest premise, and one with none just above its first use.
 * @param {Map<number, { premises: number[] }>} nodes
 */
function rank(nodes) {
  /** @type {Map<number, number>} */
  const ranks = new Map();
  for (const [id, { premises }] of nodes) ranks.set(id, Math.max(-1, ...premises.map((it) => ranks.get(it) ?? 0)) + 1);
  for (const [id] of [...nodes].filter(([, { premises }]) => premises.length === 0)) {
    const uses = [...nodes].filter(([, { premises }]) => premises.includes(id)).map(([user]) => ranks.get(user) ?? 1);
    if (uses.length > 0) ranks.set(id, Math.min(...uses) - 1);
  }
  return ranks;
}

/**
 * @param {Place} upper
 * @param {Place} lower
 */
function join(upper, lower) {
  upper.below.push(lower);
  lower.above.push(upper);
  return lower;
}

/**
 * Moves each place toward its neighbours on one side. Places that would overlap move as a block.
 * @param {Place[]} row
 * @param {boolean} downward
 */
function arrange(row, downward) {
  for (const place of row) {
    const neighbours = downward ? place.above : place.below;
    if (neighbours.length > 0) place.x = neighbours.reduce((sum, { x }) => sum + x, 0) / neighbours.length;
  }
  /** @type {{ members: Place[], left: number, width: number }[]} */
  const blocks = [];
  for (const place of row.sort((a, b) => a.x - b.x)) {
    let block = { members: [place], left: place.x - (place.width + GAP) / 2, width: place.width + GAP };
    for (let last = blocks.at(-1); last && last.left + last.width > block.left; last = blocks.at(-1)) {
      blocks.pop();
      const members = [...last.members, ...block.members];
      const left = (last.left * last.members.length + (block.left - last.width) * block.members.length) / members.length;
      block = { members, left, width: last.width + block.width };
    }
    blocks.push(block);
  }
  for (let { members, left } of blocks) {
    for (const place of members) {
      place.x = left + (place.width + GAP) / 2;
      left += place.width + GAP;
    }
  }
}
