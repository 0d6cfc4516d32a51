/** Runs MediaPipe Pose off the page's thread, so that tracking can never make the music or the picture stutter. */

import type { NormalizedLandmarkList, Pose, Results } from "@mediapipe/pose";
import type { Answer, Request } from "./protocol";

declare function importScripts(url: string): void;

// The library's own path for workers is broken: it runs its data files as scripts. Its path for pages
// needs only a canvas and a way to load scripts, so it is given those.
function scriptElement() {
  const element = {
    src: "",
    loaded: () => {},
    setAttribute: (name: string, value: string) => Object.assign(element, { [name]: value }),
    addEventListener: (event: string, loaded: () => void) => event === "load" && Object.assign(element, { loaded }),
  };
  return element;
}

const appendChild = (script: ReturnType<typeof scriptElement>) => {
  importScripts(script.src);
  script.loaded();
};
const createElement = (tag: string) => (tag === "canvas" ? new OffscreenCanvas(1, 1) : scriptElement());
Object.assign(self, { window: self, document: { createElement, body: { appendChild } } });

/** Without a real GPU, the model runs six times faster on the CPU than on emulated graphics. */
function hasGpu(): boolean {
  const gl = new OffscreenCanvas(1, 1).getContext("webgl2");
  if (!gl) throw new Error("tracking needs WebGL, which is switched off in this browser");
  const name = gl.getParameter(gl.getExtension("WEBGL_debug_renderer_info")?.UNMASKED_RENDERER_WEBGL ?? gl.RENDERER);
  return !/swiftshader|llvmpipe|software|basic render/i.test(name);
}

const rows = (landmarks: NormalizedLandmarkList) =>
  landmarks.map(({ x, y, z, visibility }) => [x, y, z, visibility ?? 0].map((value) => Math.round(value * 1e4) / 1e4));

let pose: Pose | undefined;
let results: Results | undefined;

function makePose(touch: boolean): Pose {
  // An iPad calls itself a Mac. The library tells them apart by this, as it loads, and then avoids the iPad's GPU.
  if (touch) Object.assign(document, { ontouchend: null });
  importScripts("/pose/pose.js");
  const made = new (self as unknown as { Pose: typeof Pose }).Pose({ locateFile: (file) => `/pose/${file}` });
  made.setOptions({ smoothLandmarks: true, ...(!hasGpu() && { useCpuInference: true }) });
  made.onResults((found) => {
    results = found;
  });
  return made;
}

async function track({ image, at, light, touch }: Request): Promise<Answer> {
  pose ??= makePose(touch);
  pose.setOptions({ modelComplexity: light ? 0 : 1 });
  results = undefined;
  await pose.send({ image: image as unknown as HTMLCanvasElement }, at);
  image.close();
  const found = results as Results | undefined;
  (found?.image as ImageBitmap | undefined)?.close?.();
  const seen = found?.poseWorldLandmarks && found.poseLandmarks;
  return { landmarks: seen ? { world: rows(found.poseWorldLandmarks), picture: rows(found.poseLandmarks) } : null };
}

self.onmessage = async (event: MessageEvent<Request>) => {
  self.postMessage(await track(event.data).catch((error) => ({ error: String(error?.message ?? error) })));
};
