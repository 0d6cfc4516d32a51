import { Line } from "../api";
import { decodeJoints, type Joints } from "../body/joints";
import { worded } from "../catalogue";
import type {
  Clock,
  Feedback,
  Lap,
  LessonMove,
  LessonTurn,
  Report,
  Start,
  Stop,
  TakeStatus,
  Watched,
} from "../messages";
import { Observable } from "../ui/hooks";

/** Seconds of d* and d#, and of movement, that are kept. */
export const HISTORY = 10;
/** Milliseconds without a frame before the dancer counts as out of touch. */
const SILENCE = 2000;

export interface Moment {
  feedback: Feedback;
  joints: Joints;
  /** Seconds on this page's clock. */
  arrived: number;
}

/** All that the server has said lately about one dancer. */
export class Feed extends Observable {
  connection: "connecting" | "open" | "closed" = "connecting";
  take: TakeStatus | null = null;
  /** The newest frames, oldest first. */
  history: Moment[] = [];
  report: Report | null = null;
  refusal = "";
  silent = false;
  /** How many takes have begun since we connected. */
  takes = 0;
  /** Called for every frame, report and turn, even while the page is hidden and draws nothing. */
  onMoment: (moment: Moment) => void = () => {};
  onReport: (report: Report) => void = () => {};
  onTurn: (turn: LessonTurn) => void = () => {};
  private readonly line: Line;
  private watchdog = 0;

  constructor(readonly dancer: string) {
    super();
    this.line = new Line(`feedback/${encodeURIComponent(dancer)}?detail=full&takes=owned`, {
      open: () => this.change({ connection: "open", take: null, history: [], refusal: "" }),
      close: () => this.change({ connection: "closed" }),
      message: (data) => this.receive(JSON.parse(data)),
    });
  }

  get latest(): Moment | undefined {
    return this.history.at(-1);
  }

  /** The present feedback, or undefined if what we last heard no longer holds. */
  get feedback(): Feedback | undefined {
    return this.connection === "open" && this.take?.live && !this.silent ? this.latest?.feedback : undefined;
  }

  /** Directs the take of a dancer whose frames come from elsewhere. A take started here ends with this feed. */
  steer(message: Start | Clock | Lap | LessonMove | Stop): void {
    this.line.send(message);
  }

  /** Shows why the server refused a message. */
  refuse(refusal: string): void {
    this.change({ refusal });
  }

  close(): void {
    clearTimeout(this.watchdog);
    this.line.close();
  }

  private change(fields: Partial<Feed>): void {
    Object.assign(this, fields);
    this.notify();
  }

  private receive(message: Watched): void {
    if (message.type === "view") {
      const moment = {
        feedback: message.feedback,
        joints: decodeJoints(message.joints),
        arrived: performance.now() / 1000,
      };
      const now = moment.feedback.t ?? 0;
      const stale = (old: Moment) => !(Math.abs(now - (old.feedback.t ?? 0)) <= HISTORY);
      while (this.history.length && (stale(this.history[0]) || this.history.length > 3000)) this.history.shift();
      this.history.push(moment);
      clearTimeout(this.watchdog);
      this.watchdog = window.setTimeout(() => this.change({ silent: true }), SILENCE);
      this.change({ silent: false });
      this.onMoment(moment);
    } else if (message.type === "take") {
      const began = message.live && !this.take?.live;
      this.change({ take: message, ...(began && { history: [], refusal: "", silent: false, takes: this.takes + 1 }) });
      if (began && message.start.reference) this.change({ report: null });
    } else if (message.type === "report") {
      this.change({ report: message });
      this.onReport(message);
    } else if (message.type === "turn") {
      this.onTurn(message);
    } else {
      this.refuse(worded(message.saying, message.message));
    }
  }
}
