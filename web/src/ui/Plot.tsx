import { useLayoutEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import { COLOURS } from "../stage/colours";
import { useSize } from "../stage/useSize";
import { useLatest } from "./hooks";

export const AXIS: uPlot.Axis = {
  stroke: COLOURS.quiet,
  font: "12px Inter, sans-serif",
  grid: { stroke: COLOURS.line, width: 1 },
  ticks: { show: false },
};

interface PlotProps {
  label: string;
  /** Read once, when the plot is made; give the plot a new `key` to change them. */
  options: Omit<uPlot.Options, "width" | "height">;
  data: uPlot.AlignedData;
}

/** A uPlot chart that fills its box. */
export function Plot({ label, options, data }: PlotProps) {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | null>(null);
  const first = useLatest({ options, data });
  const [width, height] = useSize(box);
  useLayoutEffect(() => {
    if (!width || !height) return;
    const made = new uPlot(
      { legend: { show: false }, ...first.current.options, width, height },
      first.current.data,
      box.current as HTMLElement,
    );
    plot.current = made;
    return () => {
      plot.current = null;
      made.destroy();
    };
  }, [width, height, first]);
  useLayoutEffect(() => plot.current?.setData(data), [data]);
  return <div ref={box} class="plot" role="img" aria-label={label} />;
}
