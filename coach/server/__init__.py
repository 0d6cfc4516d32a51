"""The asyncio shells around `Practice`: WebSocket, HTTP and MQTT."""
