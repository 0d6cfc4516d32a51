import { useState } from "preact/hooks";
import { get } from "../api";
import { tr } from "../catalogue";
import { allFilms } from "../films/films";
import { saveShared } from "../library/homework";
import type { TakeSummary } from "../messages";
import { useAttempt } from "../ui/hooks";
import { Dialog, Entry, Problem, Toggle } from "../ui/parts";

/** Saves a dancer's takes and lessons as one file, for their teacher. */
export function SendTakes({ dancer, onClose }: { dancer: string; onClose(): void }) {
  const [name, setName] = useState(dancer);
  const [film, setFilm] = useState(false);
  const [error, attempt] = useAttempt();
  const save = async () => {
    const takes = new Set((await get<TakeSummary[]>(`takes?${new URLSearchParams({ dancer })}`)).map(({ id }) => id));
    const films = film ? (await allFilms()).filter(({ take }) => takes.has(take)) : [];
    await saveShared({ dancer, film, sent_as: name }, name, films);
    onClose();
  };
  return (
    <Dialog title={tr("Send to my teacher")} onClose={onClose}>
      <p>{tr("This saves one file, with your takes and what you have learned. Send it in any way you like.")}</p>
      <Entry
        label={tr("The name that your teacher knows you by")}
        value={name}
        set={(text) => setName(text.trim() || dancer)}
      />
      <Toggle
        label={tr("With my films")}
        hint={tr("Otherwise your teacher sees you as a figure.")}
        on={film}
        set={setFilm}
      />
      <Problem>{error}</Problem>
      <div class="row end">
        <button type="button" onClick={onClose}>
          {tr("Cancel")}
        </button>
        <button type="button" class="primary" onClick={() => attempt(save)}>
          {tr("Save the file")}
        </button>
      </div>
    </Dialog>
  );
}
