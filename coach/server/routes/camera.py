"""Tracking a live camera for a page on this machine, whose browser is too slow to do it."""

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from coach.errors import CoachError
from coach.server.guard import is_loopback
from coach.server.jobs.detecting import detect
from coach.server.routes.http import answer, studio_of

#: Pixels along each side of a picture.
SHORTEST_SIDE, LONGEST_SIDE = 32, 1280


async def _track(request: Request) -> Response:
    if not (request.client and is_loopback(request.client.host)):
        raise CoachError("the camera's picture is taken only from a page on the server's own machine")
    pixels, asked = await request.body(), request.query_params
    try:
        width, region = int(asked["width"]), [float(n) for n in asked.get("region", "").split(",") if n]
        height, rest = divmod(len(pixels), 4 * width)
        if rest or not SHORTEST_SIDE <= min(width, height) <= max(width, height) <= LONGEST_SIDE:
            raise ValueError
        if len(region) not in (0, 4) or not all(abs(number) < 100 * LONGEST_SIDE for number in region):
            raise ValueError
    except (KeyError, ValueError, ZeroDivisionError):
        sides = f"{SHORTEST_SIDE} to {LONGEST_SIDE} a side"
        raise CoachError(f"send RGBA pixels, {sides}, with ?width= and any region from the last answer") from None
    return answer(await studio_of(request).workers.track(detect, pixels, width, region))


ROUTES = [Route("/api/track", _track, methods=["POST"])]
