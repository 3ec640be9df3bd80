"""Tells systemd that the service is ready, alive or stopping. Without systemd it does nothing."""

import os
import socket
from contextlib import suppress


class Notifier:
    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        self.ready = False

    def alive(self, status: str) -> None:
        """Feeds the watchdog. The first call also says that the service is ready."""
        ready = "" if self.ready else "READY=1\n"
        self.ready |= self._send(f"{ready}WATCHDOG=1\nSTATUS={' '.join(status.split())}")

    def starting(self, for_s: float) -> None:
        """Asks for more time to start."""
        self._send(f"EXTEND_TIMEOUT_USEC={int(for_s * 1e6)}")

    def stopping(self) -> None:
        self._send("STOPPING=1")

    def _send(self, message: str) -> bool:
        if self._address:
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
                channel.sendto(message.encode(errors="replace"), socket.MSG_DONTWAIT, self._address)
                return True
        return False
