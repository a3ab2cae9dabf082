"""Who may do what, and what people say about a plan. All values are stored."""

from enum import StrEnum


class UserRole(StrEnum):
    """Each may do all that those before it may."""

    VIEWER = "viewer"
    ANALYST = "analyst"
    APPROVER = "approver"
    ADMIN = "admin"

    def includes(self, other: "UserRole") -> bool:
        return list(UserRole).index(self) >= list(UserRole).index(other)


class TokenKind(StrEnum):
    API = "api"
    SESSION = "session"
    INVITATION = "invitation"
    """It sets a password, once."""


class RemarkKind(StrEnum):
    """Every kind but a note is the state of its categories, until the next."""

    NOTE = "note"
    CHANGED = "changed"
    HANDED_OVER = "handed_over"
    SENT_BACK = "sent_back"
    SIGNED = "signed"
    WITHDRAWN = "withdrawn"
