import { useCallback, useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { Teacher } from "../body/teacher";
import { readiness, SlowTracking, SourceView, useSource } from "../camera/SourceView";
import { tr, worded } from "../catalogue";
import { countAt, sureBeat } from "../counts";
import type { Guide } from "../hud/CueBand";
import { Hud } from "../hud/Hud";
import { praiseIn, Summary } from "../hud/Summary";
import { type Status, statusOf } from "../hud/status";
import { Timeline } from "../hud/Timeline";
import { LessonBanner, LessonControls, lessonStatus, limbOf, SpeechOffer, StillView } from "../lesson/LessonView";
import { Lesson } from "../lesson/lesson";
import { promptAt } from "../lesson/prompts";
import type { Attention, Feedback, Phrase, Report } from "../messages";
import { UsePhone } from "../phone/Pair";
import { choose, type Settings, useSettings } from "../settings";
import { attentionOn, limbOn, TeacherBody } from "../stage/bodies";
import { Screening } from "../stage/Screening";
import { useKeys, useLoaded, useOwned } from "../ui/hooks";
import { Pending, Select } from "../ui/parts";
import { link, toggleFullScreen } from "../ui/route";
import { visit } from "../visit";
import { jointName, leftOut, phraseName, shareDanced } from "../words";
import { SeatedQuestion, useAbility } from "./Ability";
import { Calibration } from "./Calibration";
import { Controls } from "./Controls";
import { useSpokenHelp } from "./handsFree";
import { Options } from "./Options";
import { Rehearsal } from "./rehearsal";
import { OTHER_LIMBS } from "./trouble";

const LAYOUTS: Array<[Settings["layout"], string]> = [
  ["side", tr("Side by side")],
  ["teacher", tr("Teacher only")],
  ["over", tr("Outline over me")],
];

/** The weakest phrase that was not good, or else the one that the first advice on the dancing is about. */
function toDrill(report: Report | null, phrases: Phrase[]): Phrase | undefined {
  const failed = report?.phrases.filter(({ good }) => good === false).toSorted((a, b) => a.score - b.score)[0];
  return failed ?? phrases[report?.practise.find(({ about }) => about)?.phrase ?? -1];
}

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
  return lesson;
}

