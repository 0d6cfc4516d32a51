import { useEffect, useMemo, useState } from "preact/hooks";
import { get, referencePath } from "../api";
import { tr, worded } from "../catalogue";
import { deleteFilms } from "../films/films";
import { Advice, ScoreBars } from "../hud/Summary";
import { type Range, Timeline } from "../hud/Timeline";
import { CommentEditor } from "../marking/CommentEditor";
import { FromTheTeacher, OwnMarking, Strikable } from "../marking/Marking";
import { isEmpty, useMarking } from "../marking/useMarking";
import type { ReferenceDetail, TakeSummary } from "../messages";
import { FRONT } from "../stage/scene";
import { useAttempt, useKeys, useLoaded, useOwned } from "../ui/hooks";
import { Pending, Problem, Select } from "../ui/parts";
import { amend } from "../ui/route";
import { ExportVideo, exportOf } from "../videos/ExportVideo";
import { visit } from "../visit";
import { clockTime, dateTime, OTHER_METHOD, shareDanced } from "../words";
import { Distances } from "./Distances";
import { Elsewhere } from "./Elsewhere";
import { useFootage } from "./footage";
import { LimbAngles } from "./LimbAngles";
import { Matrix } from "./Matrix";
import { MendTake } from "./MendTake";
import { MomentCard } from "./MomentCard";
import { People } from "./People";
import { QualityOfTake } from "./Quality";
import { Playback, Replay } from "./replay";
import { useTakes } from "./Takes";

const SPEEDS = [0.1, 0.25, 0.5, 1].map((speed) => [speed, `${speed * 100}%`] as const);
/** Seconds either side of the playhead that are searched for when nothing is selected. */
const AROUND = 1.5;
/** The latest takes of the dance that are offered for comparing. */
const MOST_OTHERS = 100;

/** The address may name a take to compare `with`, a stretch to `find`, and where to open: `at` a time, at a
 * `stretch` of the dance, or looping the `fault` with an index. */
export function Review({ id, query }: { id: string; query: URLSearchParams }) {
  const { value: replay, error, reload } = useLoaded((signal) => Replay.load(id, signal), id);
  return replay ? <Desk replay={replay} query={query} reload={reload} /> : <Pending error={error} />;
}

/** Enough to tell a take from those just before and after it. */
function labelOf({ dancer, started, report, settings, filmed }: TakeSummary): string {
  const when = new Date(started * 1000).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });
  const result = report?.judged
    ? tr("{score} for {share}", { score: Math.round(report.score), share: shareDanced(report) })
    : tr("not judged");
  return [dancer, when, result, filmed && "filmed", settings.lesson && "lesson"].filter(Boolean).join(" · ");
}

