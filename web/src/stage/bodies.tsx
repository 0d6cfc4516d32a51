/** The teacher and the dancer, each as a page shows them. */

import { useRef } from "preact/hooks";
import { across, type Joints, jointIndex, otherSide } from "../body/joints";
import type { Teacher } from "../body/teacher";
import { tr } from "../catalogue";
import type { Arrow, Attention, Feedback, Limb } from "../messages";
import { Figure, type Lead } from "./Figure";
import { type Lit, litBy } from "./lit";
import type { Ghost } from "./overlay";
import { Picture } from "./Picture";
import type { Orbit } from "./scene";

/** More rings than this are clutter from across a room. */
const MOST_LEADS = 2;
const PATH_STEPS = 8;

/** The joints to mark at `position`, each with the frames that `frameAt` gives for the rest of its move. */
export function leadsOf<Frame>(
  attention: Attention[],
  position: number,
  frameAt: (position: number) => Frame | null,
): Array<Lead<Frame>> {
  return attention.slice(0, MOST_LEADS).map(({ joint, start, end }) => {
    const from = Math.min(Math.max(position, start), end);
    const path = Array.from({ length: PATH_STEPS + 1 }, (_, step) =>
      frameAt(from + ((end - from) * step) / PATH_STEPS),
    );
    return { joint: jointIndex(joint), path: path.filter((frame) => frame !== null), coming: position < start };
  });
}

/** The limb to light: the one that the present cue is about, while its fault lasts. */
export const litLimb = (feedback: Feedback | undefined): Lit =>
  feedback?.fault && feedback.cue?.kind === feedback.fault.kind ? litBy(feedback.cue) : null;

/** Attention points name the dancer's joints. These are the same on a teacher who is shown with sides `swapped`. */
export const attentionOn = (attention: Attention[], swapped: boolean): Attention[] =>
  swapped ? attention.map((point) => ({ ...point, joint: otherSide(point.joint) })) : attention;

export const limbOn = (limb: Limb | null, swapped: boolean): Limb | null =>
  limb && swapped ? (otherSide(limb) as Limb) : limb;

interface TeacherProps {
  teacher: Teacher;
  position: number;
  attention?: Attention[];
  /** The dancer is to do the mirror image, so that is what is shown. */
  mirror?: boolean;
  flip?: boolean;
  orbit?: Orbit;
  /** Shown in place of the figure. */
  video?: HTMLVideoElement | null;
  /** Draws the tracked skeleton on the video. */
  skeleton?: boolean;
  lit?: Lit;
}

export function TeacherBody({
  teacher,
  position,
  attention = [],
  mirror = false,
  flip = false,
  orbit,
  video,
  skeleton = false,
  lit = null,
}: TeacherProps) {
  if (video) {
    const leads = leadsOf(attention, position, (at) => teacher.inPicture(at, mirror));
    return (
      <Picture
        label={tr("The teacher's video")}
        video={video}
        points={teacher.inPicture(position, mirror)}
        flip={flip !== mirror}
        leads={leads}
        skeleton={skeleton || lit !== null}
        lit={lit}
        crop={teacher.crops?.at(position)}
      />
    );
  }
  return (
    <Figure
      label={tr("The teacher")}
      joints={teacher.joints(position, mirror)}
      turn={teacher.turn(mirror)}
      grounded={teacher.detail.sensor === "camera"}
      leads={leadsOf(attention, position, (at) => teacher.joints(at, mirror))}
      lit={lit}
      flip={flip}
      orbit={orbit}
    />
  );
}

interface DancerProps {
  joints: Joints | null;
  /** Where the coach has placed them. */
  place?: { state: Feedback["state"]; position?: number | null };
  lit?: Lit;
  arrow?: Arrow | null;
  camera: boolean;
  teacher?: Teacher | null;
  mirror?: boolean;
  flip?: boolean;
  orbit?: Orbit;
  ghost?: Ghost | null;
}

/** A suit's heading is arbitrary, so its dancer is turned to face as the teacher does: slowly, or a missed turn would not show. */
export function DancerBody({
  joints,
  place,
  lit,
  arrow,
  camera,
  teacher,
  mirror = false,
  flip,
  orbit,
  ghost,
}: DancerProps) {
  const offset = useRef({ x: 0, z: 0, last: null as Joints | null }).current;
  if (joints && joints !== offset.last && !camera) {
    const placed = teacher && place?.position != null && place.state === "following";
    const [x, z] = across(joints);
    const [tx, tz] = placed ? across(teacher.joints(place.position ?? 0, mirror)) : [1, 0];
    const angle = Math.atan2(z, x) - Math.atan2(tz, tx) + (placed ? teacher.turn(mirror) : 0);
    const weight = placed ? 0.01 : 0.0002;
    offset.x += weight * (Math.cos(angle) - offset.x);
    offset.z += weight * (Math.sin(angle) - offset.z);
    offset.last = joints;
  }
  return (
    <Figure
      label={tr("The dancer")}
      joints={joints}
      turn={Math.atan2(offset.z, offset.x)}
      grounded={camera}
      lit={lit}
      arrow={arrow}
      ghost={ghost}
      flip={flip}
      orbit={orbit}
    />
  );
}
