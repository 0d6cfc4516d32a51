import { useEffect, useLayoutEffect, useMemo, useReducer, useRef, useState } from "preact/hooks";
import { isAway } from "../away";
import { messageOf } from "../words";
import { FRUGAL_PAUSE, isFrugal } from "./frugal";

/**
 * Something that changes by itself, and says when. Signals would need a wrapper for each of some forty fields, and
 * would render on every message where this renders once for each frame of the display.
 */
export class Observable {
  private readonly listeners = new Set<() => void>();

  subscribe(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  notify(): void {
    for (const listener of this.listeners) listener();
  }
}

/** Renders again when `source` changes, at most once for each frame of the display. */
export function useObserved(source: Observable | null): void {
  const [, render] = useReducer((count: number, _: undefined) => count + 1, 0);
  useLayoutEffect(() => {
    let pending = false;
    const draw = () => {
      if (pending) render(undefined);
      pending = false;
    };
    const unsubscribe = source?.subscribe(() => {
      if (pending) return;
      pending = true;
      // All who observe wait for the same moment, so that the page is painted once for them.
      if (isFrugal()) setTimeout(() => requestAnimationFrame(draw), FRUGAL_PAUSE - (performance.now() % FRUGAL_PAUSE));
      else requestAnimationFrame(draw);
    });
    return () => {
      unsubscribe?.();
      pending = false;
    };
  }, [source]);
}

/** An object that is made for each `key`, observed, and closed when it is no longer wanted. */
export function useOwned<T extends Observable & { close(): void }>(make: () => T, key: unknown): T {
  const latest = useLatest(make);
  const [owned] = useMemo(() => [latest.current(), key] as const, [key, latest]);
  useLayoutEffect(() => () => owned.close(), [owned]);
  useObserved(owned);
  return owned;
}

export function useLatest<T>(value: T): { current: T } {
  const latest = useRef(value);
  latest.current = value;
  return latest;
}

export interface Loaded<T> {
  value?: T;
  error?: string;
  reload(): void;
}

/** Milliseconds between tries while the server is away. */
const AWAY_RETRY = 1000;

/** The result of `load`, fetched again when `key` changes, every `everyMs` if that is given, and until the server answers.
 * Its signal says when the result is no longer wanted, so that the server can stop working on it. */
export function useLoaded<T>(load: (signal: AbortSignal) => Promise<T>, key: unknown, everyMs?: number): Loaded<T> {
  const [state, setState] = useState<{ key?: unknown; value?: T; error?: string }>({});
  const [round, reload] = useReducer((count: number, _: undefined) => count + 1, 0);
  const latest = useLatest(load);
  // A new round is the request to load again.
  useEffect(() => {
    const abandoning = new AbortController();
    let timer = 0;
    const run = async () => {
      let again = everyMs;
      const outcome = await latest.current(abandoning.signal).then(
        (value) => ({ value }),
        (error) => {
          if (isAway(error)) again ??= AWAY_RETRY;
          return { error: messageOf(error) };
        },
      );
      if (abandoning.signal.aborted) return;
      // What is polled for stays on the page while the server is away.
      setState((last) => ({ ...(everyMs && last.key === key && { value: last.value }), key, ...outcome }));
      if (again) timer = window.setTimeout(run, again);
    };
    run();
    return () => {
      abandoning.abort();
      clearTimeout(timer);
    };
  }, [key, everyMs, round]);
  return { ...(state.key === key ? state : {}), reload: () => reload(undefined) };
}

/** Runs what a button asks for, and keeps the error if it fails. */
export function useAttempt(): [string, (action: () => Promise<unknown>) => Promise<void>] {
  const [error, setError] = useState("");
  const attempt = (action: () => Promise<unknown>) =>
    action().then(
      () => setError(""),
      (failure) => setError(messageOf(failure)),
    );
  return [error, attempt];
}

/** Single-key shortcuts, by `KeyboardEvent.key` in lower case. Keys that a focused control needs are left to it.
 * A button or a menu that has the focus only because it was clicked does not need Space. */
export function useKeys(keys: Partial<Record<string, () => void>>): void {
  const latest = useLatest(keys);
  useEffect(() => {
    let clicked = false;
    const point = () => {
      clicked = true;
    };
    const press = (event: KeyboardEvent) => {
      const action = latest.current[event.key.toLowerCase()];
      let target = event.target as HTMLElement;
      if (event.key === "Tab") clicked = false;
      if (action && clicked && event.key === " " && target.matches("button, select") && !target.closest("dialog")) {
        target.blur();
        target = document.body;
      }
      const typing = target.matches("select, textarea, input:not([type=checkbox], [type=radio], [type=range])");
      const own = event.key === " " ? "button, input:not([type=range]), summary" : "[type=range], [type=radio]";
      const needed = typing || ((event.key === " " || event.key.startsWith("Arrow")) && target.matches(own));
      if (!action || needed || event.ctrlKey || event.metaKey || event.altKey || target.closest("dialog")) return;
      event.preventDefault();
      action();
    };
    window.addEventListener("keydown", press);
    window.addEventListener("pointerdown", point);
    return () => {
      window.removeEventListener("keydown", press);
      window.removeEventListener("pointerdown", point);
    };
  }, [latest]);
}

/** Keeps the screen from sleeping, since nobody touches it while they dance. A hidden page loses the lock. */
export function useWakeLock(wanted = true): void {
  useEffect(() => {
    if (!wanted) return;
    let held: Promise<WakeLockSentinel | null> | undefined;
    const ask = () => {
      if (!document.hidden) held = navigator.wakeLock?.request("screen").catch(() => null);
    };
    ask();
    document.addEventListener("visibilitychange", ask);
    // Safari grants it only after a gesture.
    const askAgain = () => held?.then((lock) => lock || ask());
    window.addEventListener("click", askAgain);
    return () => {
      document.removeEventListener("visibilitychange", ask);
      window.removeEventListener("click", askAgain);
      held?.then((lock) => lock?.release());
    };
  }, [wanted]);
}

/** Milliseconds after the last touch at which controls may fade. */
const UNTOUCHED = 2000;
/** Milliseconds after a finger is lifted within which a browser makes a click of that. */
const TAP = 350;

/** While `wanted`: whether the pointer and the Tab key have been left alone for a moment. */
export function useUntouched(wanted: boolean): boolean {
  const [untouched, setUntouched] = useState(false);
  useEffect(() => {
    let timer = 0;
    const touch = () => {
      clearTimeout(timer);
      setUntouched(false);
      if (wanted) timer = window.setTimeout(() => setUntouched(true), UNTOUCHED);
    };
    // A finger wakes the controls only once its tap is over, or the tap would land on one of them.
    const point = ({ pointerType, type }: PointerEvent) => {
      if (pointerType === "mouse") touch();
      else if (type === "pointerup") {
        clearTimeout(timer);
        timer = window.setTimeout(touch, TAP);
      }
    };
    const listening = new AbortController();
    const { signal } = listening;
    window.addEventListener("pointermove", point, { signal });
    window.addEventListener("pointerup", point, { signal });
    window.addEventListener("focusin", touch, { signal });
    touch();
    return () => {
      clearTimeout(timer);
      listening.abort();
    };
  }, [wanted]);
  return wanted && untouched;
}
