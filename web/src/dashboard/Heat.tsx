import type { ComponentChildren } from "preact";

interface Scale {
  /** How bad a value is, from 0 to 1. */
  badness(value: number): number;
  unit?: string;
}

interface HeatProps extends Scale {
  label: string;
  columns: ComponentChildren[];
  /** A row may have a scale of its own. */
  rows: Array<{ key: string; name: ComponentChildren; values: Array<number | null> } & Partial<Scale>>;
}

/** A table of numbers, each also shaded by how much it needs work. */
export function Heat({ label, columns, rows, ...scale }: HeatProps) {
  return (
    <div class="scroll">
      <table class="heat" aria-label={label}>
        <thead>
          <tr>
            <td />
            {columns.map((name, n) => (
              <th key={n} scope="col">
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ key, name, values, badness = scale.badness, unit = scale.unit ?? "" }) => (
            <tr key={key}>
              <th scope="row">{name}</th>
              {values.map((value, n) => (
                // A cell is its column.
                <td key={n} style={{ "--bad": String(value === null ? 0 : Math.min(Math.max(badness(value), 0), 1)) }}>
                  {value === null ? "–" : `${Math.round(value)}${unit}`}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
