import assert from "node:assert/strict";
import { test } from "node:test";
import { BREATHER, IDLE, isScored, LOOK, next } from "../src/rehearse/flow.ts";

/** A flow that remembers its effects. */
function machine() {
  const run = { flow: IDLE, effects: [] };
  run.tell = (type, fields = {}) => {
    [run.flow, ...run.effects] = next(run.flow, { type, ...fields });
    return run.effects.map((effect) => effect.type);
  };
  run.now = (type, fields = {}) => run.tell(type, { serial: run.flow.serial, ...fields });
  run.answer = (turn, more = {}) => run.tell("answered", { turn: { ...turn, answers: run.flow.pass }, ...more });
  return run;
}

const turnOf = (stage, pass_id, more = {}) => ({
  step: { stage, name: "A", start: 4, end: 8, speed: 0.6 },
  correction: null,
  scored: !["watch", "walk"].includes(stage),
  pass_id,
  ...more,
});
const lapOf = (lap_id) => ({ report: { lap: true, lap_id, phrases: [{}], faults: [] } });

function dancing(stage, pass) {
  const run = machine();
  run.tell("teach", { on: true });
  run.tell("start", { clocked: false, from: 0 });
  run.answer(turnOf(stage, pass));
  run.now("waited");
  run.now("counted");
  return run;
}

test("a lesson resumes, rests, counts in at the step's speed, and ends the pass by its id", () => {
  const run = machine();
  run.tell("teach", { on: true });
  assert.deepEqual(run.tell("start", { clocked: false, from: 0 }), ["beginTake", "pause", "ask"]);
  assert.equal(run.effects[2].move, "resume");
  run.answer(turnOf("drill", "p1"));
  assert.equal(run.effects[1].seconds, BREATHER);
  assert.deepEqual(run.now("waited"), ["lap", "speed", "countIn"]);
  assert.deepEqual([run.effects[1].speed, run.effects[2].from], [0.6, 4]);
  run.now("counted");
  run.tell("ended");
  run.now("waited");
  assert.deepEqual(run.effects[1], { type: "lap", id: "p1" });
});

test("a report moves no lesson on, and nor does the turn for an earlier pass", () => {
  const run = dancing("drill", "p2");
  run.tell("ended");
  run.now("waited");
  assert.deepEqual(run.tell("reported", lapOf("p2")), []);
  assert.deepEqual(run.tell("answered", { turn: turnOf("join", "p3", { answers: "p1" }) }), []);
  assert.deepEqual(run.tell("answered", { turn: turnOf("join", "p3", { answers: "p2" }) }), ["present", "wait"]);
});

test("a pass is scored only if its turn says so, and ends with a lap all the same", () => {
  const run = dancing("watch", "p1");
  assert.equal(isScored(run.flow), false);
  run.tell("ended");
  assert.deepEqual(run.now("waited"), ["pause", "lap"]);
});

test("with no camera the music plays, whatever the pace, and nothing is scored", () => {
  const run = machine();
  assert.ok(run.tell("start", { clocked: false, watching: true, from: 0 }).includes("countIn"));
  assert.equal(isScored(run.flow), false);
});

test("of two skips, only the answer to the last is shown", () => {
  const run = dancing("drill", "p1");
  run.tell("move", { move: "skip" });
  const answers = run.flow.pass;
  run.tell("move", { move: "skip" });
  assert.deepEqual(run.tell("answered", { turn: turnOf("join", "p2", { answers }) }), []);
  run.answer(turnOf("memory", "p3", { correction: {} }));
  assert.deepEqual([run.flow.turn.pass_id, run.effects[1].seconds], ["p3", LOOK]);
});

test("a raised hand holds the rest", () => {
  const run = dancing("drill", "p1");
  run.tell("move", { move: "back" });
  run.answer(turnOf("drill", "p2"));
  assert.deepEqual(run.now("waited", { gesturing: true }), ["wait"]);
  assert.equal(run.flow.phase, "resting");
});

test("the take ends with the lesson", () => {
  const run = dancing("drill", "p1");
  run.tell("move", { move: "skip" });
  assert.deepEqual(run.answer(turnOf("done", "p2")), ["pause", "endTake", "present"]);
  assert.equal(run.flow.phase, "idle");
});

test("a loop goes round, and is summed up by its last pass", () => {
  const run = machine();
  run.tell("loop", { range: [4, 8] });
  run.tell("start", { clocked: true, from: 4 });
  run.now("counted");
  run.tell("ended");
  run.now("waited");
  assert.deepEqual(run.tell("reported", lapOf(run.effects[0].id)), ["sumUp"]);
  assert.deepEqual(run.now("waited"), ["countIn"]);
  run.tell("stop");
  assert.deepEqual(run.tell("reported", { report: { lap: false, phrases: [{}], faults: [] } }), []);
});

test("whatever happens, takes begin and end in turn, and nothing plays while idle", () => {
  let seed = 1;
  const pick = (choices) => {
    seed = (seed * 48271) % 2147483647;
    return choices[seed % choices.length];
  };
  const run = machine();
  const phases = new Set();
  let live = false;
  for (let n = 0; n < 20000; n++) {
    const common = ["counted", "waited", "waited", "answered", "ended", "reported", "start"];
    const type = pick([...common, ...common, pick(["teach", "stop", "jump", "loop", "move"])]);
    const awaited = { counted: "counting", answered: "asking" }[type];
    const waiting = ["resting", "ending", "reporting"].includes(run.flow.phase);
    const current = type === "waited" ? waiting : run.flow.phase === awaited;
    const effects = run.tell(type, {
      ...((awaited || type === "waited") && { serial: run.flow.serial - Number(!current) }),
      ...lapOf(pick([run.flow.pass, "old"])),
      turn: turnOf(pick(["watch", "drill", "drill", "done"]), `p${n}`, { answers: pick([run.flow.pass, "old"]) }),
      on: pick([true, false]),
      clocked: pick([true, false]),
      range: pick([null, [4, 8]]),
      move: "skip",
    });
    for (const effect of effects.filter((name) => name.endsWith("Take"))) {
      assert.equal(live, effect === "endTake");
      live = !live;
    }
    assert.equal(live, run.flow.phase !== "idle");
    assert.ok(live || !effects.includes("countIn"));
    phases.add(run.flow.phase);
  }
  assert.equal(phases.size, 7);
});

test("at one's own pace, stopping sums up the whole take even if the dance was finished on the way", () => {
  const run = machine();
  run.tell("start", { clocked: false, from: 0 });
  run.tell("ended");
  assert.deepEqual(run.tell("reported", lapOf(run.effects[0].id)), ["sumUp"]);
  run.tell("stop");
  assert.deepEqual(run.tell("reported", { report: { lap: false, phrases: [{}], faults: [] } }), ["sumUp"]);
});

test("a walk holds each pose until it is made or the wait is over", () => {
  const run = machine();
  run.tell("teach", { on: true });
  run.tell("start", { clocked: false, from: 0 });
  run.answer(turnOf("walk", "p1"), { poses: [4.5, 5.5] });
  run.now("waited");
  assert.deepEqual(run.effects[0], { type: "seek", position: 4.5 });
  const { serial } = run.flow;
  run.tell("posed");
  assert.deepEqual(run.tell("waited", { serial }), []);
  run.now("waited");
  assert.deepEqual(run.effects[0], { type: "seek", position: 5.5 });
  assert.deepEqual(run.now("waited"), ["pause", "lap"]);
});
