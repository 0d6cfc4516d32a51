/** Pairing a phone, on the page that shows the lesson. */

import { useEffect, useState } from "preact/hooks";
import { tr } from "../catalogue";
import { useObserved } from "../ui/hooks";
import { Dialog, Problem } from "../ui/parts";
import { phone } from "./link";

/** Squares of white around a QR code, without which it cannot be read. */
const MARGIN = 4;

function QrCode({ rows }: { rows: string[] }) {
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
      <button type="button" onClick={paired ? () => phone.close() : ask}>
        {paired ? tr("Stop using the phone") : tr("Use my phone")}
      </button>
      {asking && (
        <Dialog title={tr("Use your phone as the camera")} onClose={cancel}>
          <Problem>{problem}</Problem>
          {pairing?.link && (
            <div class="pairing">
              <QrCode rows={pairing.code} />
              <ol class="stack">
                <li>{tr("Put the phone on the same Wi-Fi as this computer, and scan the code with its camera.")}</li>
                <li>
                  {tr(
                    "The phone warns once that the connection is not private. That is because coach has made its own certificate, which nobody vouches for. Choose Advanced or Show Details, and go on to the page.",
                  )}
                </li>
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
  return phone.pairing ? (
    <p class="listening" role="note">
      {tr("Listening for your phone at {address}", { address: phone.pairing.address })}
      <button type="button" class="plain" onClick={() => phone.close()}>
        {tr("Stop listening")}
      </button>
    </p>
  ) : null;
}
