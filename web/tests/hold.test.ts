import assert from "node:assert/strict";
import { test } from "node:test";
import { Hold } from "../src/rehearse/hold.ts";

/** The times at which a pose counts, for one that is out at 0 and then in at each of `times`. */
function counted(times) {
  const hold = new Hold();
  hold.count(false, 0);
  return times.filter((time) => hold.count(true, time));
}

test("a pose counts once, after a second and a half, on a quick camera or a slow one", () => {
  for (const rate of [30, 12, 2]) {
    const times = counted(Array.from({ length: 6 * rate }, (_, frame) => (frame + 1) / rate));
    assert.equal(times.length, 1);
    assert.ok(times[0] >= 1.5 && times[0] <= 1.6, `${times[0]} at ${rate} frames a second`);
  }
});

test("a pose that is passed through just after a lost connection does not count", () => {
  assert.deepEqual(counted([8, 8.1, 8.2, 8.3]), []);
});