function Room({ teacher, query }: { teacher: Teacher; query: URLSearchParams }) {
  const settings = useSettings();
  const [source, retry] = useSource();
  const rehearsal = useOwned(() => new Rehearsal(teacher, source), source);
  const [dialog, setDialog] = useState<"options" | "calibration" | null>(null);
  const [learning, setLearning] = useState(query.has("learn"));
  // In the address, so that a reload goes on with the lesson.
  useEffect(() => {
    if (learning !== location.hash.includes("learn="))
      history.replaceState(null, "", link("rehearse", teacher.detail.id, learning ? { learn: 1 } : {}));
  }, [learning, teacher]);
  const lesson = useLesson(rehearsal, learning);
  const { player, phase, summary, best } = rehearsal;
  const { feed } = source;
  const feedback = phase === "dancing" && rehearsal.judged ? feed.feedback : undefined;
  rehearsal.busy = dialog !== null;
  const ability = useAbility(feed.dancer, () => rehearsal.interrupt(OTHER_LIMBS));
  if (source.camera) source.camera.seated = Boolean(ability.ability?.seated);
  // Once it has been raised, the question stays until it is answered: they may have to come to the screen for that.
  const askSeated = useRef(false);
  askSeated.current ||= Boolean(feed.feedback?.seems_seated);

  useEffect(() => rehearsal.forgetSide(), [settings.danceMirror, settings.eitherSide]);
  useEffect(() => {
    const [from, to] = [Number(query.get("from")), Number(query.get("to"))];
    if (!(to > from)) return;
    const range = [from, Math.min(to, teacher.detail.duration)] as const;
    if (query.has("drill")) rehearsal.drill(range, query.get("drill") === "mirrored");
    else rehearsal.loop(range);
  }, [rehearsal, query, teacher]);

  const { mode, level, danceMirror, eitherSide, record } = settings;
  useEffect(() => rehearsal.checkSettings(), [mode, level, danceMirror, eitherSide, record]);

  const weakest = toDrill(summary, teacher.detail.phrases);
  const drill = () => {
    if (!weakest || !summary) return;
    rehearsal.drill([weakest.start, weakest.end], summary.mirrored);
    rehearsal.start();
  };
  const pick = useCallback((index: number, extend: boolean) => rehearsal.pick(index, extend), [rehearsal]);
  useKeys({
    " ": () => rehearsal.toggle(),
    arrowleft: () => (lesson ? rehearsal.tell({ type: "move", move: "back" }) : rehearsal.step(-1)),
    arrowright: () => (lesson ? rehearsal.tell({ type: "move", move: "skip" }) : rehearsal.step(1)),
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
      {tr("Drill {name}", { name: phraseName(weakest.name) })}
    </button>
  );
  const calibrate = () => {
    rehearsal.stop();
    rehearsal.steadyLag = false;
    setDialog("calibration");
  };
  const swapSides = () => {
    choose({ danceMirror: !rehearsal.mirrored });
    rehearsal.forgetSide();
    rehearsal.stop();
  };
  const status = (lesson && lessonStatus(rehearsal, lesson)) ?? statusFor(rehearsal, settings.handsFree);
  const waiting = phase === "idle" && !summary && !dialog && settings.speak;
  useSpokenHelp(waiting ? rehearsal.interruption || status.headline : "");
  const looping = phase !== "idle" && rehearsal.clocked;
  const still = lesson?.still;
  const shown = lesson?.teacherShown ?? true;
  const clip = phase === "screening" && rehearsal.turn?.step.clip;
  const goodPhrase = phase !== "idle" && !lesson ? feed.feedback?.good_phrase : feedback?.good_phrase;
  const ticked = teacher.detail.phrases[goodPhrase ?? -1];
  const sided = rehearsal.mirrored;
  const swapped = sided !== settings.danceMirror;
  return (
    <Hud
      feed={feed}
      room={{
        layout: still ? "side" : settings.layout,
        playing: phase !== "idle",
        panels: settings.panels,
        quiet: !feedback,
        showing: still ? "both" : phase === "idle" && source.camera && !source.blind ? "dancer" : "teacher",
      }}
      status={status}
      title={teacher.detail.name}
      clocked={rehearsal.clocked}
      guide={guideFor(rehearsal, lesson, feedback)}
      problem={player.problem || rehearsal.interruption}
      tools={
        <>
          {feedback?.cue?.kind === "mirror" && (
            <button type="button" class="primary" onClick={swapSides}>
              {tr("Swap sides")}
            </button>
          )}
          {rehearsal.steadyLag && (
            <button type="button" class="primary" onClick={calibrate}>
              {tr("Measure the delay")}
            </button>
          )}
          <Select label={tr("View")} value={settings.layout} options={LAYOUTS} set={(layout) => choose({ layout })} />
          <button type="button" onClick={() => setDialog("options")}>
            {tr("Options")}
          </button>
          {!visit.pupil && <UsePhone />}
          <button type="button" onClick={toggleFullScreen}>
            {tr("Full screen")}
          </button>
        </>
      }
      teacher={
        <div class="fading" style={{ opacity: Number(shown) }}>
          <TeacherBody
            teacher={teacher}
            position={player.position}
            attention={attentionOn(feedback?.attention ?? pathsOf(lesson), swapped)}
            lit={still ? limbOn(limbOf(lesson.fault), swapped) : null}
            mirror={settings.danceMirror}
            flip={settings.mirrorView}
            video={settings.teacherVideo ? player.video : null}
          />
          {clip && (
            <Screening
              {...teacher.footageOf(clip)}
              flip={clip.kind === "showing" && (settings.mirrorView !== settings.danceMirror) !== clip.mirrored}
              onEnd={() => rehearsal.tell({ type: "ended" })}
            />
          )}
        </div>
      }
      dancer={
        <>
          <SourceView
            source={source}
            retry={retry}
            teacher={teacher}
            ghost={settings.layout === "over" && shown ? teacher.ghost(player.position, sided) : null}
          />
          {still && (
            <div class="still">
              <StillView still={still} fault={lesson.fault} pointing={phase === "resting"} teacher={teacher} />
            </div>
          )}
          {ticked && <p class="clean">✓ {phraseName(ticked.name)}</p>}
          {rehearsal.pose.held > 0 && (
            <progress class="hold" aria-label={tr("Holding the starting pose")} value={rehearsal.pose.held} />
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
          {lesson && <LessonBanner lesson={lesson} rehearsal={rehearsal} />}
          {summary && looping && (phase === "counting" || !player.playing) && (
            <section class="pass" aria-label={tr("Last pass")}>
              <b>{summary.judged ? tr("{score} of 100", { score: Math.round(summary.score) }) : tr("Not judged")}</b>
              {best.beaten && <mark>{tr("Personal best")}</mark>}
              <span class="quiet">
                {shareDanced(summary)} {leftOut(summary)}
              </span>
              {summary.good && <b class="went-well">✓ {tr("Good")}</b>}
              <span>{worded(summary.practise[0]?.saying, praiseIn(summary)[0])}</span>
              {summary.phrases.length > 1 && drillButton}
            </section>
          )}
          {summary && !looping && (
            <Summary report={summary} best={best.beaten}>
              {rehearsal.takeId && phase === "idle" && (
                <a class="button" href={link("takes", rehearsal.takeId)}>
                  {tr("Review")}
                </a>
              )}
              <button type="button" onClick={() => rehearsal.dismiss()}>
                {tr("Close")}
              </button>
              {drillButton}
            </Summary>
          )}
        </>
      }
    >
      <SlowTracking camera={source.webcam} />
      {askSeated.current && <SeatedQuestion {...ability} />}
      {lesson && <SpeechOffer />}
      {lesson ? (
        <LessonControls rehearsal={rehearsal} onLeave={() => setLearning(false)} />
      ) : (
        <Controls rehearsal={rehearsal} onLearn={() => setLearning(true)} />
      )}
      {dialog === "options" && (
        <Options source={source} ability={ability} onCalibrate={calibrate} onClose={() => setDialog(null)} />
      )}
      {dialog === "calibration" && <Calibration source={source} onClose={() => setDialog(null)} />}
    </Hud>
  );
}

/** In a walk: the way from the pose that is held to the next, of the hands and whatever else leads there. */
function pathsOf(lesson: Lesson | null): Attention[] {
  const [held, next] = lesson?.held ?? [];
  if (!held || !next) return [];
  const joints = new Set([...next.joints, "left_wrist", "right_wrist"]);
  return [...joints].map((joint) => ({ joint, start: held.pose, peak: held.pose, end: next.pose }));
}

function guideFor(rehearsal: Rehearsal, lesson: Lesson | null, feedback?: Feedback): Guide {
  const { phase, music, teacher, player, watching, counts } = rehearsal;
  if (phase === "counting") return { count: music.count, countingIn: true };
  const wordy = watching && !lesson ? counts.filter(({ saying }) => saying) : [];
  const prompt = lesson?.prompt ?? promptAt(wordy, player.position, player.speed);
  const words = worded(prompt?.saying);
  if (phase !== "dancing") return { count: prompt?.number ?? null, words: phase === "posed" ? `✓ ${words}` : words };
  const beat = sureBeat(teacher.detail.beat);
  const coming = feedback?.attention.find(({ start }) => start > (feedback.due ?? feedback.position ?? 0));
  const next =
    coming && !lesson && feedback?.mirrored !== null ? tr("Next: {joint}", { joint: jointName(coming.joint) }) : "";
  return { count: beat && countAt(beat, player.position).count, words, next };
}

function statusFor({ source, phase, player, clocked, watching }: Rehearsal, handsFree: boolean): Status {
  const status = statusOf(source.feed);
  if (watching) return { name: "waiting", label: tr("Not scored"), headline: "" };
  if (source.blind)
    return { name: "waiting", label: tr("No camera"), headline: tr("Press Start to dance along, with no score") };
  if (source.feed.connection !== "open") return status;
  if (phase === "counting" || phase === "resting") return { name: "waiting", label: tr("Get ready"), headline: "" };
  if (phase === "dancing") return source.feed.take?.start.reference ? status : { ...status, headline: "" };
  const help =
    readiness(source) ||
    (source.ready && source.empty ? tr("Step into view") : "") ||
    (handsFree && clocked && player.needsClick ? tr("Click anywhere once to allow the music") : "");
  return {
    name: "waiting",
    label: source.ready ? tr("Ready") : tr("Waiting"),
    headline: help || (handsFree ? tr("Hold both hands up to start") : tr("Press Start when you're ready")),
  };
}
