import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { Teacher } from "../body/teacher";
import { tr } from "../catalogue";
import { over, Timeline } from "../hud/Timeline";
import type { Phrase } from "../messages";
import { Player } from "../rehearse/player";
import { TeacherBody } from "../stage/bodies";
import { useKeys, useLoaded, useOwned } from "../ui/hooks";
import { Confirm, Entry, Pending, Problem, Toggle } from "../ui/parts";
import { link } from "../ui/route";
import { Mend } from "../videos/Mend";
import { clockTime } from "../words";
import { fieldsInWords } from "./Arrival";
import { Handles, PhraseTable } from "./Borders";
import { Editing } from "./editing";
import { Music } from "./Music";
import { split } from "./phrases";
import { Stretches } from "./Stretches";
import { Teaching } from "./Teaching";
import { Tempo } from "./Tempo";
import { Trim } from "./Trim";

export function Editor({ id }: { id: string }) {
  const { value: teacher, error } = useLoaded(() => Teacher.load(id), id);
  return teacher ? <Bench first={teacher} /> : <Pending error={error} />;
}

/** A player for each teacher, which takes over at the same moment of the dance when a trim replaces the teacher. */
function usePlayer(teacher: Teacher): Player {
  const player = useOwned(() => new Player(teacher), teacher);
  const last = useRef(player);
  useLayoutEffect(() => {
    const { position, teacher: before } = last.current;
    const { origin, duration } = teacher.detail;
    player.seek(Math.min(Math.max(position + before.detail.origin - origin, 0), duration));
    last.current = player;
  }, [player, teacher]);
  return player;
}

