/** The people of a review, side by side: the teacher, the dancer, and perhaps the dancer of another take. */

import { useRef } from "preact/hooks";
import { tr, worded } from "../catalogue";
import { DancerBody, TeacherBody } from "../stage/bodies";
import { litBy } from "../stage/lit";
import { arrowInPicture, Picture } from "../stage/Picture";
import type { Orbit } from "../stage/scene";
import { dateTime } from "../words";
import { type Footage, useFootage, useInStep } from "./footage";
import type { Playback, Replay } from "./replay";

interface Props {
  replay: Replay;
  footage: Footage | null;
  other?: Replay;
  playback: Playback;
  /** Draws everyone as a figure, even those who were filmed. */
  figures: boolean;
  orbit: Orbit;
  turn(round: number, up: number): void;
}

export function People({ replay, footage, other, playback, figures, orbit, turn }: Props) {
  const { teacher, review } = replay;
  const { time } = playback;
  const index = replay.indexAt(time);
  const frame = replay.frame(index);
  const place = useRef(0);
  place.current = frame.position ?? frame.due ?? place.current;
  const clocked = review.take.settings.mode === "clock";
  const pace = replay.paceAt(time);
  const position = (frame.due ?? place.current) + (time - frame.time) * pace;
  const rate = playback.playing ? playback.speed : 0;
  const { media } = teacher.detail;
  const theirs = useInStep(teacher.mediaUrl, position + (media?.offset ?? 0), rate * pace, clocked);
  const film = useInStep(footage?.src ?? null, time + (footage?.start ?? 0), rate, !clocked || !theirs);
  return (
    <div
      class="stage review"
      data-figures={other ? 3 : 2}
      data-orbit={orbit.round.toFixed(2)}
      onPointerMove={(event) => event.buttons === 1 && turn(-event.movementX / 120, event.movementY / 200)}
    >
      <figure>
        <TeacherBody
          teacher={teacher}
          position={position}
          video={!figures && media?.kind === "video" ? theirs : null}
          mirror={review.report.mirrored}
          lit={litBy(frame.cue)}
          orbit={orbit}
        />
        <figcaption>{tr("Teacher")}</figcaption>
      </figure>
      <Dancer replay={replay} index={index} orbit={orbit} film={figures ? null : film} />
      {other && (
        <Other
          key={other.review.take.id}
          replay={other}
          position={replay.positionIn(other, place.current)}
          rate={rate * pace}
          flip={other.review.report.mirrored !== review.report.mirrored}
          figures={figures}
          orbit={orbit}
        />
      )}
    </div>
  );
}

/** The other take, at the same `position` of the dance, which is going by at `rate`. */
function Other(props: {
  replay: Replay;
  position: number;
  rate: number;
  flip: boolean;
  figures: boolean;
  orbit: Orbit;
}) {
  const { replay, position, rate, flip, figures, orbit } = props;
  const { footage } = useFootage(replay);
  const index = replay.indexNear(position);
  const { time } = replay.frame(index ?? 0);
  const speed = index === null ? 0 : rate / (replay.paceAt(time) || 1);
  const film = useInStep(footage?.src ?? null, time + (footage?.start ?? 0), speed, false);
  if (index !== null)
    return <Dancer replay={replay} index={index} orbit={orbit} film={figures ? null : film} flip={flip} />;
  return (
    <figure>
      <p class="aside quiet">{tr("Not danced in this take")}</p>
      <Caption replay={replay} />
    </figure>
  );
}

function Caption({ replay: { review } }: { replay: Replay }) {
  return (
    <figcaption>
      {review.take.dancer} <small class="quiet">{dateTime(review.take.started)}</small>
    </figcaption>
  );
}

function Dancer(props: { replay: Replay; index: number; orbit: Orbit; film: HTMLVideoElement | null; flip?: boolean }) {
  const { replay, index, orbit, film, flip = false } = props;
  const frame = replay.frame(index);
  return (
    <figure data-position={frame.position}>
      {film ? (
        <Picture
          label={replay.who ? tr("{name}'s film", { name: replay.who }) : tr("Your film")}
          video={film}
          points={replay.inPicture(index)}
          crop={replay.crops?.at(frame.time)}
          flip={flip}
          skeleton={Boolean(litBy(frame.cue))}
          lit={litBy(frame.cue)}
          arrow={arrowInPicture(
            frame.arrow,
            replay.body(index),
            replay.inPicture(index),
            film.videoWidth / film.videoHeight,
          )}
        />
      ) : (
        <DancerBody
          joints={replay.body(index)}
          place={frame}
          lit={litBy(frame.cue)}
          arrow={frame.arrow}
          camera={replay.camera}
          teacher={replay.teacher}
          mirror={replay.review.report.mirrored}
          flip={flip}
          orbit={orbit}
        />
      )}
      <Caption replay={replay} />
      {frame.cue && <p class="said">{worded(frame.cue.saying, frame.cue.text, replay.who)}</p>}
    </figure>
  );
}
