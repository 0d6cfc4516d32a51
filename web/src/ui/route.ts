/** Pages are named by the address's fragment: #/page/argument?query. */

import { useEffect, useState } from "preact/hooks";

export interface Route {
  page: string;
  argument: string;
  query: URLSearchParams;
}

function current(): Route {
  const [path, query] = location.hash.replace(/^#\/?/, "").split("?");
  const [page, argument = ""] = path.split("/");
  try {
    return { page, argument: decodeURIComponent(argument), query: new URLSearchParams(query) };
  } catch {
    return { page, argument, query: new URLSearchParams(query) };
  }
}

export function useRoute(): Route {
  const [route, setRoute] = useState(current);
  useEffect(() => {
    const changed = () => setRoute(current());
    window.addEventListener("hashchange", changed);
    changed();
    return () => window.removeEventListener("hashchange", changed);
  }, []);
  return route;
}

export function link(page: string, argument = "", query: Record<string, string | number> = {}): string {
  const search = new URLSearchParams(Object.entries(query).map(([name, value]) => [name, String(value)])).toString();
  return `#/${page}${argument && `/${encodeURIComponent(argument)}`}${search && `?${search}`}`;
}

export function go(address: string): void {
  location.hash = address;
}

/** Changes some of the address's query, so that a reload and Back keep a choice. An empty value takes its name out. */
export function amend(changes: Record<string, string | number>): void {
  const { page, argument, query } = current();
  const kept = Object.entries({ ...Object.fromEntries(query), ...changes }).filter(([, value]) => value !== "");
  go(link(page, argument, Object.fromEntries(kept)));
}

/** An iPhone has no full screen for a page. There the page gives up its own menu, which is all that it can do. */
export function toggleFullScreen(): void {
  const page = document.documentElement;
  if (!document.fullscreenEnabled) {
    page.classList.toggle("filled");
    window.addEventListener("hashchange", () => page.classList.remove("filled"), { once: true });
    return;
  }
  const change = document.fullscreenElement ? document.exitFullscreen() : page.requestFullscreen();
  change.catch(() => {}); // a browser that refuses has told the user itself
}
