import { useState } from "preact/hooks";
import { get } from "../api";
import { tr } from "../catalogue";
import { allFilms, type Film } from "../films/films";
import { LeftOut } from "../library/Arrival";
import { saveShared } from "../library/homework";
import type { Work } from "../messages";
import { settings } from "../settings";
import { useAttempt, useLoaded } from "../ui/hooks";
import { Action, Dialog, Entry, Problem, Select, Toggle } from "../ui/parts";

const filmsOf = (work: Work, films: Film[]): Film[] => films.filter(({ take }) => work.takes.includes(take));

/** What would go of one dance. */
function contentsOf(work: Work, films: number): string {
  const parts = [
    work.takes.length && tr("Takes: {count}", { count: work.takes.length }),
    films && tr("Films: {count}", { count: films }),
    work.lessons && tr("What you have learned"),
  ];
  return parts.filter(Boolean).join(" · ");
}

/** Saves one of the `dancers`' takes and lessons in the dances that they choose, as one file for their teacher. */
export function SendTakes({ dancers, onClose }: { dancers: string[]; onClose(): void }) {
  const [dancer, setDancer] = useState(dancers.includes(settings.dancer) ? settings.dancer : dancers[0]);
  return (
    <Dialog title={tr("Send to my teacher")} onClose={onClose}>
      {dancers.length > 1 && (
        <Select<string>
          label={tr("Whose work")}
          value={dancer}
          options={dancers.map((name) => [name, name])}
          set={setDancer}
        />
      )}
      <Parcel key={dancer} dancer={dancer} onClose={onClose} />
    </Dialog>
  );
}

function Parcel({ dancer, onClose }: { dancer: string; onClose(): void }) {
  const loaded = useLoaded(
    () => Promise.all([get<Work[]>(`work?${new URLSearchParams({ dancer })}`), allFilms()]),
    dancer,
  );
  const [works, browserFilms] = loaded.value ?? [[], []];
  const [name, setName] = useState(dancer);
  const [film, setFilm] = useState(false);
  const [ticks, setTicks] = useState<Record<string, boolean>>({});
  const [leftOut, setLeftOut] = useState<string[]>([]);
  const [error, attempt] = useAttempt();
  const chosen = works.filter(({ dance }) => ticks[dance] ?? works.length === 1);
  const save = async () => {
    const films = film ? chosen.flatMap((work) => filmsOf(work, browserFilms)) : [];
    const danced = chosen.map(({ dance }) => dance);
    const sent = await saveShared({ dancer, danced, film, sent_as: name }, name, films);
    setLeftOut(sent.left_out);
    if (sent.left_out.length === 0) onClose();
  };
  return (
    <>
      <p>{tr("This saves one file, with your work in the dances that you tick. Send it in any way you like.")}</p>
      {works.map((work) => (
        <Toggle
          key={work.dance}
          label={work.name}
          hint={contentsOf(work, film ? work.films + filmsOf(work, browserFilms).length : 0)}
          on={chosen.includes(work)}
          set={(on) => setTicks({ ...ticks, [work.dance]: on })}
        />
      ))}
      <p class="quiet">
        {tr("Each take goes with the figure of the teacher that you danced to. Your notes and music stay here.")}
      </p>
      <Entry
        label={tr("The name that your teacher knows you by")}
        value={name}
        set={(text) => setName(text.trim() || dancer)}
      />
      <Toggle
        label={tr("With my films")}
        hint={
          film
            ? tr("Only the part in which you dance, without where or when it was filmed.")
            : tr("Otherwise your teacher sees you as a figure.")
        }
        on={film}
        set={setFilm}
      />
      <Problem>{loaded.error ?? error}</Problem>
      <LeftOut things={leftOut} />
      <div class="row end">
        <button type="button" onClick={onClose}>
          {leftOut.length > 0 ? tr("Close") : tr("Cancel")}
        </button>
        <Action class="primary" disabled={chosen.length === 0} onAct={() => attempt(save)}>
          {tr("Save the file")}
        </Action>
      </div>
    </>
  );
}
