"""Web and mail servers on loopback."""

import select
import socket
import socketserver
import ssl
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from ingest.download.options import DownloadOptions


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def server_context(authority, send_chain=True):
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    leaf = authority.issue_cert("127.0.0.1")
    if not send_chain:
        leaf.private_key_and_cert_chain_pem = type(leaf.private_key_pem)(
            leaf.private_key_pem.bytes() + leaf.cert_chain_pems[0].bytes()
        )
    leaf.configure_cert(context)
    return context


def reply(status=200, body=b"", **headers):
    def answer(handler):
        handler.send_response(status)
        for name, value in {"Content_Length": len(body), **headers}.items():
            handler.send_header(name.replace("_", "-"), str(value))
        handler.end_headers()
        handler.wfile.write(body)

    return answer


@contextmanager
def web_server(pages, context=None):
    """A page is bytes, a function of the handler, or a list of those to give in turn."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            page = pages.get(unquote(urlsplit(self.path).path), reply(404))
            if isinstance(page, list):
                page = page.pop(0) if len(page) > 1 else page[0]
            (page if callable(page) else reply(body=page))(self)

        def log_message(self, *args):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    if context:
        server.socket = context.wrap_socket(server.socket, server_side=True)
    server.asked, server.url = [], f"http{'s' if context else ''}://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()


def local_options(url, **changes):
    sites = {f"{site}_url": url for site in DownloadOptions.sites()}
    return DownloadOptions(**{**sites, "certificates": [], "backoff_seconds": 0, "timeout_seconds": 5, **changes})


def local_settings(url):
    """The start of a settings file that points every site at `url`."""
    sites = "".join(f"{site}_url = '{url}'\n" for site in DownloadOptions.sites())
    return f"[download]\n{sites}certificates = []\nbackoff_seconds = 0\n"


@contextmanager
def socks_proxy():
    """SOCKS5 with no login, to loopback only. It notes each port that it is asked for."""

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            client = self.request
            client.recv(client.recv(2)[1])
            client.sendall(b"\x05\x00")
            is_named = client.recv(4)[3] == 3
            client.recv(client.recv(1)[0] if is_named else 4)
            server.ports.append(port := int.from_bytes(client.recv(2)))
            with socket.create_connection(("127.0.0.1", port)) as site:
                client.sendall(b"\x05\x00\x00\x01" + bytes(6))
                while data := (ready := select.select([client, site], [], [])[0][0]).recv(65536):
                    (site if ready is client else client).sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.daemon_threads, server.ports = True, []
        server.url = f"socks5h://127.0.0.1:{server.server_address[1]}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@contextmanager
def mail_server(security="none", authority=None, password=None, port=None):
    """Its `answers` replace the usual ones, by recipient or for "DATA" and "QUIT"."""

    class Mailbox:
        async def handle_RCPT(self, server, session, envelope, address, options):
            if address not in controller.answers:
                envelope.rcpt_tos.append(address)
            return controller.answers.get(address, "250 OK")

        async def handle_DATA(self, server, session, envelope):
            if "DATA" not in controller.answers:
                controller.received.append(envelope)
            return controller.answers.get("DATA", "250 OK")

        async def handle_QUIT(self, server, session, envelope):
            return controller.answers.get("QUIT", "221 Bye")

    def authenticate(server, session, envelope, mechanism, login):
        return AuthResult(success=(login.login, login.password) == (b"robot", password.encode()), handled=False)

    options = {"authenticator": authenticate, "auth_required": True} if password else {}
    if security == "starttls":
        options |= {"tls_context": server_context(authority), "require_starttls": True}
    if security == "tls":
        options |= {"ssl_context": server_context(authority), "auth_require_tls": False}
    controller = Controller(Mailbox(), hostname="127.0.0.1", port=port or free_port(), **options)
    controller.received, controller.answers = [], {}
    controller.start()
    try:
        yield controller
    finally:
        controller.stop()
