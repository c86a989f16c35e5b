// Drives the pages that `views.rs` has written.

import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const [folder, awkward] = process.argv.slice(2);
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
  // Chromium refuses its sandbox to root.
  chromiumSandbox: process.getuid() !== 0,
});

async function open(name) {
  const page = await browser.newPage();
  page.on("pageerror", (error) => assert.fail(error));
  page.on("request", (request) => assert.match(request.url(), /^file:/));
  await page.goto(pathToFileURL(`${folder}/${name}.html`).href);
  return page;
}

const texts = (page, selector) => page.locator(selector).allTextContents();

try {
  const leq = await open("leq");
  assert.deepEqual(await texts(leq, ".node.fire text"), ["cycle", "transitivity", "antisymmetry", "antisymmetry"]);
  assert.equal(await leq.locator(".node.removed").count(), 4);
  await leq.keyboard.press("Home");
  for (let step = 0; step < 4; step++) await leq.keyboard.press("ArrowRight");
  await leq.click("#next");
  assert.equal(await leq.textContent("#event"), "post leq(Z, Y)");
  assert.deepEqual(await texts(leq, ".node.stored:not(.future) text"), ["leq(X, Y)", "leq(Z, X)", "leq(Z, Y)"]);
  await leq.locator(".node", { hasText: "leq(Z, Y)" }).and(leq.locator(".stored")).click();
  assert.match(await leq.textContent("#details"), /\{ leq\(X, Y\) && leq\(Y, Z\) \} ==> \{ leq\(X, Z\) \}/);
  assert.deepEqual(await texts(leq, ".node.related text"), ["cycle", "leq(X, Y)", "leq(Z, X)", "transitivity", "leq(Z, Y)"]);
  await leq.click("text=Hide this one");
  await leq.getByLabel("transitivity").uncheck();
  assert.deepEqual(await texts(leq, ".node:not(.future) text"), ["cycle", "leq(X, Y)", "leq(Z, X)"]);
  await leq.getByLabel("leq(Z, Y)").check();
  const before = await leq.getAttribute("#drawing", "transform");
  await leq.click("#zoom-in");
  assert.notEqual(await leq.getAttribute("#drawing", "transform"), before);
  await leq.click("#show-store");
  await leq.fill("#slider", "7");
  assert.deepEqual(await texts(leq, ".box.current .removed"), ["leq(Z, Y)", "leq(Y, Z)"]);
  assert.deepEqual(await texts(leq, ".box.current .stored"), ["leq(X, Y)", "leq(Z, X)"]);

  const text = await open("text");
  assert.equal(await text.locator(".node.fail").count(), 1);
  await text.keyboard.press("2");
  assert.deepEqual(await texts(text, ".box.current li"), [`note(${awkward})`]);

  const queens = await open("queens");
  assert.equal(await queens.locator(".node.solved").count(), 2);
  await queens.locator(".node", { hasText: "q[0] = 1" }).click();
  assert.match(await queens.textContent("#details"), /Domains.*dom\(q\[1\], 3\.\.=4\).*dom\(q\[2\], 2 \| 4\).*Propagation/s);
  const nodes = await queens.locator(".node").count();
  await queens.click("text=/^Fold$/");
  assert.equal(await queens.locator(".node").count(), nodes - 2);

  // What is drawn has a bound, however long the trace.
  const long = await open("long");
  assert.match(await long.textContent("#cut"), /cut at its limit of 20000 events/);
  await long.fill("#slider", "12345");
  assert.equal(await long.textContent("#event"), `post count(${50000 - 12344 / 2})`);
  assert.ok((await long.locator(".node").count()) < 200);
} finally {
  await browser.close();
}
