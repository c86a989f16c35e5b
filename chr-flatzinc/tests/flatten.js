// Flattens models for our library with the current MiniZinc, which npm has as WebAssembly.
//
// Usage: node flatten.js MODEL.mzn…
// Writes MODEL.fzn and MODEL.json beside each, and exits with 1 after an error or a warning about the library.

import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { runInThisContext } from "node:vm";

const require = createRequire(import.meta.url);
const library = fileURLToPath(new URL("../library", import.meta.url));

/** The package runs MiniZinc in a web worker. This stands in for the browser around it. */
async function startWorker() {
  const script = require.resolve("minizinc/minizinc-worker.js");
  let listener, answer;
  const ask = (data, awaited) =>
    new Promise((resolve) => {
      answer = (message) => message.type === awaited && resolve(message);
      listener({ data });
    });
  const wrapped = `(require, __dirname, __filename, addEventListener, postMessage) => {${readFileSync(script, "utf8")}}`;
  runInThisContext(wrapped)(require, dirname(script), script, (_, it) => (listener = it), (it) => answer(it));
  await ask({ wasmURL: require.resolve("minizinc/minizinc.wasm"), dataURL: require.resolve("minizinc/minizinc.data") }, "ready");
  return (job) => ask(job, "exit");
}

const solver = { id: "rs.chr-kit.chr", name: "chr", version: "1", mznlib: "library", executable: "chr.msc" };
const files = {};
for (const name of readdirSync(library)) files[`library/${name}`] = readFileSync(join(library, name), "utf8");

const flatten = await startWorker();
let isClean = true;
for (const path of process.argv.slice(2)) {
  for (const inputType of ["FZN", "JSON"]) {
    const { code, stdout = "", stderr = "", outputFiles } = await flatten({
      files: { ...files, "chr.msc": JSON.stringify({ ...solver, inputType }), "model.mzn": readFileSync(path, "utf8") },
      args: ["--solver", "/minizinc/chr.msc", "--compile", "--warn-non-authoritative-names", "--fzn", "flat", "model.mzn"],
      outputFiles: ["flat"],
    });
    if (code !== 0 || /library|suppressed/.test(stderr)) {
      console.error(`${path}:\n${stdout}${stderr}`);
      isClean = false;
    }
    writeFileSync(path.replace(/mzn$/, inputType.toLowerCase()), outputFiles?.flat ?? "");
  }
}
process.exit(isClean ? 0 : 1);
