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

export function toggleFullScreen(): void {
  const change = document.fullscreenElement
    ? document.exitFullscreen()
    : document.documentElement.requestFullscreen?.();
  change?.catch(() => {}); // a browser that refuses has told the user itself
}
