import type { ChannelSetting } from "../../sdk/settings.ts";
import { element, setChildren, setText } from "./dom.ts";
import type { Say } from "./words.ts";

type Scaled = Exclude<ChannelSetting, { kind: "boolean" }>;

/** A slider's one number, or an end of a range. */
class Slider {
  readonly #name = element("span");
  readonly #input = element("input", { type: "range" });
  readonly #number = element("b", { "aria-hidden": "true" });
  readonly node = element("label", { class: "slider" }, this.#name, this.#input, this.#number);
  #dragging = false;

  /** `within` is where one end of a range must stop, so as not to pass the other. */
  show(
    name: string,
    setting: Scaled,
    value: number,
    within: [number, number],
    onChange: (value: number) => void,
  ): void {
    const { min, max, step } = setting;
    const input = this.#input;
    setText(this.#name, name);
    Object.assign(input, { min, max, step: step || "any" });
    const showNumber = (number: number): void => {
      input.valueAsNumber = number;
      setText(this.#number, String(number));
    };
    const chosen = (): number => Math.min(Math.max(input.valueAsNumber, within[0]), within[1]);
    if (!this.#dragging) showNumber(value);
    input.oninput = () => {
      this.#dragging = true;
      showNumber(chosen());
    };
    input.onchange = () => {
      this.#dragging = false;
      onChange(chosen());
    };
    // A thumb that is let go where it started fires no `change`.
    input.onblur = () => (this.#dragging = false);
  }
}

class Category {
  readonly #name = element("span", { dir: "auto" });
  readonly #switch = element("input", { type: "checkbox", role: "switch" });
  readonly #first = new Slider();
  readonly #second = new Slider();
  readonly node = element(
    "div",
    { class: "category", role: "group" },
    element("label", { class: "switch" }, this.#name, this.#switch),
    this.#first.node,
    this.#second.node,
  );

  show(name: string, setting: ChannelSetting, say: Say, onChange: (setting: ChannelSetting) => void): void {
    setText(this.#name, name);
    this.node.ariaLabel = name;
    this.#switch.checked = setting.enabled;
    this.#switch.onchange = () => onChange({ ...setting, enabled: this.#switch.checked });
    this.#first.node.hidden = setting.kind === "boolean" || !setting.enabled;
    this.#second.node.hidden = setting.kind !== "range" || !setting.enabled;
    if (setting.kind === "slider") {
      const { value, min, max } = setting;
      this.#first.show(say("atLeast"), setting, value, [min, max], (to) => onChange({ ...setting, value: to }));
    } else if (setting.kind === "range") {
      const { low, high, min, max } = setting;
      this.#first.show(say("from"), setting, low, [min, high], (to) => onChange({ ...setting, low: to }));
      this.#second.show(say("to"), setting, high, [low, max], (to) => onChange({ ...setting, high: to }));
    }
  }
}

/** A channel's settings. Each change is saved as it is made. */
export class CategoriesView {
  readonly #heading = element("h3");
  readonly #list = element("div");
  readonly node = element("section", { part: "categories" }, this.#heading, this.#list);
  #categories: Category[] = [];

  show(settings: ChannelSetting[], say: Say, onChange: (settings: ChannelSetting[]) => void): void {
    this.node.hidden = settings.length === 0;
    setText(this.#heading, say("categories"));
    this.#categories = settings.map((setting, index) => {
      const category = this.#categories[index] ?? new Category();
      const name = setting.description || say("category", { number: index + 1 });
      category.show(name, setting, say, (changed) => onChange(settings.with(index, changed)));
      return category;
    });
    setChildren(
      this.#list,
      this.#categories.map(({ node }) => node),
    );
  }
}
