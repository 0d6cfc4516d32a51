/** `.coach` files: saving one, and adding one. */

import { send } from "../api";
import { tr } from "../catalogue";
import type { Film } from "../films/films";
import type { NewExport, NewImport, Received, Selection } from "../messages";
import { Upload } from "./upload";

export const isShared = (file: File): boolean => /\.coach(\.zip)?$/i.test(file.name);

/** Has the server make the file, and the browser save it as `name`. This browser's `films` go into it. */
export async function saveShared(selection: Selection, name: string, films: Film[] = []): Promise<void> {
  const upload = new Upload();
  const files = films.map(
    ({ take, blob }) => new File([blob], `${take}.${blob.type.includes("mp4") ? "mp4" : "webm"}`),
  );
  const sent = Object.fromEntries(films.map(({ take, began }, n) => [take, { name: files[n].name, began }]));
  try {
    await upload.put(files);
    await send("POST", "exports", { upload: upload.id, selection, films: sent } satisfies NewExport);
  } catch (error) {
    upload.cancel();
    throw error;
  }
  Object.assign(document.createElement("a"), { href: `/api/exports/${upload.id}`, download: `${name}.coach` }).click();
}

export async function receiveShared(file: File): Promise<Received> {
  const upload = new Upload();
  await upload.put([file]);
  return send("POST", "imports", { upload: upload.id, file: file.name } satisfies NewImport);
}

export function summaryOf({ added, updated, takes, lessons, lessons_left }: Received): string {
  const counted = [
    added.length && tr("Dances added: {count}.", { count: added.length }),
    updated.length && tr("Dances brought up to date: {count}.", { count: updated.length }),
    takes && tr("Takes added: {takes}.", { takes }),
    lessons && tr("Lessons brought up to date: {lessons}.", { lessons }),
    lessons_left && tr("Lessons left out, of dances that are not here: {lessonsLeft}.", { lessonsLeft: lessons_left }),
  ];
  return counted.filter(Boolean).join(" ") || tr("You already have all of it.");
}
