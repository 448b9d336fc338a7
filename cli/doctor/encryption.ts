import { chooseEngine } from "../../relayer/transports/webpush/engine.ts";
import { ok, type Verdict, warning } from "./finding.ts";

/** How a relayer on this machine would encrypt its pushes. */
export async function checkEncryption(native: boolean | undefined): Promise<Verdict> {
  const { engine, reason, failed } = await chooseEngine(native);
  if (engine === "native") return ok(`Native, through koffi and OpenSSL ${process.versions.openssl}`);
  return failed
    ? warning(`node:crypto, which takes more CPU, because ${reason}`)
    : ok(`node:crypto, because ${reason}`);
}
