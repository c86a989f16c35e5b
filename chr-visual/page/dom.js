// Makes elements. Text only ever goes in as text, so a user's value cannot become markup.

/** The width of a character, and the height of a node, in a drawing. */
export const CHARACTER = 7.3;
export const NODE_HEIGHT = 24;

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function html(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @param {Element} element
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * A list of at most `most` items, which says how many more there are.
 * @template T
 * @param {T[]} items
 * @param {number} most
 * @param {(item: T) => Element} show
 */
export function list(items, most, show) {
  const more = items.length > most ? [html("li", { class: "faint" }, `and ${items.length - most} more`)] : [];
  return html("ul", {}, ...items.slice(0, most).map(show), ...more);
}

/** @param {string} text */
export function shorten(text) {
  const characters = [...text];
  return characters.length > 34 ? `${characters.slice(0, 33).join("")}…` : text;
}

/** @param {string} label */
export function widthOf(label) {
  // Most characters from here up are twice as wide.
  const cells = [...label].reduce((sum, character) => sum + (character >= "\u2e80" ? 2 : 1), 0);
  return cells * CHARACTER + 18;
}

/**
 * A node that stands for an event, centred on a point.
 * @param {{ event: number, x: number, y: number, label: string, title: string, classes: string[], round: boolean }} node
 */
export function drawNode({ event, x, y, label, title, classes, round }) {
  const width = widthOf(label);
  return svg(
    "g",
    { class: ["node", ...classes].join(" "), transform: `translate(${x} ${y})`, "data-event": event, tabindex: 0, role: "button" },
    svg("title", {}, title),
    svg("rect", { x: -width / 2, y: -NODE_HEIGHT / 2, width, height: NODE_HEIGHT, rx: round ? NODE_HEIGHT / 2 : 3 }),
    svg("text", {}, label),
  );
}

/** Zooms and pans the drawing. */
export class Viewport {
  x = 0;
  y = 0;
  scale = 1;
  /** Until the user moves it, it follows the drawing. */
  follows = true;

  /**
   * @param {HTMLElement} canvas
   * @param {HTMLElement} drawing
   */
  constructor(canvas, drawing) {
    this.canvas = canvas;
    this.drawing = drawing;
    canvas.addEventListener("pointermove", (event) => {
      if (event.buttons !== 1) return;
      this.follows = false;
      this.move(this.x + event.movementX, this.y + event.movementY, this.scale);
    });
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      const { left, top } = canvas.getBoundingClientRect();
      this.zoom(event.deltaY < 0 ? 1.15 : 1 / 1.15, event.clientX - left, event.clientY - top);
    });
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} scale
   */
  move(x, y, scale) {
    Object.assign(this, { x, y, scale });
    this.drawing.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }

  /** @param {number} factor */
  zoom(factor, x = this.canvas.clientWidth / 2, y = this.canvas.clientHeight / 2) {
    this.follows = false;
    this.move(x - (x - this.x) * factor, y - (y - this.y) * factor, this.scale * factor);
  }

  /**
   * Shows all of the drawing. If that would take a scale below `least`, it shows the part
   * around the current node.
   * @param {number} least
   */
  fit(least) {
    const box = /** @type {SVGGraphicsElement} */ (/** @type {Element} */ (this.drawing)).getBBox();
    const [width, height] = [this.canvas.clientWidth - 32, this.canvas.clientHeight - 72];
    const scale = Math.max(least, Math.min(1.2, width / (box.width || 1), height / (box.height || 1)));
    const current = /** @type {SVGGraphicsElement | null} */ (this.drawing.querySelector(".current"));
    const focus = current?.transform.baseVal.getItem(0).matrix ?? { e: box.x, f: box.y };
    /** @type {(start: number, size: number, room: number, at: number) => number} */
    const offset = (start, size, room, at) =>
      size * scale <= room
        ? (room - size * scale) / 2 - start * scale
        : Math.min(-start * scale, Math.max(room - (start + size) * scale, room / 2 - at * scale));
    this.move(16 + offset(box.x, box.width, width, focus.e), 16 + offset(box.y, box.height, height, focus.f), scale);
  }
}
