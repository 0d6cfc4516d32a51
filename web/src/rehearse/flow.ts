/** The order of things in a rehearsal or a lesson, as one pure state machine: events in, effects out.
 *
 * Whatever takes time (a rest, a count-in, a turn, a report) carries the `serial` or the id that it was asked for
 * with. So what comes late, after the dancer has gone on to something else, changes nothing.
 */

import type { Range } from "../hud/Timeline";
import type { LessonMove, LessonTurn, Report } from "../messages";

export type Move = LessonMove["move"];

/** Seconds between a lesson's passes, and the same when there is a correction to look at. */
export const BREATHER = 2.2;
export const LOOK = 5.5;
/** Seconds that a walk waits for a pose to be made, and stays on one that has been. */
export const POSE_WAIT = 5;
export const POSE_MADE = 0.6;
/** Seconds that it stays on each pose when nobody can be seen to make it. */
export const POSE_SHOWN = 2.5;
/** Seconds for the last frames of a pass to reach the server. */
export const LAST_FRAMES = 0.4;
/** Seconds between the passes of a loop. */
export const BETWEEN_LAPS = 1;

export interface Flow {
  phase:
    | "idle"
    | "asking"
    | "resting"
    | "screening"
    | "holding"
    | "posed"
    | "counting"
    | "dancing"
    | "ending"
    | "reporting";
  /** Rises with every change of phase. */
  serial: number;
  teaching: boolean;
  /** Whether the take goes by the music. */
  clocked: boolean;
  /** Whether there is no camera, so that the dance is only shown and no take is made. */
  watching: boolean;
  /** The stretch that is looped, or that a lesson's pass is of. */
  range: Range | null;
  /** The id of the lap or the move whose answer is wanted. */
  pass: string | null;
  turn: LessonTurn | null;
  laps: number;
  /** Why the last take was stopped, if the dancer did not ask for that. */
  interruption: string;
  /** Whether that was something which passes, so that a lesson goes on by itself. */
  resumable: boolean;
  /** In a walk: the positions of its poses, and the index of the one that is held. */
  poses: number[];
  pose: number;
}

export type Event =
  | { type: "teach"; on: boolean }
  | { type: "start"; clocked: boolean; watching?: boolean; from: number; move?: Move }
  | { type: "stop"; reason?: string; resumable?: boolean }
  | { type: "jump"; position: number }
  | { type: "loop"; range: Range | null }
  | { type: "move"; move: "skip" | "back" }
  | { type: "counted"; serial: number }
  | { type: "waited"; serial: number; gesturing: boolean }
  | { type: "answered"; turn: LessonTurn; poses?: number[] }
  | { type: "posed" }
  /** The music or the clip has reached the end of the pass; or with no music, the dancer that of the dance. */
  | { type: "ended" }
  | { type: "reported"; report: Report };

export type Effect =
  | { type: "beginTake" }
  | { type: "endTake" }
  | { type: "pause" }
  | { type: "seek"; position: number }
  | { type: "speed"; speed: number }
  | { type: "countIn"; from: number; serial: number }
  | { type: "wait"; seconds: number; serial: number }
  | { type: "lap"; id: string | null }
  | { type: "ask"; move: Move; id: string }
  | { type: "present"; turn: LessonTurn }
  | { type: "sumUp"; report: Report };

type Next = [Flow, ...Effect[]];

export const IDLE: Flow = {
  phase: "idle",
  serial: 0,
  teaching: false,
  clocked: false,
  watching: false,
  range: null,
  pass: null,
  turn: null,
  laps: 0,
  interruption: "",
  resumable: false,
  poses: [],
  pose: 0,
};

/** Whether the present pass is scored. If not, the server is told that the music has stopped. */
export const isScored = ({ teaching, watching, turn }: Flow): boolean =>
  !watching && (!teaching || Boolean(turn?.scored));

/** The state after an event, and what must be done. */
export function next(flow: Flow, event: Event): Next {
  if ("serial" in event && event.serial !== flow.serial) return [flow];
  switch (event.type) {
    case "teach": {
      const [stopped, ...effects] = stop(flow);
      const fresh = { ...stopped, teaching: event.on, turn: null, range: null };
      return [fresh, ...effects, { type: "speed", speed: 1 }];
    }
    case "start":
      if (flow.phase !== "idle") return [flow];
      return start({ ...flow, watching: Boolean(event.watching) }, event.clocked, event.from, event.move ?? "resume");
    case "stop":
      return stop(flow, event.reason, event.resumable);
    case "posed":
      return flow.phase === "holding" ? wait(flow, "posed", POSE_MADE) : [flow];
    case "jump":
      return flow.teaching ? [flow] : jump(flow, event.position);
    case "loop":
      if (flow.teaching) return [flow];
      return event.range ? jump({ ...flow, range: event.range }, event.range[0]) : [{ ...flow, range: null }];
    case "move":
      return flow.teaching && flow.phase !== "idle" ? ask(flow, event.move) : [flow];
    case "counted":
      return [enter(flow, "dancing")];
    case "ended":
      return ended(flow);
    case "waited":
      return waited(flow, event.gesturing);
    case "answered":
      if (flow.phase !== "asking" || event.turn.answers !== flow.pass) return [flow];
      return answered({ ...flow, poses: event.poses ?? [] }, event.turn);
    case "reported":
      return reported(flow, event.report);
  }
}

