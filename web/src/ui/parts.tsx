/** Small pieces that every page uses. */

import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { tr } from "../catalogue";

export function Problem({ children }: { children?: ComponentChildren }) {
  return children ? (
    <p class="problem" role="alert">
      {children}
    </p>
  ) : null;
}

/** A whole page, while it loads or if it cannot. */
export function Pending({ error }: { error?: string }) {
  return <section class="page">{error ? <Problem>{error}</Problem> : <p class="quiet">{tr("Loading…")}</p>}</section>;
}

export function Empty({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <div class="empty">
      <h2>{title}</h2>
      {children}
    </div>
  );
}

export function Dialog(props: { title: string; onClose(): void; children: ComponentChildren }) {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} aria-label={props.title} onClose={props.onClose}>
      <h2>{props.title}</h2>
      {props.children}
    </dialog>
  );
}

export function Confirm(props: {
  title: string;
  action: string;
  onConfirm(): void;
  onClose(): void;
  children: ComponentChildren;
}) {
  const confirm = ({ detail: clicks }: MouseEvent) => {
    if (clicks > 1) return; // the second half of a double click, on whatever opened this
    props.onClose();
    props.onConfirm();
  };
  return (
    <Dialog title={props.title} onClose={props.onClose}>
      <p>{props.children}</p>
      <div class="row end">
        <button type="button" onClick={props.onClose}>
          {tr("Cancel")}
        </button>
        <button type="button" class="danger" onClick={confirm}>
          {props.action}
        </button>
      </div>
    </Dialog>
  );
}

/** A button whose work is done once, however often it is clicked meanwhile. */
export function Action(props: {
  onAct(): Promise<unknown>;
  class?: string;
  disabled?: boolean;
  children: ComponentChildren;
}) {
  const working = useRef(false); // two clicks can come before the next render
  const [busy, setBusy] = useState(false);
  const act = async ({ detail: clicks }: MouseEvent) => {
    if (working.current || clicks > 1) return;
    working.current = true;
    setBusy(true);
    try {
      await props.onAct();
    } finally {
      working.current = false;
      setBusy(false);
    }
  };
  return (
    <button type="button" class={props.class} disabled={busy || props.disabled} aria-busy={busy} onClick={act}>
      {props.children}
    </button>
  );
}

export function Toggle(props: { label: string; hint?: string; on: boolean; set(on: boolean): void }) {
  return (
    <label class="toggle">
      <input type="checkbox" checked={props.on} onChange={(event) => props.set(event.currentTarget.checked)} />
      <span>
        {props.label}
        {props.hint && <small>{props.hint}</small>}
      </span>
    </label>
  );
}

export function Select<T extends string | number>(props: {
  label: string;
  value: T;
  options: Array<readonly [T, string]>;
  set(value: T): void;
}) {
  return (
    <label class="field">
      <span>{props.label}</span>
      <select value={props.value} onChange={(event) => props.set(props.options[event.currentTarget.selectedIndex][0])}>
        {props.options.map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

/** A text or number box that reports when editing ends. Until then renders leave it alone, and afterwards it shows
 * its `value` again, so that what was refused does not stay in it. */
export function Entry(props: {
  label: string;
  value: string | number;
  step?: number;
  bare?: boolean;
  placeholder?: string;
  /** The id of a `datalist` of suggestions. */
  list?: string;
  set(value: string): void;
}) {
  const input = useRef<HTMLInputElement>(null);
  const typing = useRef(false);
  const [changes, setChanges] = useState(0);
  useLayoutEffect(() => {
    if (input.current && !typing.current) input.current.value = String(props.value);
  }, [props.value, changes]);
  const changed = (event: { currentTarget: HTMLInputElement }) => {
    typing.current = false;
    props.set(event.currentTarget.value);
    setChanges(changes + 1);
  };
  return (
    <label class="field">
      <span class={props.bare ? "unseen" : ""}>{props.label}</span>
      <input
        ref={input}
        {...(props.step ? { type: "number", step: props.step } : { type: "text", maxLength: 120, list: props.list })}
        placeholder={props.placeholder}
        onInput={() => Object.assign(typing, { current: true })}
        onChange={changed}
        onBlur={() => Object.assign(typing, { current: false })}
      />
    </label>
  );
}

/** Which line of a chart is which. */
export function Legend({ lines }: { lines: readonly { name: string; colour: string; sample: string }[] }) {
  return (
    <p class="row">
      {lines.map(({ name, colour, sample }) => (
        <span key={name} style={{ color: colour }}>
          {sample} {name}
        </span>
      ))}
    </p>
  );
}
