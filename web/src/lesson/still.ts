import type { Source } from "../camera/source";
import type { Moment } from "../hud/feed";
import type { Crop } from "../stage/crop";

/** The dancer at one moment of a pass. The picture stays in this page's memory. */
export interface Still extends Moment {
  /** Where the music was. */
  position: number;
  camera: { picture: HTMLCanvasElement; points: Float32Array; crop: Crop } | null;
}

export function stillOf({ camera }: Source, moment: Moment): Still {
  const position = moment.feedback.due ?? moment.feedback.position ?? 0;
  if (!camera) return { ...moment, position, camera: null };
  const { video, points, view, takenAt } = camera;
  const picture = Object.assign(document.createElement("canvas"), {
    width: video.videoWidth,
    height: video.videoHeight,
  });
  picture.getContext("2d")?.drawImage(video, 0, 0);
  // The picture is as new as the newest frame, which the feedback may trail.
  return {
    ...moment,
    position: position + takenAt - (moment.feedback.t ?? takenAt),
    camera: { picture, points, crop: view.crop },
  };
}
