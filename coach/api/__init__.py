"""The bodies of HTTP requests and answers, defined once. `web/src/messages.ts` is generated from this too.

Times in a reference count from its trimmed start.
"""
