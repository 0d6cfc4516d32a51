/** `.coach` files: saving one, and adding one. */

import { send } from "../api";
import type { Film } from "../films/films";
import type { NewExport, NewImport, Received, Selection, Sent } from "../messages";
import { Upload } from "./upload";

export const isShared = (file: File): boolean => /\.coach(\.zip)?$/i.test(file.name);

/** Has the server make the file, and the browser save it as `name`. This browser's `films` go into it. */
export async function saveShared(selection: Selection, name: string, films: Film[] = []): Promise<Sent> {
  const upload = new Upload();
  const files = films.map(
    ({ take, blob }) => new File([blob], `${take}.${blob.type.includes("mp4") ? "mp4" : "webm"}`),
  );
  const named = Object.fromEntries(films.map(({ take, began }, n) => [take, { name: files[n].name, began }]));
  try {
    await upload.put(files);
    const sent = await send<Sent>("POST", "exports", {
      upload: upload.id,
      selection,
      films: named,
    } satisfies NewExport);
    Object.assign(document.createElement("a"), {
      href: `/api/exports/${upload.id}`,
      download: `${name}.coach`,
    }).click();
    return sent;
  } catch (error) {
    upload.cancel();
    throw error;
  }
}

/** To `restore` is also to bring back what has been deleted or cleared here. */
export async function receiveShared(file: File, restore = false): Promise<Received> {
  const upload = new Upload();
  await upload.put([file]);
  return send("POST", "imports", { upload: upload.id, file: file.name, restore } satisfies NewImport);
}
