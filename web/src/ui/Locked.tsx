import { useState } from "preact/hooks";
import { tr } from "../catalogue";
import { visit } from "../visit";
import { Empty, Problem } from "./parts";

/** What a browser shows if it has not been given the server's access token. */
export function Locked() {
  const [typed, setTyped] = useState("");
  const [refused, setRefused] = useState(false);
  const unlock = async (event: Event) => {
    event.preventDefault();
    const token = typed.trim().split("token=").at(-1) ?? ""; // the whole link will do too
    await fetch(`/?${new URLSearchParams({ token })}`);
    if ((await fetch("/api/visit")).ok) location.reload();
    else setRefused(true);
  };
  if (visit.pupil)
    return (
      <Empty title={tr("Your link no longer works")}>
        <p>{tr("Ask your teacher for a new one. Your takes are kept.")}</p>
      </Empty>
    );
  return (
    <section class="page">
      <form class="panel stack" onSubmit={unlock}>
        <h1>{tr("This page needs coach's access token")}</h1>
        <p>{tr("It keeps your dances and films from the other users of this computer.")}</p>
        <p>
          {tr(
            "Open the link that coach printed in its terminal when it started. The token is also the text of the file called token in coach's data folder.",
          )}
        </p>
        <label class="stack">
          {tr("The link or the token")}
          <input type="text" autocomplete="off" onInput={(event) => setTyped(event.currentTarget.value)} />
        </label>
        <Problem>{refused ? tr("That is not this coach's token.") : ""}</Problem>
        <div class="row">
          <button type="submit" class="primary">
            {tr("Open coach")}
          </button>
        </div>
      </form>
    </section>
  );
}
