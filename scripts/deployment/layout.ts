import { getStorageUpgradeReport, type StorageLayout, withValidationDefaults } from "@openzeppelin/upgrades-core";

/** Explains why storage written under `before` would be misread under `after`. Undefined if it would not. */
export function layoutConflict(before: object, after: object): string | undefined {
  const report = getStorageUpgradeReport(before as StorageLayout, after as StorageLayout, withValidationDefaults({}));
  return report.ok ? undefined : report.explain(false);
}
