import { KeyAuthorization, SignatureEnvelope } from "ox/tempo";
import type { Address } from "viem";
import { Queue } from "../../protocol/queue.ts";
import { accountFrom } from "../connection/accounts.ts";
import { nodeInfo } from "../connection/node-info.ts";
import { sendAs } from "../connection/send.ts";
import type { Session } from "../connection/session.ts";
import { signerFor } from "../connection/signers.ts";
import { InputError } from "../errors.ts";
import type { AccessKey, AuthorizeOptions } from "../types/keychain.ts";
import { parseFields, parseFlag } from "../values/fields.ts";
import { referenceOf, toAccessKey } from "./access-key.ts";
import { resolveKeyDefaults } from "./fees.ts";
import { AUTHORIZE_FIELDS, authorizeCall, resolveGrant, type Grant } from "./grant.ts";
import { readKeyState } from "./state.ts";

export async function authorize(session: Session, options?: AuthorizeOptions): Promise<AccessKey> {
  const fields = parseFields(options, AUTHORIZE_FIELDS, "options");
  const grant = await resolveGrant(session, fields);
  const account = accountFrom(grant.type, fields.privateKey, grant.owner);
  const key = referenceOf(account);
  const defaults = await resolveKeyDefaults(session, key, fields, grant.limits);

  if (parseFlag(fields.inline, "inline")) {
    const signed = await signGrant(session, key.id, grant);
    // Asked anew each time, because reverting to a snapshot can take the key off the chain again.
    defaults.pendingGrant = async () =>
      (await readKeyState(session, key)).status === "unknown" ? signed : undefined;
    defaults.queue = new Queue();
  } else {
    await sendAs(session, grant.owner, [await authorizeCall(session, key.id, grant)]);
  }
  return toAccessKey(session, account, defaults);
}

async function signGrant(
  session: Session,
  id: Address,
  { owner, type, expiry, limits, scopes, witness, admin }: Grant,
): Promise<KeyAuthorization.Signed> {
  const signer = await signerFor(session, owner, "to sign an inline grant");
  if (signer.sign === undefined) {
    throw new InputError(
      "owner",
      "this account cannot sign a bare hash, as an inline grant needs.",
    );
  }
  const unsigned = {
    address: id,
    chainId: BigInt((await nodeInfo(session)).chainId),
    type,
    limits,
    scopes,
    ...(expiry === undefined ? {} : { expiry: Number(expiry) }),
    ...(witness === undefined ? {} : { witness }),
    // TIP-1049: an admin grant names its account.
    ...(admin ? { isAdmin: true, account: owner } : {}),
  };
  const signature = await signer.sign({ hash: KeyAuthorization.getSignPayload(unsigned) });
  return {
    ...unsigned,
    signature: SignatureEnvelope.from(signature) as KeyAuthorization.Signature,
  };
}
