"""Real Chromium, for the tests and the benchmarks."""

from contextlib import contextmanager

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--enable-unsafe-swiftshader",
    "--autoplay-policy=no-user-gesture-required",
]


def fake_camera(path=None):
    return [
        "--use-fake-ui-for-media-stream",
        "--use-fake-device-for-media-stream",
        *([f"--use-file-for-fake-video-capture={path}"] if path else []),
    ]


@contextmanager
def chromium(playwright, program, *flags, size=(1100, 760), locale="en-US"):
    """A page. A script error, a breach of the content security policy or a request to elsewhere fails the block."""
    browser = playwright.chromium.launch(executable_path=program, args=[*FLAGS, *flags])
    page, errors = browser.new_page(viewport={"width": size[0], "height": size[1]}, locale=locale), []
    page.on("pageerror", lambda error: errors.append(error.stack))
    page.on("console", lambda message: "Content Security Policy" in message.text and errors.append(message.text))
    page.on("request", lambda request: "://127.0.0.1:" in request.url or errors.append(request.url))
    try:
        yield page
    finally:
        browser.close()
    assert errors == []
