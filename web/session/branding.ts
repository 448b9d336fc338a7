const meta = (name: string): string | undefined =>
  document.querySelector<HTMLMetaElement>(`meta[name="${name}"]`)?.content;

/** What the relayer wrote into the page from its config. */
export const branding = {
  name: meta("application-name") ?? "Belfry",
  logo: meta("brand-logo"),
  color: meta("brand-color"),
};
