import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import { send } from "../api";
import { deleteFilms } from "../films/films";
import { Advice, ScoreBars } from "../hud/Summary";
import { type Range, Timeline } from "../hud/Timeline";
import { type Found, LIMBS } from "../messages";
import { DancerBody, TeacherBody } from "../stage/bodies";
import { Picture } from "../stage/Picture";
import { FRONT, type Orbit } from "../stage/scene";
import { useAttempt, useKeys, useLoaded, useOwned } from "../ui/hooks";
import { Pending, Problem, Select } from "../ui/parts";
import { go, link } from "../ui/route";
import { ExportVideo } from "../videos/ExportVideo";
import { clockTime, dateTime, OTHER_METHOD, phraseName, sentence, spoken } from "../words";
import { Distances } from "./Distances";
import { footageOf, useInStep } from "./footage";
import { Heat } from "./Heat";
import { Matches } from "./Matches";
import { Matrix } from "./Matrix";
import { Moments } from "./Moments";
import { Playback, Replay } from "./replay";
import { useTakes } from "./Takes";

const SPEEDS = [0.1, 0.25, 0.5, 1].map((speed) => [speed, `${speed * 100}%`] as const);
/** Seconds either side of the playhead that are searched for when nothing is selected. */
const AROUND = 1.5;

export function Review({ id, query }: { id: string; query: URLSearchParams }) {
  const { value: replay, error } = useLoaded(() => Replay.load(id), id);
  const otherId = query.get("with") ?? "";
  const other = useLoaded(async () => (otherId ? Replay.load(otherId) : undefined), otherId);
  return replay ? (
    <Desk replay={replay} other={other.value} otherId={otherId} problem={other.error} />
  ) : (
    <Pending error={error} />
  );
}

