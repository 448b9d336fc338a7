import type { JSX } from "preact";
import { Page } from "../ui/card.tsx";

export const Console = (): JSX.Element => <Page title="My channel" />;
