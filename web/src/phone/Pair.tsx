/** Pairing a phone, on the page that shows the lesson. */

import { useEffect, useState } from "preact/hooks";
import { tr } from "../catalogue";
import { useLoaded, useObserved } from "../ui/hooks";
import { Dialog, Problem } from "../ui/parts";
import { admitPupils, lookAtTheDoor, visit } from "../visit";
import { phone } from "./link";

/** Squares of white around a QR code, without which it cannot be read. */
const MARGIN = 4;
/** Milliseconds between looks at the door. */
const DOOR_EVERY = 5000;

export const CERTIFICATE = tr(
  "The phone warns once that the connection is not private. That is because coach has made its own certificate, which nobody vouches for. Choose Advanced or Show Details, and go on to the page.",
);

export function QrCode({ rows }: { rows: string[] }) {
  const side = rows.length + 2 * MARGIN;
  const dark = rows.flatMap((row, y) =>
    [...row].map((bit, x) => (bit === "1" ? `M${x + MARGIN} ${y + MARGIN}h1v1h-1z` : "")),
  );
  return (
    <svg class="qr" role="img" aria-label={tr("A code to scan with the phone")} viewBox={`0 0 ${side} ${side}`}>
      <rect width={side} height={side} fill="white" />
      <path d={dark.join("")} />
    </svg>
  );
}

export function UsePhone() {
  useObserved(phone);
  const [asking, setAsking] = useState(false);
  const { pairing, paired, problem } = phone;
  useEffect(() => void (paired && setAsking(false)), [paired]);
  const ask = () => {
    phone.open();
    setAsking(true);
  };
  const cancel = () => {
    if (!phone.paired) phone.close();
    setAsking(false);
  };
  return (
    <>
      {!paired && (
        <button type="button" class={phone.chosen ? "primary" : ""} onClick={ask}>
          {tr("Use my phone")}
        </button>
      )}
      {phone.chosen && (
        <button type="button" onClick={() => phone.giveUp()}>
          {tr("Use this computer's camera")}
        </button>
      )}
      {asking && (
        <Dialog title={tr("Use your phone as the camera")} onClose={cancel}>
          <Problem>{problem}</Problem>
          {pairing?.link && (
            <div class="pairing">
              <QrCode rows={pairing.code} />
              <ol class="stack">
                <li>{tr("Put the phone on the same Wi-Fi as this computer, and scan the code with its camera.")}</li>
                <li>{CERTIFICATE}</li>
                <li>{tr("Allow the camera, and stand the phone where it sees all of you.")}</li>
              </ol>
              <p class="quiet">
                {tr("The code works once, for five minutes. The picture stays on the phone.")}{" "}
                <code>{pairing.link}</code>
              </p>
            </div>
          )}
          <div class="row end">
            {problem && (
              <button type="button" class="primary" onClick={ask}>
                {tr("Try again")}
              </button>
            )}
            <button type="button" onClick={cancel}>
              {tr("Cancel")}
            </button>
          </div>
        </Dialog>
      )}
    </>
  );
}

/** On every page, for as long as the server can be reached from beyond this computer. */
export function Listening() {
  useObserved(phone);
  useObserved(visit);
  useLoaded(async () => visit.pupil || lookAtTheDoor(), "door", DOOR_EVERY);
  const stop = () => {
    phone.close();
    if (visit.door) admitPupils(false).catch(() => {}); // it then stays in sight, to be pressed again
  };
  if (!phone.pairing && !visit.door) return null;
  return (
    <p class="listening" role="note">
      {visit.door
        ? tr("Listening for pupils at {address}", { address: visit.door })
        : tr("Listening for your phone at {address}", { address: phone.pairing?.address })}
      <button type="button" class="plain" onClick={stop}>
        {tr("Stop listening")}
      </button>
    </p>
  );
}
