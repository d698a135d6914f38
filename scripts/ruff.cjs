// Checks Python files with Ruff, through its WebAssembly build: Debian 12 has no package of it.
const { readFileSync } = require("node:fs");
const { Workspace, PositionEncoding } = require("../artifacts/ruff/node_modules/@astral-sh/ruff-wasm-nodejs");

const ruff = new Workspace({ "line-length": 160, lint: { select: ["E4", "E7", "E9", "F"] } }, PositionEncoding.Utf16);
for (const file of process.argv.slice(2)) {
  for (const finding of ruff.check(readFileSync(file, "utf8"))) {
    console.error(`${file}:${finding.start_location.row}: ${finding.code} ${finding.message}`);
    process.exitCode = 1;
  }
}
