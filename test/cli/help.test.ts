import assert from "node:assert/strict";
import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Command } from "commander";
import { HELP } from "../../cli/help/commands.ts";
import { fullName } from "../../cli/help/text.ts";
import { createProgram } from "../../cli/program.ts";

const walk = (command) => [command, ...command.commands.flatMap(walk)];

function helpOf(command) {
  let text = "";
  command.configureOutput({ writeOut: (part) => (text += part) }).outputHelp();
  return text;
}

/** The arguments that a shell would pass, with a hash for `$TRANSACTION` and an address for any other variable. */
function argumentsOf(example) {
  const line = example.replace(/\$\w+/g, (name) => `0x${"1".repeat(name === "$TRANSACTION" ? 64 : 40)}`);
  return [...line.matchAll(/"([^"]*)"|\S+/g)].map(([word, quoted]) => quoted ?? word).slice(1);
}

test("every command's help has examples, which its own options accept", (t) => {
  // Only the parsing is real. Hooks and actions would look for a relayer.
  let reached = "";
  const { action } = Command.prototype;
  t.mock.method(Command.prototype, "hook", function () {
    return this;
  });
  t.mock.method(Command.prototype, "action", function () {
    return action.call(this, () => {
      reached = fullName(this);
    });
  });

  const commands = walk(createProgram());
  assert.deepEqual(commands.map(fullName).sort(), Object.keys(HELP).sort());
  for (const command of commands) {
    const examples = helpOf(command).match(/(?<=^ {2})belfry .*/gm);
    assert.ok(examples, `${fullName(command)} has no example`);
    for (const example of examples) {
      reached = "";
      createProgram().parse(argumentsOf(example), { from: "user" });
      assert.ok(`${reached} `.startsWith(`${fullName(command)} `), `${example} runs "${reached}"`);
    }
  }
});

test("the help names every variable that the source reads, and no other", () => {
  const root = join(import.meta.dirname, "../..");
  const source = globSync("{cli,relayer}/**/*.ts", { cwd: root, exclude: ["cli/help/*"] })
    .map((file) => readFileSync(join(root, file), "utf8"))
    .join("\n");
  const read = source.match(/(?<=\benv\.|")(BELFRY|DEPLOYER)_[A-Z_]*[A-Z](?="|\))/g);
  const sections = walk(createProgram()).map((command) => helpOf(command).split("Environment variables")[1]);
  const named = sections.join("").match(/\b(BELFRY|DEPLOYER)_[A-Z_]*[A-Z]\b/g);
  assert.deepEqual(new Set(named), new Set(read));
});
