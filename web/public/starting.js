// Waits for the server to be ready, then goes on to the page that was asked for.
while (!(await fetch("/healthz").catch(() => null))?.ok) await new Promise((resolve) => setTimeout(resolve, 300));
location.replace(`/${location.hash}`);
