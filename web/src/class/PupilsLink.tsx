/** A pupil's link, and the door by which phones in the studio reach this computer. */

import { useState } from "preact/hooks";
import { remove, send } from "../api";
import { tr } from "../catalogue";
import type { PupilsLink as Answer } from "../messages";
import { CERTIFICATE, QrCode } from "../phone/Pair";
import { useAttempt, useLoaded, useObserved } from "../ui/hooks";
import { Action, Dialog, Problem } from "../ui/parts";
import { admitPupils, visit } from "../visit";

export function Door() {
  useObserved(visit);
  const [error, attempt] = useAttempt();
  if (visit.public) return null;
  return (
    <>
      <Action onAct={() => attempt(() => admitPupils(!visit.door))}>
        {visit.door ? tr("Close the door") : tr("Let pupils in on this Wi-Fi")}
      </Action>
      <Problem>{error}</Problem>
    </>
  );
}

/** It gives the `dancer` a link, unless they have one. */
export function PupilsLink({ dancer, onClose }: { dancer: string; onClose(): void }) {
  useObserved(visit);
  const { value: made, error } = useLoaded(() => send<Answer>("POST", "links", { dancer }), visit.door);
  const [copied, setCopied] = useState(false);
  const [refusal, attempt] = useAttempt();
  const copy = () => attempt(() => navigator.clipboard.writeText(made?.link ?? "").then(() => setCopied(true)));
  const revoke = () => attempt(() => remove(`links?${new URLSearchParams({ dancer })}`).then(onClose));
  return (
    <Dialog title={tr("{name}'s link", { name: dancer })} onClose={onClose}>
      {made?.link && (
        <div class="pairing">
          <QrCode rows={made.code} />
          <div class="stack">
            <p>
              {tr("It opens coach as {name} alone. Whoever has it sees their takes, so give it to nobody else.", {
                name: made.name,
              })}
            </p>
            {!visit.public && <p>{tr("It works on this Wi-Fi, while the door is open.")}</p>}
            {!visit.public && <p class="quiet">{CERTIFICATE}</p>}
          </div>
          <p>
            <code>{made.link}</code>
          </p>
        </div>
      )}
      {made && !made.link && (
        <>
          <p>{tr("No phone can reach this computer yet. For pupils at home, see Teaching a class in the manual.")}</p>
          <Door />
        </>
      )}
      <Problem>{error ?? refusal}</Problem>
      <div class="row end">
        {made && (
          <Action class="danger" onAct={revoke}>
            {tr("Revoke the link")}
          </Action>
        )}
        {made?.link && navigator.clipboard && <Action onAct={copy}>{copied ? tr("Copied") : tr("Copy")}</Action>}
        <button type="button" class="primary" onClick={onClose}>
          {tr("Close")}
        </button>
      </div>
    </Dialog>
  );
}
