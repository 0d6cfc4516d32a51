/** What coach found in a dance's videos. One click corrects each guess. */

import { useEffect, useState } from "preact/hooks";
import { tr } from "../catalogue";
import { over } from "../hud/Timeline";
import type { Stretch } from "../messages";
import { Screening } from "../stage/Screening";
import { useAttempt } from "../ui/hooks";
import { Dialog, Problem } from "../ui/parts";
import { JobCard } from "../videos/JobCard";
import { removeJob, useJobs } from "../videos/jobs";
import { SendVideo } from "../videos/SendVideo";
import { clockTime } from "../words";
import type { Editing } from "./editing";
import { useDrop } from "./useDrop";

const KINDS: Record<Stretch["kind"], string> = {
  dance: tr("The dance"),
  showing: tr("Another showing"),
  talk: tr("Not dancing"),
  empty: tr("Nobody there"),
};
/** Seconds. A shorter stretch is not worth a row. */
const SHORTEST = 1;

/** `stretches` in which the showing `chosen` is the dance, and what it showed is a showing of it. */
function promoted(stretches: Stretch[], chosen: Stretch): Stretch[] {
  const { of, speed = 1, mirrored = false, ...rest } = chosen;
  if (!of) return stretches.map((one) => (one === chosen ? { ...one, kind: "dance" } : one));
  const there = (time: number) => chosen.start + (Math.min(Math.max(time, of[0]), of[1]) - of[0]) / speed;
  return stretches.flatMap((one): Stretch[] => {
    if (one === chosen) return [{ ...rest, kind: "dance" }];
    const shows = one.kind === "dance" ? [one.start, one.end] : one.of;
    const [first, last] = shows ? [Math.max(shows[0], of[0]), Math.min(shows[1], of[1])] : [0, 0];
    if (!shows || last - first < SHORTEST) return [one];
    const own = one.kind === "dance" ? 1 : (one.speed ?? 1);
    const [start, end] = [first, last].map((time) => one.start + (time - shows[0]) / own);
    const kind = one.kind === "dance" ? "showing" : one.kind;
    const turned = (one.mirrored ?? false) !== mirrored;
    const parts: Stretch[] = [
      { ...one, kind, end: start, of: null },
      { ...one, kind, start, end, of: [there(first), there(last)], speed: own / speed, mirrored: turned },
      { ...one, kind, start: end, of: null },
    ];
    return parts.filter((part) => part.end > part.start);
  });
}

export function Stretches({ editing, position }: { editing: Editing; position: number }) {
  const { teacher } = editing;
  const { dance, name, origin, stretches } = teacher.detail;
  const [file, setFile] = useState<File | null>(null);
  const [playing, setPlaying] = useState<Stretch | null>(null);
  const { dropping, chosen } = useDrop(([first]) => setFile(first));
  const jobs = useJobs();
  const job = jobs.value?.findLast(({ asked }) => asked.kind === "showing" && asked.target === dance);
  const adder = jobs.value?.find(({ asked, result }) => asked.kind === "dance" && result === dance);
  const [error, attempt] = useAttempt();
  useEffect(
    () => void (job?.stage === "done" && attempt(() => removeJob(job).finally(() => editing.reload()))),
    [job?.id, job?.stage],
  );
  useEffect(() => void (adder && editing.reload()), [adder?.stage]);

  const save = (changed: Stretch[]) => editing.edit({ stretches: changed });
  const change = (stretch: Stretch, fields: Partial<Stretch>) =>
    save(stretches.map((one) => (one === stretch ? { ...one, ...fields } : one)));
  const videos = [...new Set(stretches.map(({ video }) => video ?? null))];
  return (
    <section class="panel stack" aria-label={tr("In the video")} {...dropping}>
      <h2>{tr("In the video")}</h2>
      {videos.map((video, number) => {
        const own = stretches.filter((one) => (one.video ?? null) === video);
        const length = Math.max(...own.map(({ end }) => end));
        return (
          <div key={video} class="stack">
            {video && (
              <div class="row spread">
                <h3>{tr("Video {number}", { number: number + 1 })}</h3>
                <button type="button" onClick={() => save(stretches.filter((one) => one.video !== video))}>
                  {tr("Remove this video")}
                </button>
              </div>
            )}
            <div class="stretches">
              {own.map(({ start, end, kind }) => (
                <i key={start} data-kind={kind} title={KINDS[kind]} style={over(start, end, length)} />
              ))}
              {!video && <i class="playhead" style={{ left: `${(100 * (origin + position)) / length}%` }} />}
            </div>
            <ul class="guesses">
              {own
                .filter(({ start, end }) => end - start >= SHORTEST)
                .map((one) => (
                  <li key={one.start} class="row spread" data-kind={one.kind}>
                    <button type="button" class="plain" onClick={() => setPlaying(one)}>
                      {clockTime(one.start)}–{clockTime(one.end)}
                    </button>
                    <span class="grow">
                      {KINDS[one.kind]}
                      {one.kind === "showing" &&
                        one.of &&
                        ` ${tr("of {start}–{end}, at {speed}%", { start: clockTime(one.of[0]), end: clockTime(one.of[1]), speed: Math.round(100 * (one.speed ?? 1)) })}`}
                    </span>
                    {one.kind === "showing" && one.of && (
                      <button
                        type="button"
                        aria-pressed={one.mirrored ?? false}
                        onClick={() => change(one, { mirrored: !one.mirrored })}
                      >
                        {tr("Mirrored")}
                      </button>
                    )}
                    {one.kind === "showing" && one.of && !video && (
                      <button type="button" onClick={() => save(promoted(stretches, one))}>
                        {tr("Teach this one")}
                      </button>
                    )}
                    {(["dance", "showing", "talk"] as const)
                      .filter((kind) => one.kind !== "empty" && kind !== one.kind && !(video && kind === "dance"))
                      .map((kind) => (
                        <button key={kind} type="button" onClick={() => change(one, { kind })}>
                          {
                            { dance: tr("Part of the dance"), showing: tr("Only a showing"), talk: tr("Not dancing") }[
                              kind
                            ]
                          }
                        </button>
                      ))}
                  </li>
                ))}
            </ul>
          </div>
        );
      })}
      {job && job.stage !== "done" && (
        <ul class="cards">
          <JobCard job={job} reload={jobs.reload} />
        </ul>
      )}
      <Problem>{error}</Problem>
      <div class="row">
        <label class="button">
          {tr("Add a slow tutorial or another showing…")}
          <input class="unseen" type="file" accept="video/*,.mkv,.mov" onChange={chosen} />
        </label>
      </div>
      {file && <SendVideo file={file} job={{ kind: "showing", target: dance, name }} onClose={() => setFile(null)} />}
      {playing && (
        <Dialog title={KINDS[playing.kind]} onClose={() => setPlaying(null)}>
          <div class="view">
            <Screening {...teacher.footageOf(playing)} onEnd={() => setPlaying(null)} />
          </div>
          <button type="button" onClick={() => setPlaying(null)}>
            {tr("Close")}
          </button>
        </Dialog>
      )}
    </section>
  );
}