const enter = (flow: Flow, phase: Flow["phase"]): Flow => ({ ...flow, phase, serial: flow.serial + 1 });

function wait(flow: Flow, phase: Flow["phase"], seconds: number, ...first: Effect[]): Next {
  const waiting = enter(flow, phase);
  return [waiting, ...first, { type: "wait", seconds, serial: waiting.serial }];
}

function countIn(flow: Flow, from: number, ...first: Effect[]): Next {
  const counting = enter(flow, "counting");
  return [counting, ...first, { type: "countIn", from, serial: counting.serial }];
}

function ask(flow: Flow, move: Move, ...first: Effect[]): Next {
  const id = `move-${flow.serial}`;
  return [enter({ ...flow, pass: id }, "asking"), ...first, { type: "pause" }, { type: "ask", move, id }];
}

/** A lesson's pass is over. The server answers its lap with the next turn. */
function handIn(flow: Flow): Next {
  const id = flow.turn?.pass_id ?? null;
  return [enter({ ...flow, pass: id }, "asking"), { type: "pause" }, { type: "lap", id }];
}

function hold(flow: Flow, pose: number): Next {
  if (pose >= flow.poses.length) return handIn(flow);
  return wait({ ...flow, pose }, "holding", flow.watching ? POSE_SHOWN : POSE_WAIT, {
    type: "seek",
    position: flow.poses[pose],
  });
}

function start(flow: Flow, clocked: boolean, from: number, move: Move): Next {
  const begun = { ...flow, clocked: clocked || flow.teaching || flow.watching, laps: 0, pass: null, interruption: "" };
  if (flow.teaching) return ask(begun, move, { type: "beginTake" });
  return begun.clocked ? countIn(begun, from, { type: "beginTake" }) : [enter(begun, "dancing"), { type: "beginTake" }];
}

function stop(flow: Flow, reason = "", resumable = false): Next {
  // What stopped it may show itself only afterwards, as when the dancer's frames end because the server is going.
  if (flow.phase === "idle")
    return [reason && flow.resumable && flow.interruption ? { ...flow, interruption: reason, resumable } : flow];
  return [enter({ ...flow, interruption: reason, resumable }, "idle"), { type: "pause" }, { type: "endTake" }];
}

function jump(flow: Flow, position: number): Next {
  return flow.phase !== "idle" && flow.clocked ? countIn(flow, position) : [flow, { type: "seek", position }];
}

function ended(flow: Flow): Next {
  if (flow.phase === "screening") return handIn(flow);
  if (flow.phase !== "dancing") return [flow];
  if (flow.clocked) return wait(flow, "ending", LAST_FRAMES, { type: "pause" });
  const pass = `lap-${flow.serial}-${flow.laps}`;
  return [
    { ...flow, pass },
    { type: "lap", id: pass },
  ];
}

function waited(flow: Flow, gesturing: boolean): Next {
  const { phase, teaching, turn, range } = flow;
  if (phase === "resting" && teaching && turn) {
    if (gesturing) return wait(flow, "resting", 0.1);
    if (turn.step.clip) return [enter(flow, "screening")];
    if (turn.step.stage === "walk") return hold(flow, 0);
    // Whatever was danced of a pass that was cut short is no part of this one.
    return countIn(flow, turn.step.start, { type: "lap", id: null }, { type: "speed", speed: turn.step.speed });
  }
  if (phase === "holding" || phase === "posed") return hold(flow, flow.pose + 1);
  if (phase === "ending" && teaching) return handIn(flow);
  if (!range) return stop(flow);
  const pass = `lap-${flow.serial}`;
  if (phase === "ending") return wait({ ...flow, pass }, "reporting", BETWEEN_LAPS, { type: "lap", id: pass });
  return countIn(flow, range[0]);
}

function answered(flow: Flow, turn: LessonTurn): Next {
  const { step, correction } = turn;
  const told: Flow = { ...flow, turn, range: step.stage === "done" ? null : [step.start, step.end] };
  if (step.stage !== "done") return wait(told, "resting", correction ? LOOK : BREATHER, { type: "present", turn });
  const [stopped, ...effects] = stop(told);
  return [stopped, ...effects, { type: "present", turn }];
}

function reported(flow: Flow, report: Report): Next {
  if (flow.teaching || (report.lap && (flow.pass === null || report.lap_id !== flow.pass))) return [flow];
  if (report.lap)
    return [
      { ...flow, pass: null, laps: flow.laps + 1 },
      { type: "sumUp", report },
    ];
  // A take that was stopped before any dancing has nothing to say; one that looped is summed up by its last pass.
  const danced = report.phrases.length > 0 || report.faults.length > 0 || report.slow_seconds > 0;
  const looped = flow.clocked && flow.laps > 0;
  return danced && !looped && flow.phase === "idle" ? [flow, { type: "sumUp", report }] : [flow];
}
