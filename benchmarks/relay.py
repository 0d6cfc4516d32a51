"""The floor for the server's cost: uvloop, uvicorn and Starlette, passing each frame unread to its viewer."""

import socket

import uvicorn
from starlette.applications import Starlette
from starlette.routing import WebSocketRoute
from starlette.websockets import WebSocket

from coach.cli.loop import run

viewers: dict[str, WebSocket] = {}


async def capture(sender: WebSocket) -> None:
    await sender.accept()
    viewer = viewers[sender.path_params["dancer"]]
    async for message in sender.iter_text():
        await viewer.send_text(message)


async def feedback(viewer: WebSocket) -> None:
    viewers[viewer.path_params["dancer"]] = viewer
    await viewer.accept()
    await viewer.receive()


app = Starlette(
    routes=[WebSocketRoute("/ws/capture/{dancer}", capture), WebSocketRoute("/ws/feedback/{dancer}", feedback)]
)
config = uvicorn.Config(app, ws="websockets-sansio", ws_per_message_deflate=False, lifespan="off", log_level="error")
with socket.create_server(("127.0.0.1", 0), backlog=2048) as listener:
    print(f"ready at http://127.0.0.1:{listener.getsockname()[1]}/", flush=True)
    run(uvicorn.Server(config).serve([listener]))
