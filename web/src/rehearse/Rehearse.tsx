import { useCallback, useEffect, useLayoutEffect, useMemo, useState } from "preact/hooks";
import { Teacher } from "../body/teacher";
import { readiness, SlowTracking, SourceView, useSource } from "../camera/SourceView";
import { countAt, sureBeat } from "../counts";
import { Hud } from "../hud/Hud";
import { Summary } from "../hud/Summary";
import { type Status, statusOf } from "../hud/status";
import { Timeline } from "../hud/Timeline";
import { LessonBanner, LessonControls, lessonStatus, StillView } from "../lesson/LessonView";
import { Lesson } from "../lesson/lesson";
import type { PhraseScores, Report } from "../messages";
import { choose, type Settings, useSettings } from "../settings";
import { attentionOn, TeacherBody } from "../stage/bodies";
import { useKeys, useLoaded, useObserved, useOwned } from "../ui/hooks";
import { Pending, Select } from "../ui/parts";
import { link, toggleFullScreen } from "../ui/route";
import { jointName, phraseName, shareDanced } from "../words";
import { Calibration } from "./Calibration";
import { Controls } from "./Controls";
import { Options } from "./Options";
import { Rehearsal } from "./rehearsal";

/** A drill starts no faster than this. */
const DRILL_SPEED = 0.75;

const LAYOUTS: Array<[Settings["layout"], string]> = [
  ["side", "Side by side"],
  ["teacher", "Teacher only"],
  ["over", "Outline over me"],
];

const weakestOf = (report: Report | null): PhraseScores | undefined =>
  report?.phrases.toSorted((a, b) => a.score - b.score)[0];

export function Rehearse({ id, query }: { id: string; query: URLSearchParams }) {
  const { value: teacher, error } = useLoaded(() => Teacher.load(id), id);
  useMemo(() => query.has("bridge") && choose({ bridge: query.get("bridge") ?? "" }), [query]);
  return teacher ? <Room teacher={teacher} query={query} /> : <Pending error={error} />;
}

function useLesson(rehearsal: Rehearsal, wanted: boolean): Lesson | null {
  const [lesson, setLesson] = useState<Lesson | null>(null);
  useLayoutEffect(() => {
    const made = wanted ? new Lesson(rehearsal) : null;
    setLesson(made);
    return () => made?.close();
  }, [rehearsal, wanted]);
  useObserved(lesson);
  return lesson;
}

