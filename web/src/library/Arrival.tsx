/** What a `.coach` file did to the library, and what is left for the user to decide. */

import { useState } from "preact/hooks";
import { send } from "../api";
import { language, tr } from "../catalogue";
import { useDancers } from "../dashboard/AskDancers";
import type { Namesake, Received } from "../messages";
import { useAttempt } from "../ui/hooks";
import { Problem } from "../ui/parts";
import { receiveShared } from "./homework";

const FIELDS: Record<string, string> = {
  name: tr("name"),
  trim: tr("trim"),
  phrases: tr("phrases"),
  beat: tr("counts"),
  heard: tr("counts"),
  notes: tr("words and notes"),
  media: tr("music or video"),
  tracking: tr("motion"),
  stretches: tr("showings"),
};

/** Fields of a dance, as a user would call them. */
export const fieldsInWords = (fields: string[]): string =>
  new Intl.ListFormat(language).format(new Set(fields.map((field) => FIELDS[field] ?? field)));

function summaryOf(received: Received): string {
  const { added, changes, takes, groups, waiting, lessons, marked, left_out, restorable } = received;
  const said = [
    added.length && tr("Dances added: {count}.", { count: added.length }),
    ...changes.flatMap(({ name, changed, kept }) => [
      changed.length && tr("New in {name}: {fields}.", { name, fields: fieldsInWords(changed) }),
      kept.length && tr("{name} keeps your own {fields}.", { name, fields: fieldsInWords(kept) }),
    ]),
    takes && tr("Takes added: {takes}.", { takes }),
    groups && tr("Groups' films added: {groups}.", { groups }),
    marked && tr("Takes with new marking: {marked}.", { marked }),
    waiting && tr("Takes that will be in a class once their dance is added: {waiting}.", { waiting }),
    lessons && tr("Lessons brought up to date: {lessons}.", { lessons }),
  ];
  const isAll = left_out.length + restorable.length === 0;
  return said.filter(Boolean).join(" ") || (isAll ? tr("You already have all of it.") : tr("Nothing was added."));
}

export function Arrival({ file, first, onChange }: { file: File; first: Received; onChange(): void }) {
  const [received, setReceived] = useState(first);
  const [error, attempt] = useAttempt();
  const dancers = useDancers().value ?? [];
  const restore = async () => {
    setReceived(await receiveShared(file, true));
    onChange();
  };
  const join = async (namesake: Namesake) => {
    await send("PATCH", `takes?${new URLSearchParams({ dancer: namesake.listed_as })}`, { dancer: namesake.name });
    setReceived({ ...received, namesakes: received.namesakes.filter((other) => other !== namesake) });
    onChange();
  };
  return (
    <div class="note stack" role="status">
      <p>
        {file.name}: {summaryOf(received)}
      </p>
      {received.namesakes.map((namesake) => (
        <p key={namesake.listed_as}>
          {tr("The file's {name} is listed here as {listed}.", { name: namesake.name, listed: namesake.listed_as })}{" "}
          {dancers.includes(namesake.name) && (
            <button type="button" class="plain" onClick={() => attempt(() => join(namesake))}>
              {tr("That is the same person as {name}", { name: namesake.name })}
            </button>
          )}
        </p>
      ))}
      <LeftOut things={received.left_out} />
      {received.restorable.length > 0 && (
        <p>
          {tr("Not taken unless you ask: {things}.", { things: received.restorable.join("; ") })}{" "}
          <button type="button" class="plain" onClick={() => attempt(restore)}>
            {tr("Restore that too")}
          </button>
        </p>
      )}
      <Problem>{error}</Problem>
    </div>
  );
}

/** What was damaged, and so is not in a file or did not come from it. */
export function LeftOut({ things }: { things: string[] }) {
  return <Problem>{things.length > 0 ? tr("Left out: {things}.", { things: things.join("; ") }) : ""}</Problem>;
}
