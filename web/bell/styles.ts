const CSS = `
:host {
  --accent: var(--belfry-accent, light-dark(#3b4fd0, #a3b1ff));
  --on-accent: var(--belfry-on-accent, light-dark(#fff, #12152b));
  --surface: var(--belfry-background, light-dark(#fff, #1c1e26));
  --text: var(--belfry-text, light-dark(#1b1d26, #ecedf2));
  --radius: var(--belfry-radius, 14px);
  --muted: color-mix(in srgb, var(--text) 70%, var(--surface));
  --line: color-mix(in srgb, var(--text) 12%, var(--surface));
  --wash: color-mix(in srgb, var(--accent) 7%, var(--surface));
  display: inline-block; position: relative; vertical-align: middle;
}
:host([hidden]), [hidden], p:empty, .choices:empty { display: none !important; }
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
.header { min-height: 56px; border-bottom: 1px solid var(--line); }
.footer { flex-wrap: wrap; border-top: 1px solid var(--line); }
h2 { overflow: hidden; font-size: 15px; font-weight: 650; text-overflow: ellipsis; white-space: nowrap; }
h3 { font-size: inherit; font-weight: 600; }
.scroller { overflow-y: auto; overscroll-behavior: contain; }

[part~="action"] { flex: none; max-width: 100%; min-height: 34px; padding: 0 12px; border-radius: calc(var(--radius) * .6); font-size: 13px; font-weight: 600; }
.primary { border: 1px solid transparent; background: var(--accent); color: var(--on-accent); }
.primary:hover { background: color-mix(in srgb, var(--accent) 88%, var(--text)); }
.plain { border: 1px solid color-mix(in srgb, var(--text) 22%, var(--surface)); }
.quiet { margin-inline: auto -8px; padding: 0 8px; color: var(--accent); }
.footer .quiet { color: var(--muted); font-weight: 500; }
.plain:hover, .quiet:hover { background: var(--wash); }
.more { display: block; margin: 0 auto 10px; }

ul { padding: 0; list-style: none; }
li { position: relative; padding-block: 12px; padding-inline: 16px 44px; overflow: hidden; }
li + li { border-top: 1px solid var(--line); }
li h3 { font-weight: 500; }
li p { margin-top: 2px; color: var(--muted); white-space: pre-line; }
[part~="unread"] { background: var(--wash); }
[part~="unread"] h3 { font-weight: 650; }
.meta { display: flex; flex-wrap: wrap; gap: 0 12px; margin-top: 6px; color: var(--muted); font-size: 12px; }
a { color: var(--accent); text-underline-offset: 2px; }
.mark { position: absolute; top: 6px; inset-inline-end: 6px; display: grid; place-items: center; width: 32px; height: 32px; border-radius: 50%; }
.mark::before { content: ""; border: 4px solid var(--accent); border-radius: 50%; }
.mark:hover { background: var(--line); }

.placeholder { display: grid; place-content: center; justify-items: center; gap: 14px; min-height: 220px; padding: 28px 32px; text-align: center; }
.placeholder svg { width: 48px; height: 48px; padding: 12px; border-radius: 50%; background: var(--wash); color: var(--accent); }
.placeholder p { margin-top: 4px; color: var(--muted); }
[data-state="failed"] svg { color: var(--muted); }
.choices { display: grid; gap: 8px; }
.problem { flex: none; padding: 10px 16px; background: light-dark(#fdf0ee, #3a2224); color: light-dark(#9c2418, #ffb9b0); font-size: 13px; }

@media (pointer: coarse) {
  [part~="action"] { min-height: 44px; }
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
