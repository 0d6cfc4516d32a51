import { useEffect, useState } from "preact/hooks";
import { send } from "../api";
import { SourceChoices, useSource } from "../camera/SourceView";
import { tr } from "../catalogue";
import { messagesOf, RecordingView, useRecording } from "../library/Record";
import type { Found } from "../messages";
import { now } from "../rehearse/clicks";
import { useAttempt } from "../ui/hooks";
import { Problem } from "../ui/parts";
import { link } from "../ui/route";
import { Matches } from "./Matches";

/** Seconds of dancing that are searched for. */
const SECONDS = 4;

/** Dance a move, and see which dances have it. */
export function Find() {
  const [dancing, setDancing] = useState(false);
  // In the browser's history, so that a reload and Back keep them.
  const [found, setFound] = useState<Found[] | null>(history.state?.found ?? null);
  const show = (matches: Found[] | null) => {
    history.replaceState({ found: matches }, "");
    setFound(matches);
    setDancing(matches === null);
  };
  return (
    <section class="page">
      <h1>{tr("Find a move")}</h1>
      <p class="quiet">
        {tr("Dance {seconds} seconds of it, and see which dances and takes it is in.", { seconds: SECONDS })}{" "}
        <a href={link("takes")}>{tr("Or select a stretch of one of your takes.")}</a>
      </p>
      {dancing ? (
        <Listen onFound={show} />
      ) : (
        <div class="row">
          <button type="button" class="primary" onClick={() => show(null)}>
            {tr("Dance a move")}
          </button>
        </div>
      )}
      {found && <Matches found={found} />}
    </section>
  );
}

function Listen({ onFound }: { onFound(found: Found[]): void }) {
  const [source, retry] = useSource();
  const [recording, record] = useRecording(source);
  const [error, attempt] = useAttempt();
  // One search for each recording.
  useEffect(() => {
    if (!recording) return;
    const search = async () =>
      onFound(
        await send<Found[]>("POST", "search", { ...messagesOf(recording, source), in_takes: true }).finally(() =>
          record(false),
        ),
      );
    const timer = setTimeout(() => attempt(search), (recording.from + SECONDS - now()) * 1000);
    return () => clearTimeout(timer);
  }, [recording]);
  return (
    <div class="columns">
      <div class="stack">
        <RecordingView source={source} retry={retry} recording={recording} />
      </div>
      <div class="stack">
        <SourceChoices source={source} />
        <button
          type="button"
          class="primary"
          disabled={!source.ready || recording !== null}
          onClick={() => record(true)}
        >
          {tr("Count me in")}
        </button>
        <Problem>{error}</Problem>
      </div>
    </div>
  );
}
