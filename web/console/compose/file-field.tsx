import type { JSX } from "preact";
import { InputError } from "../../../sdk/recipients/input-error.ts";
import { UnclearColumnError } from "../../../sdk/recipients/layout.ts";
import { Button } from "../../ui/button.tsx";
import { Field } from "../../ui/field.tsx";
import { counted, messageOf, shortHex } from "../../ui/format.ts";
import { Notice } from "../../ui/notice.tsx";
import { FileButton } from "../parts/file-button.tsx";
import type { RecipientFile } from "./draft.ts";

const MOST_LINES = 5;

function Reading({ file, onColumn }: { file: RecipientFile; onColumn(column: number): void }): JSX.Element {
  const { source, list, error } = file;
  if (list) {
    const { recipients, duplicates, headings } = list;
    return (
      <Notice tone="success" title={`${counted(recipients.length, "account")} in ${source.name}`}>
        <p class="small mono">
          {recipients.slice(0, 3).map(shortHex).join(", ")}
          {recipients.length > 3 && " and more"}
        </p>
        {duplicates > 0 && <p class="small">{counted(duplicates, "duplicate")} left out.</p>}
        {headings.slice(0, MOST_LINES).map(({ line, text }) => (
          <p key={line} class="small truncate">
            Line {line} is skipped as a heading: <bdi>{text}</bdi>
          </p>
        ))}
      </Notice>
    );
  }
  if (error instanceof UnclearColumnError) {
    return (
      <Notice tone="warning" title={`Which column of ${source.name} has the recipients?`}>
        <div class="row columns-choice">
          {error.columns.map(({ number, heading }) => (
            <Button key={number} small onClick={() => onColumn(number)}>
              <bdi class="truncate">{heading ? `${number}. ${heading}` : `Column ${number}`}</bdi>
            </Button>
          ))}
        </div>
      </Notice>
    );
  }
  const lines = (error instanceof InputError && error.lines) || [];
  return (
    <Notice tone="danger" title={messageOf(error)}>
      {lines.slice(0, MOST_LINES).map(({ line, message }) => (
        <p key={line + message} class="small">
          Line {line}: {message}
        </p>
      ))}
      {lines.length > MOST_LINES && <p class="small">And {lines.length - MOST_LINES} more.</p>}
    </Notice>
  );
}

interface FileFieldProps {
  file: RecipientFile | undefined;
  error?: string;
  onChange(file: RecipientFile | undefined): void;
}

export function FileField({ file, error, onChange }: FileFieldProps): JSX.Element {
  async function read(source: File, column?: number): Promise<void> {
    try {
      // The CSV parser is as large as the rest of the console.
      const { readRecipientFile } = await import("./read-file.ts");
      onChange({ source, list: await readRecipientFile(source, column) });
    } catch (thrown) {
      onChange({ source, error: thrown });
    }
  }
  return (
    <Field label="File of addresses" hint="A CSV file or a plain list. It is read in your browser." error={error}>
      {(control) => (
        <div class="stack tight">
          {file && <Reading file={file} onColumn={(column) => read(file.source, column)} />}
          <div class="row">
            <FileButton {...control} onChoose={read}>
              {file ? "Replace file" : "Choose a file"}
            </FileButton>
            {file && (
              <Button variant="quiet" onClick={() => onChange(undefined)}>
                Remove file
              </Button>
            )}
          </div>
        </div>
      )}
    </Field>
  );
}
