/** The pages' words, from the catalogue that the server uses too, in the browser's language. */

import english from "../../coach/words/en.json";
import type { Saying } from "./messages";

/** The first of the browser's languages that has a catalogue. The bundler takes in every one that there is. */
async function chosen(): Promise<[string, Record<string, string>]> {
  for (const [language] of navigator.languages.map((tag) => tag.toLowerCase().split("-"))) {
    try {
      return [language, (await import(`../../coach/words/${language}.json`)).default];
    } catch {
      // There is none, so the next is tried.
    }
  }
  return ["en", {}];
}

const [code, own] = await chosen();
const entries: Record<string, string> = { ...english, ...own };

export const language = code;
document.documentElement.lang = language;

/** One of the pages' own lines. Its English is its key, so English needs no entry. */
export const tr = (line: string, args: Record<string, unknown> = {}): string =>
  (Object.hasOwn(entries, line) ? entries[line] : line).replace(/\{(\w+)\}/g, (gap, name: string) =>
    name in args ? String(args[name] ?? "") : gap,
  );

/** Said of someone else, where that differs from what is said to them. Not every language needs that. */
function entryOf(key: string, who?: string): string {
  const catalogue = Object.hasOwn(own, key) ? own : entries;
  return (who && catalogue[`other.${key}`]) || (catalogue[key] ?? key);
}

function filled({ key, args = {} }: Saying, first: boolean, who?: string): string {
  const entry = entryOf(key, who);
  const text = first ? entry.charAt(0).toUpperCase() + entry.slice(1) : entry;
  return text.replace(/\{(\w+)\}/g, (_, name: string, at: number) => {
    const arg = name === "who" ? who : args[name];
    return typeof arg === "object" ? filled(arg, first && at === 0, who) : String(arg);
  });
}

/** With a capital first, and to the dancer unless it is about someone `who` is named.
 * The reports of earlier releases have no saying, but only its `english`. */
export const worded = (saying: Saying | null | undefined, english = "", who?: string): string =>
  saying ? filled(saying, true, who) : english;

/** The first of two things that are said together. */
export const firstOf = (saying: Saying): Saying =>
  saying.key === "list.two" ? (saying.args?.first as Saying) : saying;