function Room({ teacher, query }: { teacher: Teacher; query: URLSearchParams }) {
  const settings = useSettings();
  const [source, retry] = useSource();
  const rehearsal = useOwned(() => new Rehearsal(teacher, source), source);
  const [dialog, setDialog] = useState<"options" | "calibration" | null>(null);
  const [learning, setLearning] = useState(query.has("learn"));
  const lesson = useLesson(rehearsal, learning);
  const { player, phase, summary, praise } = rehearsal;
  const { feed } = source;
  const feedback = phase === "dancing" && rehearsal.judged ? feed.feedback : undefined;
  rehearsal.busy = dialog !== null;

  useEffect(() => {
    const [from, to] = [Number(query.get("from")), Number(query.get("to"))];
    if (to > from) rehearsal.loop([from, Math.min(to, teacher.detail.duration)]);
  }, [rehearsal, query, teacher]);

  const { mode, level, danceMirror, eitherSide, record } = settings;
  useEffect(() => rehearsal.checkSettings(), [mode, level, danceMirror, eitherSide, record]);

  const weakest = weakestOf(summary);
  const drill = () => {
    if (!weakest) return;
    rehearsal.stop();
    choose({ mode: "clock" });
    rehearsal.setSpeed(Math.min(player.speed, DRILL_SPEED));
    rehearsal.loop([weakest.start, weakest.end]);
    rehearsal.start();
  };
  const pick = useCallback((index: number, extend: boolean) => rehearsal.pick(index, extend), [rehearsal]);
  useKeys({
    " ": () => rehearsal.toggle(),
    arrowleft: () => (lesson ? lesson.move("back") : rehearsal.step(-1)),
    arrowright: () => (lesson ? lesson.move("skip") : rehearsal.step(1)),
    arrowup: () => rehearsal.setSpeed(player.speed + 0.05),
    arrowdown: () => rehearsal.setSpeed(player.speed - 0.05),
    escape: () => rehearsal.dismiss(),
    l: () => lesson || rehearsal.toggleLoop(),
    v: () =>
      choose({ layout: LAYOUTS[(LAYOUTS.findIndex(([name]) => name === settings.layout) + 1) % LAYOUTS.length][0] }),
    p: () => choose({ panels: !settings.panels }),
    d: drill,
    m: () => choose({ mirrorView: !settings.mirrorView }),
    f: toggleFullScreen,
    o: () => setDialog("options"),
  });

  const drillButton = weakest && (
    <button type="button" class="primary" onClick={drill}>
      Drill {phraseName(weakest.name)}
    </button>
  );
  const calibrate = () => {
    rehearsal.stop();
    rehearsal.steadyLag = false;
    setDialog("calibration");
  };
  const looping = phase !== "idle" && rehearsal.clocked;
  const still = lesson?.still;
  const shown = lesson?.teacherShown ?? 1;
  const beat = sureBeat(teacher.detail.beat);
  const coming = feedback?.attention.find(({ start }) => start > (feedback.due ?? feedback.position ?? 0));
  const sided = feedback?.mirrored ?? settings.danceMirror;
  return (
    <Hud
      feed={feed}
      room={{
        layout: still ? "side" : settings.layout,
        playing: phase !== "idle",
        panels: settings.panels,
        quiet: !feedback,
      }}
      status={(lesson && lessonStatus(lesson, rehearsal)) ?? statusFor(rehearsal, settings.handsFree)}
      title={teacher.detail.name}
      clocked={rehearsal.clocked}
      problem={lesson?.problem || player.problem || rehearsal.interruption}
      tools={
        <>
          {feedback?.cue?.kind === "mirror" && (
            <button type="button" class="primary" onClick={() => choose({ danceMirror: !settings.danceMirror })}>
              Swap sides
            </button>
          )}
          {rehearsal.steadyLag && (
            <button type="button" class="primary" onClick={calibrate}>
              Measure the delay
            </button>
          )}
          <Select label="View" value={settings.layout} options={LAYOUTS} set={(layout) => choose({ layout })} />
          <button type="button" onClick={() => setDialog("options")}>
            Options
          </button>
          <button type="button" onClick={toggleFullScreen}>
            Full screen
          </button>
        </>
      }
      teacher={
        <div class="fading" style={{ opacity: shown }}>
          <TeacherBody
            teacher={teacher}
            position={player.position}
            attention={attentionOn(feedback, settings.danceMirror)}
            mirror={settings.danceMirror}
            flip={settings.mirrorView}
            video={settings.teacherVideo ? player.video : null}
          />
        </div>
      }
      dancer={
        <>
          <SourceView
            source={source}
            retry={retry}
            teacher={teacher}
            ghost={settings.layout === "over" && shown > 0.5 ? teacher.ghost(player.position, sided) : null}
          />
          {still && (
            <div class="still">
              <StillView still={still} teacher={teacher} />
            </div>
          )}
          {rehearsal.pose.held > 0 && (
            <progress class="hold" aria-label="Holding the starting pose" value={rehearsal.pose.held} />
          )}
        </>
      }
      timeline={
        <Timeline
          detail={teacher.detail}
          position={player.position}
          range={rehearsal.clocked ? rehearsal.range : null}
          onPhrase={lesson ? undefined : pick}
        />
      }
      overlay={
        <>
          {phase === "counting" && rehearsal.count > 0 && <div class="count-in">{rehearsal.count}</div>}
          {phase === "dancing" && (
            <div class="guide">
              {beat && <b class="count">{countAt(beat, player.position).count}</b>}
              {coming && shown > 0.5 && feedback?.mirrored !== null && <span>Next: {jointName(coming.joint)}</span>}
            </div>
          )}
          {praise.clean && <p class="clean">✓ {phraseName(praise.clean)}</p>}
          {lesson && <LessonBanner lesson={lesson} rehearsal={rehearsal} />}
          {summary && looping && (phase === "counting" || !player.playing) && (
            <section class="pass" aria-label="Last pass">
              <b>{Math.round(summary.score)} of 100</b>
              {praise.best && <mark>Personal best</mark>}
              <span class="quiet">{shareDanced(summary)}</span>
              <span>{summary.practise[0]?.text ?? summary.went_well[0] ?? "Clean pass."}</span>
              {summary.phrases.length > 1 && drillButton}
            </section>
          )}
          {summary && !looping && (
            <Summary report={summary} best={praise.best}>
              {rehearsal.takeId && phase === "idle" && (
                <a class="button" href={link("takes", rehearsal.takeId)}>
                  Review
                </a>
              )}
              <button type="button" onClick={() => rehearsal.dismiss()}>
                Close
              </button>
              {drillButton}
            </Summary>
          )}
        </>
      }
    >
      <SlowTracking camera={source.camera} />
      {lesson ? (
        <LessonControls lesson={lesson} rehearsal={rehearsal} onLeave={() => setLearning(false)} />
      ) : (
        <Controls rehearsal={rehearsal} onLearn={() => setLearning(true)} />
      )}
      {dialog === "options" && <Options source={source} onCalibrate={calibrate} onClose={() => setDialog(null)} />}
      {dialog === "calibration" && <Calibration source={source} onClose={() => setDialog(null)} />}
    </Hud>
  );
}

function statusFor({ source, phase, player, clocked }: Rehearsal, handsFree: boolean): Status {
  const status = statusOf(source.feed);
  if (source.feed.connection !== "open") return status;
  if (phase === "counting" || phase === "resting") return { name: "waiting", label: "Get ready", headline: "" };
  if (phase === "dancing") return source.feed.take?.start.reference ? status : { ...status, headline: "" };
  const help =
    readiness(source) || (handsFree && clocked && player.needsClick ? "Click anywhere once to allow the music" : "");
  return {
    name: "waiting",
    label: source.ready ? "Ready" : "Waiting",
    headline: help || (handsFree ? "Hold both hands up to start" : "Press Start when you're ready"),
  };
}
