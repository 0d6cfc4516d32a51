import { useEffect, useRef, useState } from "preact/hooks";
import { referencePath, send } from "../api";
import { Teacher } from "../body/teacher";
import { over, Timeline } from "../hud/Timeline";
import type { Phrase, ReferenceDetail, ReferenceEdit } from "../messages";
import { Player } from "../rehearse/player";
import { TeacherBody } from "../stage/bodies";
import { useAttempt, useKeys, useLoaded, useOwned } from "../ui/hooks";
import { Entry, Pending, Problem, Toggle } from "../ui/parts";
import { link } from "../ui/route";
import { Mend } from "../videos/Mend";
import { clockTime } from "../words";
import { Handles, PhraseTable } from "./Borders";
import { hasCards } from "./DanceCard";
import { split } from "./phrases";
import { Tempo } from "./Tempo";

export function Editor({ id }: { id: string }) {
  const { value: teacher, error, reload } = useLoaded(() => Teacher.load(id), id);
  return teacher ? <Bench teacher={teacher} reload={reload} /> : <Pending error={error} />;
}

/** Trimming, phrases and tempo. Every change is saved as it is made. */
function Bench({ teacher, reload }: { teacher: Teacher; reload(): void }) {
  const player = useOwned(() => new Player(teacher), teacher);
  const [showFigure, setShowFigure] = useState(false);
  const [saving, setSaving] = useState(0);
  const [error, attempt] = useAttempt();
  const queue = useRef(Promise.resolve());
  const { detail } = teacher;
  const { duration, media, poor, trimmed } = detail;
  const position = Math.min(player.position, duration);
  const ended = player.playing && position >= duration;
  useEffect(() => (ended ? player.pause() : undefined), [ended, player]);

  const edit = (change: ReferenceEdit) => {
    // Shown at once, so that the next edit builds on this one even before it is saved.
    if (change.phrases) teacher.detail = { ...detail, phrases: change.phrases };
    setSaving((count) => count + 1);
    const save = async () => {
      const body = { ...change, revision: teacher.detail.revision };
      const saved = await send<ReferenceDetail>("PATCH", referencePath(detail.id), body).catch((failure) => {
        reload();
        throw failure;
      });
      const last = queue.current === mine && !("trim" in change);
      teacher.detail = last ? saved : { ...teacher.detail, revision: saved.revision };
      // The trim may also have changed elsewhere, and the teacher's motion goes with it.
      if (String(saved.trimmed) !== String(trimmed)) reload();
    };
    const mine: Promise<void> = queue.current.then(() => attempt(save)).then(() => setSaving((count) => count - 1));
    queue.current = mine;
  };
  const borders = { save: (phrases: Phrase[]) => edit({ phrases }), seek: (at: number) => player.seek(at) };

  const toggle = () => {
    if (player.playing) return player.pause();
    player.seek(position >= duration - 0.05 ? 0 : position);
    player.play();
  };
  const halves = split(detail.phrases, Math.round(position * 100) / 100);
  const step = (frames: number) => player.seek(Math.min(Math.max(position + frames / detail.rate, 0), duration));
  useKeys({
    " ": toggle,
    arrowleft: () => step(-1),
    arrowright: () => step(1),
    s: () => halves && borders.save(halves),
  });

  return (
    <section class="page">
      <header class="row spread">
        <div class="title-entry">
          <Entry label="Name of the dance" value={detail.name} set={(name) => edit({ name })} />
        </div>
        <div class="row spread">
          <span class="quiet" role="status">
            {saving ? "Saving…" : error ? "Not saved" : "Saved"}
          </span>
          <a class="button primary" href={link("rehearse", detail.id)}>
            Rehearse
          </a>
        </div>
      </header>
      <Problem>{error || player.problem}</Problem>
      <div class="columns">
        <div class="view">
          <TeacherBody teacher={teacher} position={position} video={showFigure ? null : player.video} />
        </div>
        <div class="stack">
          <Tempo player={player} edit={edit} />
          {player.video && <Mend teacher={teacher} position={position} onMended={reload} />}
          <section class="panel stack">
            <h2>Trim</h2>
            <div class="row">
              <button type="button" onClick={() => edit({ trim: [position, duration] })}>
                Start here
              </button>
              <button type="button" onClick={() => edit({ trim: [0, position] })}>
                End here
              </button>
              {hasCards(detail) && (
                <button type="button" onClick={() => edit({ trim: detail.dancing })}>
                  Trim to the dancing
                </button>
              )}
              {trimmed[0] + trimmed[1] > 0.01 && (
                <button type="button" onClick={() => edit({ trim: null })}>
                  Undo trimming
                </button>
              )}
            </div>
            {media && !media.tracked && (
              <Entry
                label="The dance starts this many seconds into the music"
                step={0.01}
                value={Math.round(media.offset * 100) / 100}
                set={(text) => edit({ offset: Number(text) })}
              />
            )}
            {player.video && <Toggle label="Show the tracked figure" on={showFigure} set={setShowFigure} />}
          </section>
        </div>
      </div>
      <Timeline detail={detail} position={position}>
        {poor.map(([start, end]) => (
          <i key={start} class="poor" style={over(start, end, duration)} />
        ))}
        <Handles detail={detail} {...borders} />
      </Timeline>
      <div class="scrub">
        <button type="button" class="primary" onClick={toggle}>
          {player.playing ? "Pause" : "Play"}
        </button>
        <input
          type="range"
          aria-label="Position"
          min={0}
          max={duration}
          step={0.01}
          value={position}
          onInput={(event) => player.seek(event.currentTarget.valueAsNumber)}
        />
      </div>
      {poor.length > 0 && (
        <p class="note">
          Tracking was poor in the striped parts (
          {poor
            .slice(0, 6)
            .map(([start]) => clockTime(start))
            .join(", ")}
          {poor.length > 6 && ", …"}). Limbs that could not be seen there are not judged.
        </p>
      )}
      <header class="row spread">
        <h2>Phrases</h2>
        <div class="row">
          <button type="button" disabled={!halves} onClick={() => halves && borders.save(halves)}>
            Split here
          </button>
          <button type="button" onClick={() => edit({ phrases: null })}>
            Find phrases again
          </button>
        </div>
      </header>
      <PhraseTable detail={detail} {...borders} />
    </section>
  );
}
