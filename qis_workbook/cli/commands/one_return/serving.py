"""`qis serve`."""

import threading
from typing import Annotated

from qis_workbook.cli.console import deliver, tell
from qis_workbook.cli.parameters import Option


def serve(
    port: Annotated[
        int, Option("--port", metavar="N", within=range(65536), help="With 0, any free port.")
    ] = 8027,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open a page in your browser, to check returns without the terminal. Nothing leaves this computer."""
    import webbrowser

    from qis_workbook.web.server import open_server, run_until_stopped  # loads Flask
    from qis_workbook.web.shelf import Shelf

    shelf = Shelf()
    server, address = open_server(port, shelf)
    deliver(f"{address}\n", None)
    tell("The page is at that address. Ctrl+C stops it, and all that was uploaded is then forgotten.")
    if not no_browser:
        # A browser that runs in the terminal returns only when it is closed.
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    run_until_stopped(server, shelf, tell)
