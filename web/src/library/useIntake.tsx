/** Files that are dropped on a page, on their way in. One that fails is named, and holds up no other. */

import { useState } from "preact/hooks";
import { tr } from "../catalogue";
import { AskDancers } from "../dashboard/AskDancers";
import type { NewJob, Received } from "../messages";
import { settings } from "../settings";
import { Problem } from "../ui/parts";
import { SendVideo } from "../videos/SendVideo";
import { visit } from "../visit";
import { messageOf } from "../words";
import { Arrival } from "./Arrival";
import { isShared, receiveShared } from "./homework";
import { stemOf } from "./upload";

/** Films of one dance, whose dancers are yet to be named. */
interface Films {
  files: File[];
  dance: string;
  /** Whom they are likely to show. With none, a single film is of whoever is at this page. */
  pupils: string[];
}

const wordsOf = (text: string): string =>
  ` ${text
    .normalize("NFC")
    .toLowerCase()
    .replace(/[^\p{L}\p{M}]+/gu, " ")
    .trim()} `;

function likelyDancer(file: File, { files, pupils }: Films): string {
  const named = pupils.filter((name) => wordsOf(stemOf(file)).includes(wordsOf(name)));
  if (named.length === 1) return named[0];
  return files.length === 1 && pupils.length === 0 ? settings.dancer : "";
}

/** `onChange` is called whenever something has come in. */
export function useIntake(onChange: () => void) {
  const [sending, setSending] = useState<Array<{ file: File; job: NewJob }>>([]);
  const [films, setFilms] = useState<Films | null>(null);
  const [arrivals, setArrivals] = useState<Array<{ file: File; first: Received }>>([]);
  const [problems, setProblems] = useState<string[]>([]);

  const failed = (file: File, problem: string) => {
    const named = problem.toLowerCase().includes(file.name.toLowerCase()) ? problem : `${file.name}: ${problem}`;
    setProblems((earlier) => [...earlier, named]);
  };
  const receiveAll = async (files: File[]) => {
    for (const file of files) {
      await receiveShared(file).then(
        (first) => setArrivals((earlier) => [...earlier, { file, first }]),
        (problem) => failed(file, messageOf(problem)),
      );
      onChange();
    }
  };
  /** Takes the `.coach` files of a drop, and returns the others. */
  const receive = (files: File[]): File[] => {
    setArrivals([]);
    setProblems([]);
    receiveAll(files.filter(isShared));
    return files.filter((file) => !isShared(file));
  };
  const send = (files: File[], jobOf: (file: File, index: number) => NewJob) =>
    setSending((earlier) => [...earlier, ...files.map((file, index) => ({ file, job: jobOf(file, index) }))]);
  const sendFilms = ({ files, dance }: Films, names: string[]) =>
    send(files, (_, index) => ({ kind: "take", target: dance, name: names[index], level: settings.level }));
  /** Takes a drop on a dance, whose videos are to be judged. */
  const judge = (dropped: File[], dance: string, pupils: string[] = []) => {
    const named = { files: receive(dropped), dance, pupils };
    if (visit.pupil) sendFilms(named, Array(named.files.length).fill(visit.pupil));
    else if (named.files.length) setFilms(named);
  };

  const [next] = sending;
  const view = (
    <>
      {problems.map((problem, n) => (
        <Problem key={n}>{problem}</Problem>
      ))}
      {arrivals.map((arrival, n) => (
        <Arrival key={`${n} ${arrival.file.name}`} {...arrival} onChange={onChange} />
      ))}
      {films && (
        <AskDancers
          title={tr("Who is dancing?")}
          action={films.files.length > 1 ? tr("Judge them") : tr("Judge it")}
          questions={films.files.map((file) => ({
            label: tr("The dancer in {name}", { name: file.name }),
            name: likelyDancer(file, films),
          }))}
          others={films.pupils}
          onNames={(names) => sendFilms(films, names)}
          onClose={() => setFilms(null)}
        />
      )}
      {next && (
        <SendVideo
          key={next}
          {...next}
          onClose={(problem) => {
            if (problem) failed(next.file, problem);
            setSending((all) => all.filter((one) => one !== next));
            onChange();
          }}
        />
      )}
    </>
  );
  return { receive, send, judge, view };
}
