import { get, referencePath } from "../api";
import { tr } from "../catalogue";
import type { ReferenceSummary } from "../messages";
import { useLoaded } from "../ui/hooks";
import { Confirm } from "../ui/parts";

/** Asks before a dance is deleted, and says whose lessons would go with it. */
export function DeleteDance(props: { dance: ReferenceSummary; onConfirm(): void; onClose(): void }) {
  const { dance, name } = props.dance;
  const { value: learners, error } = useLoaded(() => get<string[]>(`${referencePath(dance)}/learners`), dance);
  if (!learners && !error) return null;
  return (
    <Confirm
      title={tr("Delete {name}?", { name })}
      action={tr("Delete the dance")}
      onClose={props.onClose}
      onConfirm={props.onConfirm}
    >
      {Boolean(learners?.length) && <b>{tr("The lessons of {names} go with it.", { names: learners?.join(", ") })} </b>}
      {tr(
        "Takes that were danced against it can still be reviewed. Its video or music is deleted with the last of them.",
      )}
    </Confirm>
  );
}
