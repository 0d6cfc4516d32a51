// Prints where three.js puts every node of a GLB or an FBX, 30 times a second: {name: [[x, y, z], …]}.
import { readFileSync } from "node:fs";

const three = new URL("../../web/node_modules/three/", import.meta.url);
const { AnimationMixer, LoopOnce, Vector3 } = await import(new URL("build/three.module.js", three));
const { FBXLoader } = await import(new URL("examples/jsm/loaders/FBXLoader.js", three));
const { GLTFLoader } = await import(new URL("examples/jsm/loaders/GLTFLoader.js", three));

const [path, frames] = process.argv.slice(2);
const data = new Uint8Array(readFileSync(path)).buffer;
const loaded = path.endsWith(".fbx") ? new FBXLoader().parse(data, "") : await new GLTFLoader().parseAsync(data, "");
const scene = loaded.scene ?? loaded;
const mixer = new AnimationMixer(scene);
const action = mixer.clipAction(loaded.animations.reduce((a, b) => (b.duration > a.duration ? b : a)));
action.clampWhenFinished = true;
action.setLoop(LoopOnce).play();

const places = {};
for (let frame = 0; frame < Number(frames); frame++) {
  mixer.update(frame ? 1 / 30 : 0);
  scene.traverse((node) => {
    places[node.name] ??= [];
    places[node.name][frame] = node.getWorldPosition(new Vector3()).toArray();
  });
}
console.log(JSON.stringify(places));
