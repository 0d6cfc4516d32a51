import "uplot/dist/uPlot.min.css";
import "./styles/base.css";
import "./styles/stage.css";
import "./styles/hud.css";
import "./styles/room.css";
import "./styles/pages.css";
import { render } from "preact";
import { Dancers } from "./dashboard/Dancers";
import { Find } from "./dashboard/Find";
import { Progress } from "./dashboard/Progress";
import { Review } from "./dashboard/Review";
import { Takes } from "./dashboard/Takes";
import { Home, Watch } from "./hud/Watch";
import { Editor } from "./library/Editor";
import { Library } from "./library/Library";
import { Rehearse } from "./rehearse/Rehearse";
import { link, type Route, useRoute } from "./ui/route";

const NAVIGATION = [
  ["watch", "Watch"],
  ["library", "Dances"],
  ["dancers", "Live"],
  ["takes", "Takes"],
  ["progress", "Progress"],
  ["find", "Find a move"],
];

function Page({ page, argument, query }: Route) {
  switch (page) {
    case "library":
      return argument ? <Editor id={argument} /> : <Library />;
    case "rehearse":
      return <Rehearse id={argument} query={query} />;
    case "dancers":
      return <Dancers />;
    case "takes":
      return argument ? <Review id={argument} query={query} /> : <Takes />;
    case "progress":
      return <Progress />;
    case "find":
      return <Find />;
    default:
      return argument ? <Watch dancer={argument} /> : <Home />;
  }
}

function App() {
  const route = useRoute();
  const section = { "": "watch", rehearse: "library" }[route.page] ?? route.page;
  return (
    <>
      <nav class="nav" aria-label="Pages">
        <span class="brand">
          <img src="/icon.svg" alt="" />
          coach
        </span>
        {NAVIGATION.map(([page, name]) => (
          <a key={page} href={link(page)} aria-current={page === section}>
            {name}
          </a>
        ))}
      </nav>
      <main>
        <Page key={`${route.page}/${route.argument}`} {...route} />
      </main>
      {/* Videos wait here while they play without being shown. */}
      <div class="wings" aria-hidden="true" />
    </>
  );
}

document.body.replaceChildren();
render(<App />, document.body);
