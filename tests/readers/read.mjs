// Validates a glTF with Khronos's validator, or reduces a square .r16 with Delatin. Prints JSON.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";

const require = createRequire(path.join(process.env.TIMBERLINE_TOOLS, "tools.js"));
const [file, maxError] = process.argv.slice(2);
const bytes = new Uint8Array(fs.readFileSync(file));

if (file.endsWith(".r16")) {
  const Delatin = require("delatin");
  const { width, min_height, max_height } = JSON.parse(fs.readFileSync(file.replace(/r16$/, "json")));
  const heights = Float64Array.from(new Uint16Array(bytes.buffer), (level) => (level / 65535) * (max_height - min_height));
  const mesh = new (Delatin.default ?? Delatin)(heights, width, width);
  mesh.run(Number(maxError));
  console.log(JSON.stringify({ triangles: mesh.triangles.length / 3 }));
} else {
  const beside = async (uri) => new Uint8Array(fs.readFileSync(path.join(path.dirname(file), decodeURIComponent(uri))));
  const report = await require("gltf-validator").validateBytes(bytes, { externalResourceFunction: beside });
  console.log(JSON.stringify(report.issues));
}
