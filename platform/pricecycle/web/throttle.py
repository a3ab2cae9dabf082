"""A limit on attempts to sign in, for each name and for each address."""

import time
from threading import Lock

from fastapi import HTTPException

WINDOW_MINUTES = 15
FOR_A_NAME, FOR_AN_ADDRESS = 5, 50


class Throttle:
    def __init__(self) -> None:
        self._attempts: list[tuple[float, str, str]] = []
        self._lock = Lock()

    def attempt(self, name: str, address: str) -> None:
        """Counted before the password is checked, so that attempts at once count too."""
        name, now = name.strip().casefold(), time.monotonic()
        with self._lock:
            recent = [one for one in self._attempts if now - one[0] < 60 * WINDOW_MINUTES]
            by_name = sum(other == name for _, other, _ in recent)
            by_address = sum(other == address for *_, other in recent)
            if by_name >= FOR_A_NAME or by_address >= FOR_AN_ADDRESS:
                wait = {"Retry-After": str(60 * WINDOW_MINUTES)}
                raise HTTPException(429, f"Too many attempts. Wait {WINDOW_MINUTES} minutes.", wait)
            self._attempts = [*recent, (now, name, address)]

    def succeeded(self, name: str) -> None:
        with self._lock:
            self._attempts = [one for one in self._attempts if one[1] != name.strip().casefold()]
