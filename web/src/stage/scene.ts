/** A lit floor with one figure on it. */

import {
  CanvasTexture,
  DirectionalLight,
  HemisphereLight,
  Mesh,
  MeshBasicMaterial,
  PerspectiveCamera,
  PlaneGeometry,
  Scene,
  Vector3,
  WebGLRenderer,
} from "three";
import { J } from "../body/joints";
import { isFrugal } from "../ui/frugal";
import type { Lit } from "./lit";
import { Mannequin } from "./mannequin";
import type { Point } from "./overlay";

/** Radians round the figure, and above the horizon. */
export interface Orbit {
  round: number;
  up: number;
}

export const FRONT: Orbit = { round: 0, up: 0.13 };

const TARGET = new Vector3(0, 1.02, 0);
const FIELD_OF_VIEW = 26;
/** Metres that must fit in the view: a dancer with their arms up, or out. */
const HEIGHT = 2.3;
const WIDTH = 1.7;
/** The view widens for a joint that is further out, with room for the hand and its letter. It narrows again by a little
 * at each drawing. */
const WIDEST = 3;
const HAND = 0.32;
const NARROWING = 0.0005;

function disc(size: number, draw: (context: CanvasRenderingContext2D) => void): Mesh<PlaneGeometry, MeshBasicMaterial> {
  const canvas = Object.assign(document.createElement("canvas"), { width: 512, height: 512 });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  draw(context);
  const fade = context.createRadialGradient(256, 256, 40, 256, 256, 256);
  fade.addColorStop(0, "#fff");
  fade.addColorStop(1, "#fff0");
  Object.assign(context, { globalCompositeOperation: "destination-in", fillStyle: fade }).fillRect(0, 0, 512, 512);
  const map = Object.assign(new CanvasTexture(canvas), { colorSpace: "srgb" });
  const material = new MeshBasicMaterial({ map, transparent: true, depthWrite: false });
  return new Mesh(new PlaneGeometry(size, size).rotateX(-Math.PI / 2), material);
}

const TILE = 0.5;
const FLOOR = 4;

export class StageScene {
  private readonly renderer: WebGLRenderer | null;
  private readonly scene = new Scene();
  private readonly camera = new PerspectiveCamera(FIELD_OF_VIEW, 1, 0.5, 40);
  private readonly mannequin = new Mannequin();
  private readonly shadow = disc(1.1, (context) => context.fillRect(0, 0, 512, 512));
  private readonly floor = disc(FLOOR, (context) => {
    Object.assign(context, { fillStyle: "#39456a" }).fillRect(0, 0, 512, 512);
    context.fillStyle = "#6577a8";
    for (let at = 0; at < 512; at += (512 * TILE) / FLOOR) {
      context.fillRect(at - 1, 0, 2, 512);
      context.fillRect(0, at - 1, 512, 2);
    }
  });
  private size: Point = [0, 0];
  private width = WIDTH;

  constructor(canvas: HTMLCanvasElement) {
    const context = canvas.getContext("webgl2", { alpha: true, antialias: true });
    this.renderer = context && new WebGLRenderer({ canvas, context });
    const key = new DirectionalLight(0xffffff, 1.9);
    key.position.set(1.5, 3, 4);
    this.shadow.material.opacity = 0.6;
    this.shadow.renderOrder = 1;
    this.scene.add(new HemisphereLight(0xffffff, 0x39456a, 1.5), key, this.floor, this.shadow, this.mannequin.group);
  }

  /** False where the browser has no WebGL, or no time for it; `project` still works, for a flat drawing. */
  get solid(): boolean {
    return this.renderer !== null && !isFrugal();
  }

  draw(size: Point, orbit: Orbit, points: Array<Vector3 | null>, lit: Lit, travel: Vector3, turn: number): void {
    if (size[0] !== this.size[0] || size[1] !== this.size[1]) {
      this.size = size;
      this.renderer?.setPixelRatio(Math.min(devicePixelRatio, 1.5));
      this.renderer?.setSize(size[0], size[1], false);
      this.camera.aspect = size[0] / size[1];
      this.camera.updateProjectionMatrix();
    }
    const reach = Math.max(...points.map((point) => (point ? Math.hypot(point.x, point.z) + HAND : 0)));
    this.width = Math.min(Math.max(2 * reach, this.width - NARROWING, WIDTH), WIDEST);
    const distance = Math.max(HEIGHT, this.width / this.camera.aspect) / 2 / Math.tan((FIELD_OF_VIEW * Math.PI) / 360);
    this.camera.position.setFromSphericalCoords(distance, Math.PI / 2 - orbit.up, orbit.round).add(TARGET);
    this.camera.lookAt(TARGET);
    this.camera.updateMatrixWorld();
    if (!this.solid) return;
    const slide = (metres: number) => -(metres - TILE * Math.round(metres / TILE));
    this.floor.rotation.y = turn;
    this.floor.position.set(slide(travel.x), 0, slide(travel.z)).applyQuaternion(this.floor.quaternion);
    const pelvis = points[J.pelvis];
    this.shadow.visible = Boolean(pelvis);
    if (pelvis) this.shadow.position.set(pelvis.x, 0.002, pelvis.z);
    this.mannequin.pose(points, lit);
    this.renderer?.render(this.scene, this.camera);
  }

  project(point: Vector3): Point {
    const { x, y } = point.clone().project(this.camera);
    return [((x + 1) / 2) * this.size[0], ((1 - y) / 2) * this.size[1]];
  }

  dispose(): void {
    this.mannequin.dispose();
    this.renderer?.dispose();
    this.renderer?.forceContextLoss(); // browsers allow only a few contexts at once
  }
}
