"""Who is calling, and what they may do."""

from __future__ import annotations

import hashlib
import hmac
from collections.abc import Iterable
from typing import NamedTuple

import grpc

from batchloom.plant.tokens import Role, Token
from batchloom.server.refusals import Refusal
from batchloom.v1.service_pb2 import Job

_UNNAMED = "(unnamed token)"  # no token's name has brackets


class Caller(NamedTuple):
    """The name is empty where the server asks for neither a token nor a certificate."""

    name: str = ""
    role: Role = Role.ADMIN

    def require(self, role: Role, method: str) -> None:
        """Refuse a call that needs more than the caller's role."""
        if self.role < role:
            has, needs = self.role.name.lower(), role.name.lower()
            message = f"{method} needs the role {needs}, and {self.name} has the role {has}"
            raise Refusal(grpc.StatusCode.PERMISSION_DENIED, message)

    def may_change(self, job: Job) -> bool:
        """Whether a job is the caller's to cancel or delete."""
        return self.role is Role.ADMIN or job.submitted_by in ("", self.name)

    def require_owner(self, job: Job) -> None:
        """Refuse to let the caller change someone else's job."""
        if not self.may_change(job):
            message = f"job {job.id} is {job.submitted_by}'s; only they or an admin may do that"
            raise Refusal(grpc.StatusCode.PERMISSION_DENIED, message)


class Tokens:
    """The bearer tokens that the server accepts. Without any, it accepts every caller."""

    def __init__(self, tokens: Iterable[Token]) -> None:
        self.replace(tokens)

    def __len__(self) -> int:
        return len(self._known)

    def replace(self, tokens: Iterable[Token]) -> None:
        """From now on, accept only these."""
        self._known = [(_digest(each.secret), Caller(each.name, each.role)) for each in tokens]

    def caller(self, authorization: str, certificate: str | None = None) -> Caller:
        """Whom an authorization header, or else a checked certificate's name, stands for.

        The time taken says nothing about a token.
        """
        certified = "" if certificate is None else f"(certificate {certificate})"
        if not self._known:
            return Caller(certified)
        scheme, _, token = authorization.partition(" ")
        offered = _digest(token.strip())
        matches = [each for digest, each in self._known if hmac.compare_digest(offered, digest)]
        if scheme.lower() != "bearer" or not matches:
            raise Refusal(grpc.StatusCode.UNAUTHENTICATED, "the bearer token is missing or wrong")
        return matches[0] if matches[0].name else Caller(certified or _UNNAMED)


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.encode(errors="replace")).digest()