function Desk({
  replay,
  other,
  otherId,
  problem,
}: {
  replay: Replay;
  other?: Replay;
  otherId: string;
  problem?: string;
}) {
  const { review, teacher, duration } = replay;
  const { take, report } = review;
  const playback = useOwned(() => new Playback(duration), replay);
  const [orbit, setOrbit] = useState(FRONT);
  const [selection, select] = useState<Range | null>(null);
  const [found, setFound] = useState<Found[] | null>(null);
  const [error, attempt] = useAttempt();
  const matches = useRef<HTMLElement>(null);
  const siblings =
    useTakes().value?.filter(({ id, reference }) => reference === take.reference && id !== take.id) ?? [];
  useEffect(() => void (found && matches.current?.scrollIntoView({ block: "nearest" })), [found]);

  const { time } = playback;
  const index = replay.indexAt(time);
  const frame = replay.frame(index);
  const place = useRef(0);
  place.current = frame.position ?? frame.due ?? place.current;
  const [figures, setFigures] = useState(false);
  const { value: footage = null, reload: lookForFilm } = useLoaded(() => footageOf(replay), replay);
  useEffect(() => () => URL.revokeObjectURL(footage?.src ?? ""), [footage]);
  const clocked = take.settings.mode === "clock";
  const [position, rate] = [
    (frame.due ?? place.current) + (time - frame.time) * replay.paceAt(time),
    playback.playing ? playback.speed : 0,
  ];
  const { media } = teacher.detail;
  const theirs = useInStep(teacher.mediaUrl, position + (media?.offset ?? 0), rate * replay.paceAt(time), clocked);
  const film = useInStep(footage?.src ?? null, time + (footage?.start ?? 0), rate, !clocked || !theirs);
  const seek = (to: number) => playback.seek(to);
  const step = (by: number) => {
    if (playback.playing) playback.toggle();
    seek(replay.frame(Math.min(Math.max(index + by, 0), review.frames.length - 1)).time);
  };
  const turn = (round: number, up = 0) =>
    setOrbit({ round: orbit.round + round, up: Math.min(Math.max(orbit.up + up, 0), 1.3) });
  const stretch = selection ?? [Math.max(time - AROUND, 0), time + AROUND];
  const search = () => attempt(async () => setFound(await send<Found[]>("POST", "search", { take: take.id, stretch })));
  useKeys({
    " ": () => playback.toggle(),
    arrowleft: () => step(-1),
    arrowright: () => step(1),
    a: () => turn(-0.3),
    d: () => turn(0.3),
  });

  const analysis = useMemo(() => {
    const rows = teacher.detail.phrases.flatMap(({ name, start }, n) => {
      const jump = (
        <button
          type="button"
          class="plain"
          onClick={() => playback.seek(replay.frame(replay.indexNear(start + 0.1)).time)}
        >
          {phraseName(name)} · {clockTime(start)}
        </button>
      );
      return review.heat[n].some((angle) => angle !== null)
        ? [{ key: String(start), name: jump, values: review.heat[n] }]
        : [];
    });
    return (
      <Heat
        label="Degrees off, by phrase and limb"
        columns={LIMBS.map((limb) => sentence(spoken(limb)))}
        rows={rows}
        badness={(angle) => (angle - 8) / 30}
        unit="°"
      />
    );
  }, [replay, review, teacher, playback]);

  return (
    <section class="page wide">
      <header class="row spread">
        <div>
          <h1>
            {take.dancer} · {take.reference_name}
          </h1>
          <p class="quiet">
            {dateTime(take.started)} · {take.settings.mode === "clock" ? "to the music" : "at their own pace"}
            {report.music_offset !== null && ", lined up by the sound"}
            {report.mirrored && " · mirror image"}
            {take.settings.simulated && " · simulated"}
          </p>
        </div>
        <div class="row">
          <Select
            label="Compare with"
            value={otherId}
            options={[
              ["", "No other take"],
              ...siblings.map(({ id, dancer, started }) => [id, `${dancer}, ${dateTime(started)}`] as const).reverse(),
            ]}
            set={(id) => go(link("takes", take.id, id ? { with: id } : {}))}
          />
          {footage?.local && (
            <button type="button" onClick={() => attempt(() => deleteFilms([take.id]).then(lookForFilm))}>
              Delete my film
            </button>
          )}
          <ExportVideo take={take.id} />
          <a class="button" href={`/api/takes/${take.id}/take.jsonl`} download>
            Export take
          </a>
          <a class="button" href={`/api/takes/${take.id}/feedback.csv`} download>
            Export feedback
          </a>
        </div>
      </header>
      <Problem>{problem ?? error}</Problem>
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
            mirror={report.mirrored}
            orbit={orbit}
          />
          <figcaption>Teacher</figcaption>
        </figure>
        <Dancer replay={replay} index={index} orbit={orbit} film={figures ? null : film} />
        {other && <Dancer key={otherId} replay={other} index={other.indexNear(place.current)} orbit={orbit} />}
      </div>
      <div class="row">
        <button type="button" class="primary go" onClick={() => playback.toggle()}>
          {playback.playing ? "Pause" : "Play"}
        </button>
        <button type="button" onClick={() => step(-1)}>
          Frame back
        </button>
        <button type="button" onClick={() => step(1)}>
          Frame on
        </button>
        <Select label="Speed" value={playback.speed} options={SPEEDS} set={(speed) => playback.setSpeed(speed)} />
        {(film || media?.kind === "video") && (
          <button type="button" aria-pressed={figures} onClick={() => setFigures(!figures)}>
            Figures
          </button>
        )}
        {(figures || !film) && (
          <button type="button" onClick={() => turn(Math.PI / 4)} title="Or drag the figures">
            Turn the view
          </button>
        )}
        <label class="field grow">
          <span data-frame={index}>
            {clockTime(time, true)} of {clockTime(duration, true)} · frame {index + 1}
          </span>
          <input
            type="range"
            aria-label="Time"
            min={0}
            max={duration}
            step={0.01}
            value={time}
            onInput={(event) => seek(event.currentTarget.valueAsNumber)}
          />
        </label>
        <button type="button" onClick={search} title="Drag on the chart to choose the stretch">
          Find {clockTime(stretch[0])}–{clockTime(stretch[1])} in my dances
        </button>
      </div>
      <Moments replay={replay} footage={footage} seek={seek} />
      <Distances replay={replay} other={other} time={time} selection={selection} seek={seek} select={select} />
      <Timeline detail={teacher.detail} position={frame.position ?? null} due={frame.due} />
      {found && (
        <section ref={matches} class="panel stack">
          <h2>Where this move occurs</h2>
          <Matches found={found} />
        </section>
      )}
      <div class="thirds">
        <section class="panel stack">
          <ScoreBars scores={report} />
          <Advice report={report} />
          {report.method !== review.method && (
            <p class="note">
              This is the report that an earlier version of coach gave. The charts are measured by today's.
            </p>
          )}
          {other && (
            <>
              <h2>The other take</h2>
              <ScoreBars scores={other.review.report} />
              {other.review.report.method !== report.method && <p class="note">{OTHER_METHOD}</p>}
            </>
          )}
        </section>
        <section class="panel stack">
          <h2>How far each limb was off</h2>
          {analysis}
        </section>
        <section class="panel stack">
          <h2>The path through the dance</h2>
          <Matrix replay={replay} time={time} seek={seek} />
          <p class="quiet">
            The take runs left to right, and the dance bottom to top. Bright means alike; the line is where the coach
            placed you.
          </p>
        </section>
      </div>
    </section>
  );
}

function Dancer({
  replay,
  index,
  orbit,
  film,
}: {
  replay: Replay;
  index: number;
  orbit: Orbit;
  film?: HTMLVideoElement | null;
}) {
  const { take } = replay.review;
  const frame = replay.frame(index);
  const camera = take.settings.sensor === "camera" || take.settings.layout === "mediapipe";
  return (
    <figure>
      {film ? (
        <Picture
          label="Your film"
          video={film}
          points={replay.inPicture(index)}
          crop={replay.crops?.at(frame.time)}
          flip={false}
          skeleton={Boolean(frame.lit)}
          lit={frame.lit}
        />
      ) : (
        <DancerBody
          joints={replay.body(index)}
          place={frame}
          lit={frame.lit}
          arrow={frame.arrow}
          camera={camera}
          teacher={replay.teacher}
          mirror={replay.review.report.mirrored}
          orbit={orbit}
        />
      )}
      <figcaption>
        {take.dancer} <small class="quiet">{dateTime(take.started)}</small>
      </figcaption>
      {frame.cue && <p class="said">{frame.cue.text}</p>}
    </figure>
  );
}
