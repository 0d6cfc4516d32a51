/** The colours that canvases share with styles/base.css. Left and right differ for colour-blind eyes too. */
export const COLOURS = {
  left: "#5cc8ff",
  right: "#ffb259",
  trunk: "#dfe4ef",
  fault: "#ff4d7d",
  attention: "#fff06a",
  good: "#5fe0a8",
  ink: "#0b0e15",
  text: "#f3f5fa",
  quiet: "#9aa5bb",
  line: "#2a3245",
  star: "#b9a4ff",
  sharp: "#5fe0d2",
};

export const sideColour = (name: string): string =>
  name.startsWith("left") ? COLOURS.left : name.startsWith("right") ? COLOURS.right : COLOURS.trunk;
