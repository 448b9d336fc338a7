import type { JSX } from "preact";
import type { Address } from "viem";
import type { LogEntry, LogFilters } from "../../../sdk/index.ts";
import { Field } from "../../ui/field.tsx";
import { Select } from "../../ui/form.tsx";
import { logLink } from "../links.ts";
import { AccountSearch } from "../parts/account-search.tsx";
import { SOURCES } from "./entry.ts";

const OUTCOMES: Record<LogEntry["outcome"], string> = {
  delivered: "Delivered",
  undelivered: "Pushed to nobody",
  failed: "With failures",
  sending: "Sending",
  deferred: "Held for a digest",
  scheduled: "Scheduled",
  "not-sent": "Refused or cancelled",
};
const TYPES: Record<NonNullable<LogEntry["type"]>, string> = {
  targeted: "One account",
  subset: "Several accounts",
  broadcast: "All subscribers",
};

/** A time as a `datetime-local` field holds it. */
function localTime(iso: string | undefined): string {
  const time = new Date(iso ?? "");
  return new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toJSON()?.slice(0, 16) ?? "";
}

export function Filters({
  channel,
  filters,
  isOwner,
}: {
  channel: Address;
  filters: LogFilters;
  isOwner: boolean;
}): JSX.Element {
  const set = (name: keyof LogFilters) => (value: string | undefined) =>
    location.assign(logLink(channel, { ...filters, [name]: value }));
  const select = (name: keyof LogFilters, label: string, options: Record<string, string>): JSX.Element => (
    <Select<string>
      label={label}
      name={name}
      value={filters[name] ?? ""}
      options={[["", "Any"], ...Object.entries(options)]}
      onChange={set(name)}
    />
  );
  return (
    <search class="stack log-search">
      {isOwner && (
        <AccountSearch
          key={filters.account}
          label="Why did an account not get it?"
          initial={filters.account}
          onSearch={set("account")}
        />
      )}
      <div class="log-filters">
        {select("outcome", "Outcome", OUTCOMES)}
        {select("source", "Source", SOURCES)}
        {select("type", "Sent to", TYPES)}
        <Field label="Before">
          {(control) => (
            <input
              {...control}
              type="datetime-local"
              name="before"
              max="9999-12-31T23:59"
              value={localTime(filters.before)}
              onChange={({ currentTarget: { value } }) => {
                // A year that is still being typed counts as one of the first century.
                if (!value.startsWith("0")) set("before")(new Date(value).toJSON());
              }}
            />
          )}
        </Field>
      </div>
      {Object.keys(filters).length > 0 && (
        <p class="small">
          <a href={logLink(channel)}>Clear filters</a>
        </p>
      )}
    </search>
  );
}
