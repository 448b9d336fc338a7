/** The jobs that a relayer's processes can share out. */
export const ROLES = ["api", "follower", "delivery"] as const;
