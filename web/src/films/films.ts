/** Films of the dancer's takes. They are kept in this browser, and never sent anywhere. */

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

export async function keepFilm(film: Film): Promise<void> {
  const older = await allFilms();
  while (older.length && bytesOf([...older, film]) > MOST_BYTES)
    await deleteFilms(older.splice(0, 1).map(({ take }) => take));
  await withStore("readwrite", (store) => store.put(film));
}
