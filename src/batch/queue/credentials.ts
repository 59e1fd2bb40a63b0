/** A message with the user name and password of any Redis URL in it hidden. */
export function withoutCredentials(message: string): string {
  return message.replace(/(rediss?:\/*).*@/gi, "$1***@");
}
