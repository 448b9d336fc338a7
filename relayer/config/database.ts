export const DEFAULT_FOLDER = ".belfry/data";

export function isPostgresUrl(location: string): boolean {
  return /^postgres(ql)?:\/\//i.test(location);
}
