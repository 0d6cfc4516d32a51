/** Films of the dancer's takes. They are kept in this browser, and sent only to a teacher, if the dancer asks. */

import { send } from "../api";

const VERSION = 1;
const STORE = "films";
/** Bytes of film in all. Beyond that the oldest go. */
export const MOST_BYTES = 500e6;

export interface Film {
  /** The take's id, which sorts by time. */
  take: string;
  blob: Blob;
  /** When it starts, on the clock of the take's frames. */
  began: number;
}

const settled = <T>(request: IDBRequest<T>): Promise<T> =>
  new Promise((resolve, reject) =>
    Object.assign(request, { onsuccess: () => resolve(request.result), onerror: () => reject(request.error) }),
  );

async function withStore<T>(mode: IDBTransactionMode, ask: (store: IDBObjectStore) => IDBRequest<T>): Promise<T> {
  const opening = indexedDB.open("coach.films", VERSION);
  opening.onupgradeneeded = () => opening.result.createObjectStore(STORE, { keyPath: "take" });
  const database = await settled(opening);
  try {
    const transaction = database.transaction(STORE, mode);
    const request = ask(transaction.objectStore(STORE));
    await new Promise((oncomplete, reject) =>
      Object.assign(transaction, { oncomplete, onabort: () => reject(transaction.error) }),
    );
    return request.result;
  } finally {
    database.close();
  }
}

/** Oldest first. None, in a browser that keeps nothing. */
export const allFilms = (): Promise<Film[]> => withStore("readonly", (store) => store.getAll()).catch(() => []);

export const filmOf = (take: string): Promise<Film | undefined> =>
  withStore("readonly", (store) => store.get(take)).catch(() => undefined);

export const bytesOf = (films: Film[]): number => films.reduce((sum, { blob }) => sum + blob.size, 0);

export async function deleteFilms(takes: string[]): Promise<void> {
  for (const take of takes) await withStore("readwrite", (store) => store.delete(take));
}

/** Wherever the takes were deleted: on this page, on another, or by a command. */
export async function deleteFilmsOfDeletedTakes(): Promise<void> {
  const takes = await withStore("readonly", (store) => store.getAllKeys()).catch(() => []);
  if (takes.length) await deleteFilms(await send<string[]>("POST", "takes/deleted", takes));
}

/** Whether the browser has promised to keep the films. Otherwise Safari deletes them after a week without a visit. */
export const filmsAreSafe = async (): Promise<boolean> => (await navigator.storage?.persisted?.()) ?? false;

export async function keepFilm(film: Film): Promise<void> {
  navigator.storage?.persist?.().catch(() => {}); // not awaited, since Firefox asks the user
  const older = await allFilms();
  while (older.length && bytesOf([...older, film]) > MOST_BYTES)
    await deleteFilms(older.splice(0, 1).map(({ take }) => take));
  await withStore("readwrite", (store) => store.put(film));
}
