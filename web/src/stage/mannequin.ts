/** A solid figure in two draw calls: tapered bones, and ellipsoids for everything else. */

import {
  Color,
  CylinderGeometry,
  Group,
  InstancedMesh,
  Matrix4,
  MeshLambertMaterial,
  SphereGeometry,
  Vector3,
} from "three";
import { CHAINS, J } from "../body/joints";
import { LIMBS, type Limb } from "../messages";
import { COLOURS, sideColour } from "./colours";
import { isLit, type Lit } from "./lit";

const TAPER = 0.76;
/** Metres: the radius of a limb at its root. */
const GIRTH = { arm: 0.052, leg: 0.082 };
/** Feet are not tracked, so they are drawn a little turned out. */
const TURNOUT = 0.4;
const UP = new Vector3(0, 1, 0);

const paints = new Map<string, Color>();
const paint = (css: string): Color => paints.get(css) ?? (paints.set(css, new Color(css)).get(css) as Color);

export class Mannequin {
  readonly group = new Group();
  private readonly material = new MeshLambertMaterial();
  private readonly bones = new InstancedMesh(new CylinderGeometry(TAPER, 1, 1, 14, 1, true), this.material, 16);
  private readonly blobs = new InstancedMesh(new SphereGeometry(1, 16, 10), this.material, 32);
  private readonly matrix = new Matrix4();
  private readonly size = new Vector3();
  private readonly axes = [new Vector3(), new Vector3(), new Vector3()];

  constructor() {
    for (const mesh of [this.bones, this.blobs]) {
      mesh.frustumCulled = false;
      mesh.setColorAt(0, paint(COLOURS.trunk));
      this.group.add(mesh);
    }
  }

  /** Shapes the figure. A joint that is null leaves out the parts that need it. */
  pose(points: Array<Vector3 | null>, lit: Lit): void {
    this.bones.count = this.blobs.count = 0;
    const line = (left: number, right: number) => points[right] && points[left]?.clone().sub(points[right]);
    const hips = line(J.left_hip, J.right_hip);
    const shoulders = line(J.left_shoulder, J.right_shoulder) ?? hips ?? new Vector3(0.34, 0, 0);
    this.trunk(
      points,
      hips ?? shoulders.clone().multiplyScalar(0.55),
      shoulders,
      lit === "torso" ? COLOURS.fault : COLOURS.trunk,
    );
    for (const limb of LIMBS.slice(1)) {
      this.limb(
        limb,
        CHAINS[limb].map((joint) => points[joint]),
        hips ?? shoulders,
        isLit(limb, lit),
      );
    }
    for (const mesh of [this.bones, this.blobs]) {
      mesh.instanceMatrix.needsUpdate = true;
      if (mesh.instanceColor) mesh.instanceColor.needsUpdate = true;
    }
  }

  dispose(): void {
    for (const part of [this.bones.geometry, this.blobs.geometry, this.bones, this.blobs, this.material])
      part.dispose();
  }

  private trunk(points: Array<Vector3 | null>, hips: Vector3, shoulders: Vector3, colour: string): void {
    const neck = points[J.neck];
    if (!neck) return;
    const pelvis = points[J.pelvis] ?? neck.clone().addScaledVector(UP, -0.48);
    const spine = neck.clone().sub(pelvis);
    const length = spine.length();
    const along = (share: number) => pelvis.clone().addScaledVector(spine, share);
    const waist = hips.clone().add(shoulders);
    this.place(this.blobs, along(0.07), spine, hips, [hips.length() / 2 + 0.062, 0.125, 0.108], colour);
    this.place(this.blobs, along(0.42), spine, waist, [0.118, 0.42 * length, 0.088], colour);
    this.place(this.blobs, along(0.74), spine, shoulders, [0.45 * shoulders.length(), 0.35 * length, 0.112], colour);
    this.place(this.blobs, along(0.96), spine, shoulders, [0.52 * shoulders.length(), 0.06, 0.07], colour);
    // Rigs put the head joint anywhere from the jaw to the crown, so only its direction is used.
    const up = spine.clone().normalize();
    const toHead = points[J.head]?.clone().sub(neck).normalize().add(up).normalize() ?? up;
    const head = neck.clone().addScaledVector(toHead, 0.215);
    this.bone(neck, head, 0.05, colour);
    this.place(this.blobs, head, toHead, shoulders, [0.088, 0.113, 0.098], colour);
    const face = head.clone().addScaledVector(this.axes[2], 0.052).addScaledVector(toHead, 0.012);
    this.place(this.blobs, face, toHead, shoulders, [0.07, 0.032, 0.055], COLOURS.line);
  }

  private limb(limb: Limb, [root, middle, tip]: Array<Vector3 | null>, hips: Vector3, lit: boolean): void {
    const colour = lit ? COLOURS.fault : sideColour(limb);
    const arm = limb.endsWith("arm");
    const girth = (arm ? GIRTH.arm : GIRTH.leg) * (lit ? 1.25 : 1);
    [root, middle, tip].forEach((point, index) => {
      const radius = girth * TAPER ** index * 1.04;
      if (point) this.place(this.blobs, point, UP, hips, [radius, radius, radius], colour);
    });
    if (root && middle) this.bone(root, middle, girth, colour);
    if (!middle || !tip) return;
    this.bone(middle, tip, girth * TAPER, colour);
    const onward = tip.clone().sub(middle).normalize();
    if (arm) {
      this.place(this.blobs, tip.clone().addScaledVector(onward, 0.06), onward, hips, [0.04, 0.075, 0.03], colour);
    } else {
      // A foot on the floor lies flat; in the air it points.
      const toes = hips
        .clone()
        .cross(UP)
        .addScaledVector(hips, limb === "left_leg" ? TURNOUT : -TURNOUT)
        .normalize()
        .addScaledVector(onward, Math.min(5 * Math.max(tip.y - 0.12, 0), 1.6));
      const centre = tip.clone().addScaledVector(toes.normalize(), 0.055).addScaledVector(onward, 0.028);
      this.place(this.blobs, centre, toes, hips, [0.05, 0.12, 0.042], colour);
    }
  }

  private bone(from: Vector3, to: Vector3, radius: number, colour: string): void {
    const along = to.clone().sub(from);
    this.place(this.bones, from.clone().lerp(to, 0.5), along, UP, [radius, along.length(), radius], colour);
  }

  /** Adds an instance at `centre` whose Y axis runs `along` and whose X axis is nearest to `side`. */
  private place(
    mesh: InstancedMesh,
    centre: Vector3,
    along: Vector3,
    side: Vector3,
    size: number[],
    colour: string,
  ): void {
    const [x, y, z] = this.axes;
    y.copy(along).normalize();
    if (z.crossVectors(side, y).lengthSq() < 1e-8) z.set(y.y, y.z, -y.x).cross(y);
    x.crossVectors(y, z.normalize());
    mesh.setMatrixAt(mesh.count, this.matrix.makeBasis(x, y, z).scale(this.size.fromArray(size)).setPosition(centre));
    mesh.setColorAt(mesh.count++, paint(colour));
  }
}
