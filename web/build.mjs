// Bundles the pages into coach/server/static, with the pose model and the licences of all that is in them.
import { cp, mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { build } from "esbuild";

const out = "../coach/server/static";
await rm(out, { recursive: true, force: true });
await mkdir(`${out}/pose`, { recursive: true });

const common = { bundle: true, minify: true, target: "es2022", outdir: out, logLevel: "warning" };
await build({ ...common, entryPoints: { app: "src/main.tsx" }, format: "esm", loader: { ".woff2": "file" } });
await build({ ...common, entryPoints: { phone: "src/phone/main.tsx" }, format: "esm" });
await build({ ...common, entryPoints: { "pose/worker": "src/camera/worker.ts" }, format: "iife" });
await cp("public", out, { recursive: true });

// The heavy model is for the server alone. The build for browsers without SIMD is left out.
const model = [
  "pose.js",
  "pose_web.binarypb",
  "pose_landmark_full.tflite",
  "pose_landmark_lite.tflite",
  "pose_landmark_heavy.tflite",
  "pose_solution_packed_assets.data",
  "pose_solution_packed_assets_loader.js",
  "pose_solution_simd_wasm_bin.js",
  "pose_solution_simd_wasm_bin.wasm",
];
for (const name of model) await cp(`node_modules/@mediapipe/pose/${name}`, `${out}/pose/${name}`);

// For the captions of exported videos.
await mkdir(`${out}/typefaces`);
const typefaces = ["@fontsource-variable/inter", "@fontsource-variable/noto-sans-jp"];
for (const folder of typefaces.map((name) => `node_modules/${name}/files`)) {
  for (const name of await readdir(folder)) {
    if (name.endsWith("-wght-normal.woff2")) await cp(`${folder}/${name}`, `${out}/typefaces/${name}`);
  }
}

const licences = { "MediaPipe Pose, © Google LLC": "licences/Apache-2.0.txt" };
for (const name of ["three", "preact", "uplot", ...typefaces]) {
  licences[name] = `node_modules/${name}/LICENSE`;
}
licences["PyAV, which is installed beside coach"] = "licences/PyAV.txt";
const texts = Object.entries(licences).map(async ([name, path]) => `== ${name} ==\n\n${await readFile(path, "utf8")}`);
await writeFile(`${out}/licences.txt`, (await Promise.all(texts)).join("\n\n"));
