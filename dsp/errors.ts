/** The signal's description or its samples cannot be used as given. The message names the cause. */
export class SignalError extends Error {
  override name = "SignalError";
}
