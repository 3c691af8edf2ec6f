"""The Prefect server's own process. It stops when its standard input closes, so it cannot outlive a killed parent."""

import sys
import threading

import uvicorn


def main(host: str, port: str) -> None:
    config = uvicorn.Config(
        "prefect.server.api.server:create_app",
        host,
        int(port),
        factory=True,
        log_level="warning",
        timeout_graceful_shutdown=2,
    )
    server = uvicorn.Server(config)

    def stop_with_parent() -> None:
        sys.stdin.read()
        server.should_exit = True

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run()


if __name__ == "__main__":
    main(*sys.argv[1:])
