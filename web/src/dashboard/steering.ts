import { Line } from "../api";
import { worded } from "../catalogue";
import type { Feed } from "../hud/feed";
import type { Start } from "../messages";

const lines = new Map<string, Line>();

/** Starts a bridge's take that goes on while this tab shows other pages, and ends when the tab has gone. */
export function startForTab(feed: Feed, start: Start): void {
  const line: Line = new Line(`feedback/${encodeURIComponent(feed.dancer)}?takes=owned`, {
    open: () => line.send(start),
    close: () => line.close(),
    message: (data) => {
      const message = JSON.parse(data);
      if (message.type === "error") feed.refuse(worded(message.saying, message.message));
    },
  });
  lines.get(feed.dancer)?.close();
  lines.set(feed.dancer, line);
}
