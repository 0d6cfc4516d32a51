"""The bodies of HTTP requests and answers, defined once. `web/src/messages.ts` is generated from this too.

As in the protocol, times in a dance are positions: they count from its trimmed start. A dance's `id` is its slug, and
`dance` is its minted id. An address may have either.
"""
