/** The phone's page. It only films and tracks. */

import { tr } from "../catalogue";
import "../styles/phone.css";
import { render } from "preact";
import { Picture } from "../stage/Picture";
import { useObserved, useWakeLock } from "../ui/hooks";
import { Problem, Toggle } from "../ui/parts";
import { Filming } from "./filming";

function statusOf({ connection, camera }: Filming): string {
  if (connection === "connecting") return tr("Looking for the computer. Is this phone on its Wi-Fi?");
  if (camera.state === "opening") return tr("Opening the camera…");
  return camera.state === "loading" ? tr("Loading the tracker…") : tr("Filming. Look at the computer");
}

function Phone({ filming }: { filming: Filming }) {
  useObserved(filming);
  useWakeLock();
  const { camera, facing, connection } = filming;
  if (connection === "refused")
    return (
      <Problem>
        {tr("This code has been used, has expired or was stopped. Press Use my phone on the computer again.")}
      </Problem>
    );
  return (
    <>
      <div class="view">
        <Picture
          label={tr("Your picture")}
          video={camera.video}
          points={camera.points}
          flip={facing === "user"}
          skeleton
        />
      </div>
      {camera.state === "failed" ? <Problem>{camera.problem}</Problem> : <p role="status">{statusOf(filming)}</p>}
      <button type="button" onClick={() => filming.face(facing === "user" ? "environment" : "user")}>
        {facing === "user" ? tr("Use the back camera") : tr("Use the front camera")}
      </button>
      <Toggle
        label={tr("Show my picture on the computer")}
        hint={tr("Otherwise only your joints' positions leave this phone.")}
        on={filming.sendsPicture}
        set={(on) => filming.sendPicture(on)}
      />
      <div class="wings" aria-hidden="true" />
    </>
  );
}

document.body.replaceChildren();
render(<Phone filming={new Filming()} />, document.body);
