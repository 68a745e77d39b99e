"""The gRPC server."""

import hmac
import ipaddress
import socket
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import grpc

from . import _wire
from ._description import Description
from ._system import System
from ._teacher import Teacher

DEFAULT_ADDRESS = "127.0.0.1:7070"

# Threads start only as needed. Each learner holds one to watch the health.
_CALLS_AT_ONCE = 512
_OPTIONS = [
    # Otherwise a second teacher on the port would get a share of the words.
    ("grpc.so_reuseport", 0),
    # Learners ping during long words, to notice a teacher that has gone.
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.http2.min_ping_interval_without_data_ms", 5000),
]
_HEALTH = "grpc.health.v1.Health"
# Its only reply that is needed: field 1 is SERVING.
_SERVING = b"\x08\x01"

_Call = Callable[[Any, Any], Any]


class Server:
    """Serves a system from background threads, until it is closed.

    It has no Equivalence call, so learners test for themselves.
    """

    #: Where the server listens, with the port that it got.
    address: str

    def __init__(
        self,
        factory: Callable[[], System],
        description: Description,
        *,
        listen: str = DEFAULT_ADDRESS,
        token: str = "",
        credentials: "grpc.ServerCredentials | None" = None,
        allow_unauthenticated: bool = False,
    ) -> None:
        """Start to serve the instances that factory returns.

        Port 0 picks a free one. With a token, only learners that have it are
        admitted. With credentials, the server speaks TLS. An address beyond
        loopback needs a token or allow_unauthenticated.
        """
        host, _, port = listen.rpartition(":")
        if not host or not port.isdecimal() or int(port) > 65535:
            raise ValueError(f"the address {listen!r} is not HOST:PORT")
        if not (token or allow_unauthenticated or _is_loopback(host)):
            raise ValueError(
                f"{listen} can be reached from other hosts; set a token, "
                "or else allow unauthenticated learners"
            )
        self._token = token
        self._teacher = Teacher(factory, description)
        self._threads = ThreadPoolExecutor(_CALLS_AT_ONCE)
        self._server = grpc.server(
            self._threads, self._services(), options=_OPTIONS
        )
        try:
            if credentials is None:
                bound = self._server.add_insecure_port(listen)
            else:
                bound = self._server.add_secure_port(listen, credentials)
        except RuntimeError as error:
            raise OSError(f"cannot listen on {listen}") from error
        self.address = f"{host}:{bound}"
        self._server.start()

    def close(self) -> None:
        """Wait for the words that are running, and close every instance."""
        self._server.stop(None).wait()
        self._threads.shutdown()
        self._teacher.close()

    def __enter__(self) -> "Server":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _services(self) -> list[Any]:
        calls: dict[str, _Call] = {
            "Describe": self._teacher.describe,
            "Membership": self._teacher.membership,
            "Reset": self._teacher.reset,
        }
        teacher = {
            name: grpc.unary_unary_rpc_method_handler(
                self._guarded(call),
                _wire.message(name + "Request").FromString,
                _wire.message(name + "Response").SerializeToString,
            )
            for name, call in calls.items()
        }
        health = {
            "Check": grpc.unary_unary_rpc_method_handler(lambda *_: _SERVING),
            "Watch": grpc.unary_stream_rpc_method_handler(_watch_health),
        }
        return [
            grpc.method_handlers_generic_handler(_wire.SERVICE, teacher),
            grpc.method_handlers_generic_handler(_HEALTH, health),
        ]

    def _guarded(self, call: _Call) -> _Call:
        expected = f"Bearer {self._token}".encode()

        def guarded(request: Any, context: Any) -> Any:
            headers = dict(context.invocation_metadata())
            given = headers.get("authorization", "").encode()
            if not hmac.compare_digest(given, expected):
                code = grpc.StatusCode.UNAUTHENTICATED
                context.abort(code, "the token is missing or wrong")
            return call(request, context)

        return guarded if self._token else call


def _watch_health(request: bytes, context: Any) -> Iterator[bytes]:
    ended = threading.Event()
    if context.add_callback(ended.set):
        yield _SERVING
        ended.wait()


def _is_loopback(host: str) -> bool:
    try:
        found = socket.getaddrinfo(host.strip("[]"), None)
    except OSError as error:
        raise OSError(f"cannot resolve {host!r}: {error}") from error
    return all(ipaddress.ip_address(info[4][0]).is_loopback for info in found)
