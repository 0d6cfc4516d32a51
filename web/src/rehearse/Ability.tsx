/** What a dancer has asked not to be judged on. The server keeps it, and applies it to all their takes. */

import { useState } from "preact/hooks";
import { get, send } from "../api";
import { tr } from "../catalogue";
import type { Ability, Aside } from "../messages";
import { useAttempt, useLoaded } from "../ui/hooks";
import { Problem, Toggle } from "../ui/parts";
import { sentence, spoken } from "../words";

const ARMS: Aside[] = ["left_arm", "right_arm"];
const LEGS: Aside[] = ["left_leg", "right_leg"];

export interface OwnAbility {
  /** Undefined until the server has said. */
  ability?: Ability;
  problem: string;
  change(fields: Partial<Ability>): void;
}

/** `changed` is called once the server has kept a change. */
export function useAbility(dancer: string, changed: () => void): OwnAbility {
  const path = `ability?${new URLSearchParams({ dancer })}`;
  const { value: loaded } = useLoaded(() => get<Ability>(path), path);
  const [chosen, setChosen] = useState<{ path: string; ability: Ability } | null>(null);
  const [problem, attempt] = useAttempt();
  const ability = chosen?.path === path ? chosen.ability : loaded;
  const change = (fields: Partial<Ability>) =>
    attempt(async () => {
      setChosen({ path, ability: await send<Ability>("PUT", path, { ...ability, ...fields }) });
      changed();
    });
  return { ability, problem, change };
}

export function AbilityChoices({ ability, problem, change }: OwnAbility) {
  if (!ability) return null;
  const { seated, aside } = ability;
  const others = (limb: Aside) => aside.filter((one) => one !== limb);
  return (
    <div class="choices">
      <Toggle
        label={tr("I dance seated")}
        hint={tr("Legs, travel and turns are not judged, in any of your dances.")}
        on={Boolean(seated)}
        set={(on) => change({ seated: on })}
      />
      <fieldset class="row">
        <legend>{tr("Do not judge my")}</legend>
        {(seated ? ARMS : [...ARMS, ...LEGS]).map((limb) => (
          <Toggle
            key={limb}
            label={sentence(spoken(limb))}
            on={aside.includes(limb)}
            set={(on) => change({ aside: on ? [...aside, limb] : others(limb) })}
          />
        ))}
      </fieldset>
      <Problem>{problem}</Problem>
    </div>
  );
}

/** Asked until it is answered, and then never again. */
export function SeatedQuestion({ ability, problem, change }: OwnAbility) {
  if (ability?.seated !== null) return null;
  return (
    <div class="note row spread">
      {problem || tr("Are you dancing seated?")}
      <div class="row">
        <button type="button" class="primary" onClick={() => change({ seated: true })}>
          {tr("Yes, leave out my legs")}
        </button>
        <button type="button" onClick={() => change({ seated: false })}>
          {tr("No")}
        </button>
      </div>
    </div>
  );
}