function useUndoKeys(editing: Editing): void {
  useEffect(() => {
    const press = (event: KeyboardEvent) => {
      const step = ({ z: event.shiftKey ? "redo" : "undo", y: "redo" } as const)[event.key.toLowerCase()];
      const typing = (event.target as HTMLElement).matches("input:is([type=text], [type=number]), dialog *");
      if (!step || typing || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      editing.step(step);
    };
    window.addEventListener("keydown", press);
    return () => window.removeEventListener("keydown", press);
  }, [editing]);
}

function standingOf({ away, unsaved, problem }: Editing, typing: boolean): string {
  if (typing) return tr("Not saved until you press Enter");
  if (unsaved) return away ? tr("Not saved yet") : tr("Saving…");
  return problem ? tr("Not saved") : tr("Saved");
}

/** Trimming, phrases, tempo and music. Every change is saved as it is made. */
function Bench({ first }: { first: Teacher }) {
  const editing = useOwned(() => new Editing(first), first);
  const { teacher } = editing;
  const player = usePlayer(teacher);
  const [showFigure, setShowFigure] = useState(false);
  const [typing, setTyping] = useState(false);
  const [discarding, setDiscarding] = useState(false);
  const { detail } = teacher;
  const { duration, poor } = detail;
  const position = Math.min(player.position, duration);
  const ended = player.playing && position >= duration;
  useEffect(() => (ended ? player.pause() : undefined), [ended, player]);

  const borders = {
    change: (change: (phrases: Phrase[]) => Phrase[] | null) => {
      const phrases = change(editing.teacher.detail.phrases);
      if (phrases) editing.edit({ phrases });
    },
    seek: (at: number) => player.seek(at),
  };
  const toggle = () => {
    if (player.playing) return player.pause();
    player.seek(position >= duration - 0.05 ? 0 : position);
    player.play();
  };
  const splitHere = (phrases: Phrase[]) => split(phrases, Math.round(position * 100) / 100);
  const step = (frames: number) => player.seek(Math.min(Math.max(position + frames / detail.rate, 0), duration));
  useKeys({ " ": toggle, arrowleft: () => step(-1), arrowright: () => step(1), s: () => borders.change(splitHere) });
  useUndoKeys(editing);

  return (
    <section
      class="page"
      onInput={({ target }) => setTyping((target as HTMLElement).matches("[type=text], [type=number]"))}
      onChange={() => setTyping(false)}
      onFocusOut={() => setTyping(false)}
    >
      <header class="row spread sticky">
        <div class="title-entry">
          <Entry label={tr("Name of the dance")} value={detail.name} set={(name) => editing.edit({ name })} />
        </div>
        <div class="row spread">
          <span class="quiet" role="status">
            {standingOf(editing, typing)}
          </span>
          <button type="button" disabled={!editing.can("undo")} onClick={() => editing.step("undo")}>
            {tr("Undo")}
          </button>
          <button type="button" disabled={!editing.can("redo")} onClick={() => editing.step("redo")}>
            {tr("Redo")}
          </button>
          <a class="button" href={link("sheet", detail.id)}>
            {tr("Count sheet")}
          </a>
          <a class="button primary" href={link("rehearse", detail.id)}>
            {tr("Rehearse")}
          </a>
        </div>
        {editing.away && (
          <p class="note">{tr("The coach server is not answering. Your changes will be saved when it is back.")}</p>
        )}
        <Problem>{editing.problem || player.problem}</Problem>
      </header>
      {detail.own_changes.length > 0 && (
        <p class="note">
          {tr("You have your own {fields} in place of the author's.", { fields: fieldsInWords(detail.own_changes) })}{" "}
          <button type="button" class="plain" onClick={() => setDiscarding(true)}>
            {tr("Use the author's")}
          </button>
        </p>
      )}
      {discarding && (
        <Confirm
          title={tr("Use the author's {fields}?", { fields: fieldsInWords(detail.own_changes) })}
          action={tr("Give up mine")}
          onClose={() => setDiscarding(false)}
          onConfirm={() => editing.discardOwn()}
        >
          {tr("This cannot be undone. Your words and notes stay.")}
        </Confirm>
      )}
      <div class="columns">
        <div class="view">
          <TeacherBody teacher={teacher} position={position} video={showFigure ? null : player.video} skeleton />
        </div>
        <div class="stack">
          <Tempo player={player} editing={editing} />
          {player.video && teacher.mediaUrl && (
            <Mend
              kind="mend"
              target={teacher.detail.dance}
              src={teacher.mediaUrl}
              at={position + (teacher.detail.media?.offset ?? 0)}
              hint={tr(
                "Go to a striped gap and click on the teacher to fill it. A click anywhere else tracks that person throughout.",
              )}
              onMended={() => editing.reload()}
            />
          )}
          <Trim editing={editing} position={position} />
          <Music editing={editing} />
          {player.video && <Toggle label={tr("Show the tracked figure")} on={showFigure} set={setShowFigure} />}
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
          {player.playing ? tr("Pause") : tr("Play")}
        </button>
        <input
          type="range"
          aria-label={tr("Position")}
          min={0}
          max={duration}
          step={0.01}
          value={position}
          onInput={(event) => player.seek(event.currentTarget.valueAsNumber)}
        />
      </div>
      {poor.length > 0 && (
        <p class="note">
          {tr("The teacher could not be tracked in the striped parts ({times}). Nothing is judged there.", {
            times:
              poor
                .slice(0, 6)
                .map(([start]) => clockTime(start))
                .join(", ") + (poor.length > 6 ? ", …" : ""),
          })}
        </p>
      )}
      {detail.media?.tracked && <Stretches editing={editing} position={position} />}
      <Teaching editing={editing} position={position} seek={borders.seek} />
      <header class="row spread">
        <h2>{tr("Phrases")}</h2>
        <div class="row">
          <button type="button" disabled={!splitHere(detail.phrases)} onClick={() => borders.change(splitHere)}>
            {tr("Split here")}
          </button>
          <button type="button" onClick={() => editing.edit({ phrases: null, keep_names: true })}>
            {tr("Find phrases again")}
          </button>
        </div>
      </header>
      <PhraseTable detail={detail} {...borders} />
    </section>
  );
}