function Desk({ replay, query, reload }: { replay: Replay; query: URLSearchParams; reload(): void }) {
  const { review, teacher, duration } = replay;
  const { take, report } = review;
  const playback = useOwned(() => new Playback(duration), replay);
  const [orbit, setOrbit] = useState(FRONT);
  const [figures, setFigures] = useState(false);
  const [selection, select] = useState<Range | null>(null);
  const [error, attempt] = useAttempt();
  const { footage, lookAgain } = useFootage(replay);
  const markings = useMarking(take);
  const [commenting, setCommenting] = useState<number | null>(null);
  const otherId = query.get("with") ?? "";
  const { value: other, error: unopened } = useLoaded(
    async (signal) => (otherId ? Replay.load(otherId, signal) : undefined),
    otherId,
  );
  const siblings = useTakes({ dance: take.dance, latest: `${MOST_OTHERS}` }).value ?? [];
  const dance = useLoaded(() => get<ReferenceDetail>(referencePath(take.dance)), replay).value;
  const at = Number(query.get("at"));
  const fault = query.get("fault");
  const opened = query.get("stretch");
  useEffect(() => {
    const [start, end] = (opened ?? "").split(",").map(Number);
    const looped = fault && report.faults[Number(fault)];
    if (looped) playback.repeat([looped.start, looped.end]);
    else playback.seek(opened ? replay.timeOf([start, end]) : at || 0);
  }, [playback, at, fault, opened]);

  const { time } = playback;
  const index = replay.indexAt(time);
  const frame = replay.frame(index);
  const seek = (to: number) => playback.seek(to);
  const stopAt = (to: number) => {
    if (playback.playing) playback.toggle();
    seek(to);
  };
  const step = (by: number) => stopAt(replay.frame(Math.min(Math.max(index + by, 0), review.frames.length - 1)).time);
  const comment = (t: number) => {
    stopAt(t);
    setCommenting(t);
  };
  const showComment = (t: number) => {
    stopAt(t);
    document.querySelector(".stage")?.scrollIntoView({ block: "nearest" });
  };
  const turn = (round: number, up = 0) =>
    setOrbit({ round: orbit.round + round, up: Math.min(Math.max(orbit.up + up, 0), 1.3) });
  const stretch = selection ?? [Math.max(time - AROUND, 0), time + AROUND];
  useKeys({
    " ": () => playback.toggle(),
    arrowleft: () => step(-1),
    arrowright: () => step(1),
    a: () => turn(-0.3),
    d: () => turn(0.3),
  });
  const angles = useMemo(() => <LimbAngles replay={replay} playback={playback} />, [replay, playback]);
  const gap = useMemo(() => replay.longestGap(), [replay]);
  const mendable = review.filmed && take.settings.filmed && !(visit.pupil && markings.given.length > 0);
  const mend = mendable && footage && <MendTake {...{ replay, footage, gap }} />;

  return (
    <section class="page wide">
      <header>
        <h1>
          {take.dancer} · {take.reference_name}
        </h1>
        <p class="quiet">
          {dateTime(take.started)} · {take.settings.mode === "clock" ? tr("to the music") : tr("at their own pace")}
          {report.music_offset !== null && `, ${tr("lined up by the sound")}`}
          {report.mirrored && ` · ${tr("mirror image")}`}
          {take.settings.simulated && ` · ${tr("simulated")}`}
        </p>
      </header>
      {markings.given.map((marking) => (
        <FromTheTeacher key={marking.id} {...{ marking, replay, footage }} onComment={showComment} />
      ))}
      <section class="panel verdict" aria-label={tr("Score and advice")}>
        <div class="stack">
          <ScoreBars scores={report} />
          {report.judged && <QualityOfTake quality={report.quality} />}
        </div>
        <Advice
          report={report}
          who={replay.who}
          commented={markings.given.some(({ comments }) => comments.length > 0)}
          show={(advice) => (
            <Strikable advice={advice} who={replay.who} markings={markings} onChange={reload}>
              {advice.moment ? (
                <MomentCard moment={advice.moment} {...{ advice, replay, footage, playback, dance }} />
              ) : (
                <p>{worded(advice.saying, advice.text, replay.who)}</p>
              )}
            </Strikable>
          )}
        />
      </section>
      {report.method !== review.method && (
        <p class="note">
          {tr("This is the report that an earlier version of coach gave. The charts are measured by today's.")}
        </p>
      )}
      <Problem>{unopened ?? error}</Problem>
      {gap && mend}
      <People {...{ replay, footage, other, playback, figures, orbit, turn }} />
      <div class="row">
        <button type="button" class="primary go" onClick={() => playback.toggle()}>
          {playback.playing ? tr("Pause") : tr("Play")}
        </button>
        <button type="button" onClick={() => step(-1)}>
          {tr("Frame back")}
        </button>
        <button type="button" onClick={() => step(1)}>
          {tr("Frame on")}
        </button>
        <Select label={tr("Speed")} value={playback.speed} options={SPEEDS} set={(speed) => playback.setSpeed(speed)} />
        {(footage || teacher.detail.media?.kind === "video") && (
          <button type="button" aria-pressed={figures} onClick={() => setFigures(!figures)}>
            {tr("Figures")}
          </button>
        )}
        {(figures || !footage) && (
          <button type="button" onClick={() => turn(Math.PI / 4)} title={tr("Or drag the figures")}>
            {tr("Turn the view")}
          </button>
        )}
        <label class="field grow">
          <span data-frame={index}>
            {tr("{time} of {duration} · frame {index}", {
              time: clockTime(time, true),
              duration: clockTime(duration, true),
              index: index + 1,
            })}
          </span>
          <input
            type="range"
            aria-label={tr("Time")}
            min={0}
            max={duration}
            step={0.01}
            value={time}
            onInput={(event) => seek(event.currentTarget.valueAsNumber)}
          />
        </label>
        {markings.own && (
          <button type="button" onClick={() => comment(frame.time)}>
            {tr("Comment here")}
          </button>
        )}
        {!visit.pupil && (
          <button
            type="button"
            onClick={() => amend({ find: stretch.map((end) => end.toFixed(2)).join(), at: time.toFixed(2) })}
            title={tr("Drag on the chart to choose the stretch")}
          >
            {tr("Find {start}–{end} elsewhere", {
              start: clockTime(stretch[0]),
              end: clockTime(stretch[1]),
            })}
          </button>
        )}
      </div>
      <Distances replay={replay} other={other} time={time} selection={selection} seek={seek} select={select} />
      <Timeline detail={teacher.detail} position={frame.position ?? null} due={frame.due} />
      {query.has("find") && <Elsewhere take={take.id} stretch={query.get("find") ?? ""} />}
      {markings.own && (
        <OwnMarking own={markings.own} change={markings.change} {...{ replay, footage }} onComment={comment} />
      )}
      {commenting !== null && (
        <CommentEditor {...{ replay, footage, markings }} t={commenting} onClose={() => setCommenting(null)} />
      )}
      <div class="thirds">
        <section class="panel stack">
          <Select
            label={tr("Compare with")}
            value={otherId}
            options={[
              ["", tr("No other take")],
              ...siblings
                .map((one, n) => [one.id, `${n + 1}. ${labelOf(one)}`] as const)
                .filter(([id]) => id !== take.id)
                .reverse(),
            ]}
            set={(id) => amend({ with: id })}
          />
          {other && <ScoreBars scores={other.review.report} />}
          {other && other.review.report.method !== report.method && <p class="note">{OTHER_METHOD}</p>}
          <div class="row">
            {!(markings.own && !isEmpty(markings.own)) && <ExportVideo job={exportOf(take)} />}
            <a class="button" href={`/api/takes/${take.id}/take.jsonl`} download>
              {tr("Export take")}
            </a>
            <a class="button" href={`/api/takes/${take.id}/feedback.csv`} download>
              {tr("Export feedback")}
            </a>
            {footage?.local && (
              <button type="button" onClick={() => attempt(() => deleteFilms([take.id]).then(lookAgain))}>
                {tr("Delete my film")}
              </button>
            )}
          </div>
        </section>
        <section class="panel stack">
          <h2>{tr("How far each limb was off")}</h2>
          {angles}
        </section>
        <section class="panel stack">
          <h2>{tr("The path through the dance")}</h2>
          <Matrix replay={replay} time={time} seek={seek} />
          <p class="quiet">
            {tr(
              "The take runs left to right, and the dance bottom to top. Bright means alike; the line is where the coach placed the dancer.",
            )}
          </p>
        </section>
      </div>
      {!gap && mend}
    </section>
  );
}
