import type { ComponentChildren, JSX } from "preact";

interface TableProps {
  /** Also a class, for the widths of its columns and its layout on a phone. */
  name: string;
  label: string;
  columns: string[];
  children: ComponentChildren;
}

export function Table({ name, label, columns, children }: TableProps): JSX.Element {
  return (
    <div class="card table-card">
      <table class={`data-table ${name}`} aria-label={label}>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column} scope="col">
                {column}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}
