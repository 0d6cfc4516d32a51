import { access } from "./api";
import { tr } from "./catalogue";
import { deleteFilmsOfDeletedTakes } from "./films/films";
import "uplot/dist/uPlot.min.css";
import "./styles/typeface.css";
import "./styles/base.css";
import "./styles/stage.css";
import "./styles/hud.css";
import "./styles/room.css";
import "./styles/pages.css";
import "./styles/review.css";
import "./styles/class.css";
import "./styles/groups.css";
import "./styles/sheet.css";
import { render } from "preact";
import { ClassPage } from "./class/Class";
import { Dancers } from "./dashboard/Dancers";
import { Find } from "./dashboard/Find";
import { Progress } from "./dashboard/Progress";
import { Review } from "./dashboard/Review";
import { Takes } from "./dashboard/Takes";
import { GroupFilm } from "./groups/GroupFilm";
import { Groups } from "./groups/Groups";
import { Home, WatchAnyone } from "./hud/Home";
import { Watch } from "./hud/Watch";
import { Editor } from "./library/Editor";
import { Library } from "./library/Library";
import { SetDances } from "./library/SetDances";
import { Sheet } from "./library/Sheet";
import { Listening } from "./phone/Pair";
import { Rehearse } from "./rehearse/Rehearse";
import { useObserved } from "./ui/hooks";
import { Locked } from "./ui/Locked";
import { link, type Route, useRoute } from "./ui/route";
import { visit } from "./visit";

const NAVIGATION = [
  ["library", tr("Dances")],
  ["dancers", tr("Live")],
  ["groups", tr("Groups")],
  ["takes", tr("Takes")],
  ["progress", tr("Progress")],
];

/** The entry of the menu that a page belongs to, where that is not Dances. */
const SECTIONS: Record<string, string> = {
  dancers: "dancers",
  watch: "dancers",
  groups: "groups",
  takes: "takes",
  progress: "progress",
};

/** Beside the list of dances. The server would refuse all that any other page asks for. */
const PUPILS_PAGES = ["rehearse", "sheet", "takes", "progress"];

function Page({ page, argument, query }: Route) {
  if (visit.pupil && !PUPILS_PAGES.includes(page)) return <SetDances />;
  switch (page) {
    case "library":
      return argument ? <Editor id={argument} /> : <Library />;
    case "rehearse":
      return <Rehearse id={argument} query={query} />;
    case "sheet":
      return <Sheet id={argument} query={query} />;
    case "class":
      return <ClassPage id={argument} />;
    case "groups":
      return argument ? <GroupFilm id={argument} /> : <Groups />;
    case "dancers":
      return <Dancers />;
    case "takes":
      return argument ? <Review id={argument} query={query} /> : <Takes query={query} />;
    case "progress":
      return <Progress query={query} />;
    case "find":
      return <Find />;
    case "watch":
      return argument ? <Watch dancer={argument} /> : <WatchAnyone />;
    default:
      return <Home />;
  }
}

function App() {
  const route = useRoute();
  useObserved(access);
  const section = SECTIONS[route.page] ?? "library";
  const entries = NAVIGATION.filter(([page]) => !visit.pupil || page === "library" || PUPILS_PAGES.includes(page));
  return (
    <>
      <nav class="nav" aria-label={tr("Pages")}>
        <span class="brand">
          <img src="/icon.svg" alt="" />
          coach
        </span>
        {entries.map(([page, name]) => (
          <a key={page} href={link(page)} aria-current={page === section}>
            {name}
          </a>
        ))}
        {visit.pupil && <span class="quiet visitor">{visit.pupil}</span>}
      </nav>
      <Listening />
      <main>{access.refused ? <Locked /> : <Page key={`${route.page}/${route.argument}`} {...route} />}</main>
      {/* Videos wait here while they play without being shown. */}
      <div class="wings" aria-hidden="true" />
    </>
  );
}

document.body.replaceChildren();
render(<App />, document.body);
deleteFilmsOfDeletedTakes().catch(() => {}); // the server is away, so it is done on the next visit
