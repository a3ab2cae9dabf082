"""The server's settings, each from `PRICECYCLE_<NAME>`."""

from pydantic import Field, SecretStr

from pricecycle.errors import InputError
from pricecycle.settings import Settings, from_environment

_ADDRESS = r"^https?://[^/\s?#]+/?$"


class WebSettings(Settings):
    url: str | None = Field(default=None, pattern=_ADDRESS)
    """Where browsers reach the app, if that is through a proxy."""
    upload_mb: float = Field(default=500, gt=0, le=10**6)
    oidc_issuer: str | None = Field(default=None, pattern=r"^https?://\S+$")
    oidc_client_id: str | None = None
    oidc_client_secret: SecretStr | None = None
    oidc_claim: str = "email"
    """The claim that holds a user's name."""

    @property
    def upload_bytes(self) -> int:
        return int(self.upload_mb * 2**20)


def web_settings() -> WebSettings:
    settings = from_environment(WebSettings)
    if bool(settings.oidc_issuer) != bool(settings.oidc_client_id):
        raise InputError(
            "Set both PRICECYCLE_OIDC_ISSUER and PRICECYCLE_OIDC_CLIENT_ID, or neither."
        )
    return settings
