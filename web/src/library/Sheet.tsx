/** A dance on one sheet of paper: a picture and the words for each count. A repeated phrase is printed once. */

import { useEffect, useMemo, useRef } from "preact/hooks";
import { CHAINS, J } from "../body/joints";
import { Teacher } from "../body/teacher";
import { tr, worded } from "../catalogue";
import { type Count, LIMBS } from "../messages";
import { placed } from "../stage/crop";
import { useLoaded } from "../ui/hooks";
import { Pending, Toggle } from "../ui/parts";
import { amend } from "../ui/route";
import { clockTime, phraseName } from "../words";
import { countsIn } from "./Teaching";

/** Pixels of one picture; metres that a figure's spans from top to bottom; and where its hips are. */
const SIZE: [number, number] = [180, 240];
const FIGURE = 2.4;
const HIPS = 0.57;
/** Counts in a row, and the rows of them that fit on a sheet. A longer dance gets more and smaller columns. */
const ACROSS = 8;
const ROWS = 6;

export function Sheet({ id, query }: { id: string; query: URLSearchParams }) {
  const { value: teacher, error } = useLoaded(() => Teacher.load(id), id);
  return teacher ? <Paper teacher={teacher} mirror={query.has("mirror")} /> : <Pending error={error} />;
}

function Paper({ teacher, mirror }: { teacher: Teacher; mirror: boolean }) {
  const { detail } = teacher;
  const { name, phrases, beat } = detail;
  const notes = mirror ? detail.mirrored_notes : detail.notes;
  const parts = useMemo(() => {
    const firsts = phrases.filter((phrase) => phrases.find((one) => one.name === phrase.name) === phrase);
    return firsts.map((phrase) => ({
      phrase,
      counts: countsIn(mirror ? detail.mirrored_counts : detail.counts, phrase),
    }));
  }, [detail, phrases, mirror]);
  const rowsAt = (across: number) => parts.reduce((rows, { counts }) => rows + Math.ceil(counts.length / across), 0);
  let columns = 1;
  while (rowsAt(ACROSS) + parts.length / 4 > ROWS * columns ** 2) columns++;
  const paper = useRef<HTMLDivElement>(null);
  useEffect(() => paintAll(teacher, mirror, paper.current), [teacher, mirror]);

  return (
    <section class="page">
      <div class="row spread unprinted">
        <Toggle label={tr("For the mirror image")} on={mirror} set={(on) => amend({ mirror: on ? 1 : "" })} />
        <button type="button" class="primary" onClick={() => print()}>
          {tr("Print")}
        </button>
      </div>
      <div ref={paper} class="sheet" style={{ "--columns": columns }}>
        <h1>{name}</h1>
        <p>
          {beat && beat.doubt !== "beat" && `${tr("{bpm} beats a minute", { bpm: Math.round(beat.bpm) })} · `}
          {phrases.map((phrase) => phrase.name).join(" · ")}
        </p>
        <div class="parts">
          {parts.map(({ phrase, counts }) => (
            <section key={phrase.start}>
              <h2>
                {phraseName(phrase.name)}{" "}
                <small>
                  {notes.phrases
                    .filter(({ start, end }) => phrase.start <= (start + end) / 2 && (start + end) / 2 < phrase.end)
                    .map(({ text }) => text)
                    .join(" ")}
                </small>
              </h2>
              <ol>
                {counts.map((count) => (
                  <Cell key={count.time} count={count} />
                ))}
              </ol>
            </section>
          ))}
        </div>
      </div>
    </section>
  );
}

function Cell({ count }: { count: Count }) {
  return (
    <li>
      <canvas width={SIZE[0]} height={SIZE[1]} data-pose={count.pose} />
      <b>{count.number ?? clockTime(count.time, true)}</b> {worded(count.saying)}
    </li>
  );
}

/** Figures at once; then, one after another, the video's own frames. Returns what calls that off. */
function paintAll(teacher: Teacher, mirror: boolean, paper: HTMLElement | null): () => void {
  const waiting = [...(paper?.querySelectorAll("canvas") ?? [])].map((canvas) => ({
    pen: canvas.getContext("2d") as CanvasRenderingContext2D,
    pose: Number(canvas.dataset.pose),
  }));
  for (const { pen, pose } of waiting) paintFigure(pen, teacher, pose, mirror);
  const { media } = teacher.detail;
  if (media?.kind !== "video" || !teacher.mediaUrl) return () => {};
  const video = Object.assign(document.createElement("video"), { muted: true, preload: "auto", src: teacher.mediaUrl });
  const seek = () => {
    if (waiting.length) video.currentTime = waiting[0].pose + media.offset;
    else paper?.setAttribute("data-painted", "true");
  };
  video.onloadeddata = seek;
  video.onseeked = () => {
    const { pen, pose } = waiting.shift() as (typeof waiting)[number];
    pen.reset();
    if (mirror) pen.setTransform(-1, 0, 0, 1, SIZE[0], 0);
    pen.drawImage(video, ...placed(teacher.crops?.at(pose) ?? null, video.videoWidth / video.videoHeight, SIZE));
    seek();
  };
  return () => Object.assign(video, { onseeked: null, onloadeddata: null, src: "" }).load();
}

function paintFigure(pen: CanvasRenderingContext2D, teacher: Teacher, pose: number, mirror: boolean): void {
  const body = teacher.ghost(pose, mirror);
  const [hipsX, hipsY] = body[J.pelvis] ?? body[J.neck] ?? [0, 0];
  const scale = SIZE[1] / FIGURE;
  pen.reset();
  pen.setTransform(scale, 0, 0, scale, SIZE[0] / 2 - scale * hipsX, HIPS * SIZE[1] - scale * hipsY);
  Object.assign(pen, { lineWidth: 0.07, lineCap: "round", lineJoin: "round" });
  const trunk = [J.left_shoulder, J.right_shoulder, J.right_hip, J.left_hip, J.left_shoulder];
  for (const limb of LIMBS) {
    pen.beginPath();
    for (const point of (limb === "torso" ? trunk : CHAINS[limb]).map((joint) => body[joint]))
      if (point) pen.lineTo(...point);
    pen.strokeStyle = limb.startsWith("left") ? "#0a6cb0" : limb.startsWith("right") ? "#c96a00" : "#333";
    pen.stroke();
  }
  const head = body[J.head];
  pen.beginPath();
  if (head) pen.arc(head[0], head[1] - 0.05, 0.1, 0, 2 * Math.PI);
  pen.fill();
}
