const CSS = `
:host { display: inline-block; position: relative; vertical-align: middle; }
/* On the host itself, these would hide a page's own variables of the same names from its --belfry-* properties. */
:host > * {
  --accent: var(--belfry-accent, light-dark(#3b4fd0, #a3b1ff));
  --on-accent: var(--belfry-on-accent, light-dark(#fff, #12152b));
  --surface: var(--belfry-background, light-dark(#fff, #1c1e26));
  --text: var(--belfry-text, light-dark(#1b1d26, #ecedf2));
  --radius: var(--belfry-radius, 14px);
  --muted: color-mix(in srgb, var(--text) 70%, var(--surface));
  --line: color-mix(in srgb, var(--text) 12%, var(--surface));
  --danger: light-dark(#9c2418, #ffb9b0);
  --alarm: light-dark(#fde9e6, #3f2225);
  --edge-line: color-mix(in srgb, var(--text) 22%, var(--surface));
  --wash: color-mix(in srgb, var(--accent) 7%, var(--surface));
}
:host([hidden]), [hidden], p:empty, code:empty, .choices:empty, .others:empty, .buttons:empty { display: none !important; }
* { box-sizing: border-box; margin: 0; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
li:focus-visible, .scroller:focus-visible { outline-offset: -2px; }
button { padding: 0; border: 0; background: none; color: inherit; font: inherit; cursor: pointer; }
button[aria-disabled="true"] { opacity: .65; cursor: progress; }
svg { width: 24px; height: 24px; fill: none; stroke: currentColor; stroke-width: 1.7; stroke-linecap: round; stroke-linejoin: round; }
.unseen { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }

.bell { position: relative; display: grid; place-items: center; width: 44px; height: 44px; border-radius: 50%; }
.bell:hover, .bell:has(+ :popover-open) { background: color-mix(in srgb, currentColor 9%, transparent); }
.badge {
  position: absolute; top: 2px; left: 23px; min-width: 18px; padding: 0 5px; border-radius: 9px;
  background: var(--accent); color: var(--on-accent); font-size: 11px; font-weight: 700; line-height: 18px;
}

#panel {
  --width: min(384px, 100vw - 16px);
  inset: var(--offset) auto auto clamp(8px, var(--edge) - var(--width), 100vw - var(--width) - 8px);
  flex-direction: column; width: var(--width); max-height: min(560px, 100dvh - var(--offset) - 8px); padding: 0;
  overflow: hidden; border: 1px solid var(--line); border-radius: var(--radius); outline: none;
  background: var(--surface); color: var(--text); box-shadow: 0 2px 6px #0000000f, 0 16px 40px #00000024;
  font-size: 14px; font-weight: 400; line-height: 1.45; text-align: start; text-transform: none;
  white-space: normal; overflow-wrap: anywhere;
}
#panel:popover-open { display: flex; }
#panel.above { top: auto; bottom: var(--offset); }
.header, .footer { display: flex; flex: none; align-items: center; gap: 8px; padding: 10px 16px; }
.header { gap: 4px; min-height: 56px; border-bottom: 1px solid var(--line); }
.footer { flex-wrap: wrap; gap: 4px; padding: 8px; border-top: 1px solid var(--line); }
h2 { flex: 1; overflow: hidden; font-size: 15px; font-weight: 650; text-overflow: ellipsis; white-space: nowrap; }
h3 { font-size: inherit; font-weight: 600; }
.scroller { overflow-y: auto; overscroll-behavior: contain; }

[part~="action"] { flex: none; max-width: 100%; min-height: 34px; padding: 0 12px; border-radius: calc(var(--radius) * .6); font-size: 13px; font-weight: 600; }
.primary { border: 1px solid transparent; background: var(--accent); color: var(--on-accent); }
.primary:hover { background: color-mix(in srgb, var(--accent) 88%, var(--text)); }
.plain { border: 1px solid var(--edge-line); }
.quiet { padding: 0 8px; color: var(--accent); }
.footer .quiet { color: var(--muted); font-weight: 500; }
.footer .primary { margin-inline: 8px 4px; }
.last { margin-inline-start: auto; }
.plain:hover, .quiet:hover, .tool:hover { background: var(--wash); }
.link { min-height: 28px; padding: 0 4px; color: var(--accent); }
.link:hover { text-decoration: underline; text-underline-offset: 2px; }
.tool { display: grid; place-items: center; width: 34px; margin-inline-end: -8px; padding: 0; color: var(--muted); }
.tool svg { width: 20px; height: 20px; }
.back { margin-inline: -10px 0; }
.back:dir(rtl) { scale: -1 1; }
.more { display: block; margin: 0 auto 10px; }

ul { padding: 0; list-style: none; }
li { position: relative; padding-block: 12px; padding-inline: 16px 44px; overflow: hidden; }
li + li { border-top: 1px solid var(--line); }
li h3 { font-weight: 500; }
li p { margin-top: 2px; color: var(--muted); white-space: pre-line; }
[part~="unread"] { background: var(--wash); }
[part~="unread"] h3 { font-weight: 650; }
.meta { display: flex; flex-wrap: wrap; gap: 0 12px; margin-top: 6px; color: var(--muted); font-size: 12px; }
.urgent { padding: 0 6px; border-radius: 4px; background: var(--alarm); color: var(--danger); font-weight: 650; }
a { color: var(--accent); text-underline-offset: 2px; }
.mark { position: absolute; top: 6px; inset-inline-end: 6px; display: grid; place-items: center; width: 32px; height: 32px; border-radius: 50%; }
.mark::before { content: ""; border: 4px solid var(--accent); border-radius: 50%; }
.mark:hover { background: var(--line); }

.placeholder { display: grid; place-content: center; justify-items: center; gap: 14px; min-height: 220px; padding: 28px 32px; text-align: center; }
.placeholder svg { width: 48px; height: 48px; padding: 12px; border-radius: 50%; background: var(--wash); color: var(--accent); }
.placeholder p { margin-top: 4px; color: var(--muted); }
[data-state="failed"] svg { color: var(--muted); }
.choices { display: grid; gap: 8px; }
.problem { flex: none; padding: 10px 16px; background: var(--alarm); color: var(--danger); font-size: 13px; }
.hint { flex: none; padding: 10px 16px; background: var(--wash); font-size: 13px; }
.choices [part~="action"] { min-height: 40px; padding: 0 20px; font-size: 14px; }
.others { display: flex; flex-wrap: wrap; justify-content: center; align-items: center; gap: 0 2px; color: var(--muted); font-size: 13px; }

section { padding: 14px 16px; }
section:not([hidden]) + section { border-top: 1px solid var(--line); }
section p { color: var(--muted); font-size: 13px; }
section h3 { margin-bottom: 2px; }
.switch { display: flex; align-items: center; justify-content: space-between; gap: 12px; min-height: 38px; cursor: pointer; }
.switch input {
  appearance: none; flex: none; width: 36px; height: 20px; padding: 2px; border-radius: 10px; outline: 1px solid transparent;
  background: color-mix(in srgb, var(--text) 48%, var(--surface)); cursor: inherit;
}
.switch input::before { content: ""; display: block; width: 0; border: 8px solid var(--surface); border-radius: 50%; }
.switch input:checked { background: var(--accent); }
.switch input:checked::before { margin-inline-start: 16px; border-color: var(--on-accent); }
.switch input:focus-visible { outline: 2px solid var(--accent); }
.slider { display: flex; align-items: center; gap: 10px; min-height: 28px; color: var(--muted); font-size: 13px; }
.slider span { min-width: 3.8em; }
.slider input { flex: 1; min-width: 0; accent-color: var(--accent); }
.slider b { min-width: 36px; color: var(--text); font-weight: 600; font-variant-numeric: tabular-nums; text-align: end; }
.destination, .none { display: flex; align-items: center; gap: 4px; margin-top: 10px; }
.destination > div { flex: 1; min-width: 0; }
.destination b { font-weight: 500; }
.muted { margin-inline-end: -4px; color: var(--muted); font-weight: 500; }
.warning, section .warning { color: var(--danger); }
.buttons { display: flex; flex-wrap: wrap; gap: 6px; }
section > .buttons { margin-top: 12px; }
.adder { padding: 0 10px; }
.adder::before { content: "+"; margin-inline-end: 5px; color: var(--accent); }
form { display: grid; gap: 12px; margin-block: 8px 4px; }
form a { justify-self: start; font-weight: 600; }
form label { display: grid; gap: 4px; font-size: 13px; font-weight: 600; }
form input, code { padding: 7px 10px; border: 1px solid var(--edge-line); border-radius: calc(var(--radius) * .6); background: var(--surface); }
form input { width: 100%; color: inherit; font: inherit; font-size: 14px; font-weight: 400; outline-offset: -1px; }
code { background: var(--wash); font-size: 12px; user-select: all; }

@media (pointer: coarse) {
  [part~="action"] { min-height: 44px; }
  .tool { width: 44px; }
  .switch, .slider { min-height: 44px; }
  /* iOS zooms in on a field with smaller text. */
  form input { font-size: 16px; }
  .mark { top: 0; inset-inline-end: 0; width: 44px; height: 44px; }
}
@media (prefers-reduced-motion: no-preference) {
  [data-state="loading"] svg { animation: pulse .8s ease-in-out infinite alternate; }
  @keyframes pulse { to { opacity: .35; } }
}
`;

/** A constructed sheet is not an inline style, so a host's Content-Security-Policy has nothing to allow. */
export function styleSheet(): CSSStyleSheet {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(CSS);
  return sheet;
}
