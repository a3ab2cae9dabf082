"""`pricecycle user` and `audit`: who may use the app and the API, and what was done."""

import sys
from typing import Annotated

import typer

from pricecycle import services
from pricecycle.cli.app import add_group, command
from pricecycle.cli.terminal import Answer, note, say, show_table
from pricecycle.common.text import moment
from pricecycle.errors import InputError
from pricecycle.records.users import UserRole
from pricecycle.services.desk import Desk, Document

Name = Annotated[str, typer.Argument(metavar="NAME", help="The user's name, or e-mail address.")]
Role = Annotated[UserRole, typer.Option(help="Each may do all that those before it may.")]
Categories = Annotated[
    list[str] | None,
    typer.Option("--category", metavar="NAME", help="Limit the role to this. May be repeated."),
]

add_group("user", "Manage who may use the app and the API.")


@command("user add")
def add(desk: Desk, name: Name, role: Role, categories: Categories = None) -> Answer:
    """Add a user. It asks for a password on a terminal, and otherwise sets none."""
    typed = _ask("Password (empty for none)") if sys.stdin and sys.stdin.isatty() else ""
    user = services.users.add_user(desk, name, role, categories or (), typed or None)
    lack = "" if user["has_password"] else " It has no password."
    return Answer(user, f"Added {user['name']} as {role}.{lack}")


@command("user change")
def change(desk: Desk, name: Name, role: Role, categories: Categories = None) -> Answer:
    """Give a user another role. Without --category, it is for all categories."""
    user = services.users.change_user(desk, name, role, categories or ())
    return Answer(user, lambda _: _show_list([user]))


@command("user password")
def password(desk: Desk, name: Name) -> Answer:
    """Set a password, from the terminal or the first line of standard input."""
    typed = _ask("New password") if sys.stdin.isatty() else sys.stdin.readline().rstrip("\r\n")
    user = services.users.set_password(desk, name, typed)
    return Answer(user, f"Set the password of {user['name']}, and ended their sessions.")


def _ask(question: str) -> str:
    from getpass import getpass

    if (typed := getpass(f"{question}: ")) and getpass("The same again: ") != typed:
        raise InputError("The two passwords differ. Nothing was changed.")
    return typed


@command("user list")
def list_(desk: Desk) -> Answer:
    """List the users, and the ids of their API tokens."""
    return Answer(services.users.list_users(desk), _show_list)


def _show_list(users: list[Document]) -> None:
    if not users:
        return say("There are no users.")
    rows = (
        (
            *(user["name"], user["role"], ", ".join(user["categories"] or ["all"])),
            "set" if user["has_password"] else "none",
            ", ".join(f"{t['token_id']} {t['label'] or ''}".strip() for t in user["tokens"]),
        )
        for user in users
    )
    show_table(("name", "role", "categories", "password", "tokens"), rows)


@command("user remove")
def remove(desk: Desk, name: Name) -> Answer:
    """Remove a user, with their sessions and tokens. What they did stays on record."""
    done = services.users.remove_user(desk, name)
    return Answer(done, f"Removed {done['removed']}.")


@command("user token")
def token(
    desk: Desk,
    name: Name,
    label: Annotated[str | None, typer.Option(metavar="TEXT", help="What it is for.")] = None,
) -> Answer:
    """Make an API token, and print it. It cannot be shown again."""
    made = services.users.make_token(desk, name, label)

    def show(_: Document) -> None:
        note(f"This is token {made['token_id']}. It cannot be shown again.")
        say(made["token"])

    return Answer(made, show)


@command("user revoke")
def revoke(
    desk: Desk,
    token_id: Annotated[
        int, typer.Argument(metavar="TOKEN", min=1, max=10**9, help="Its id, from `user list`.")
    ],
) -> Answer:
    """Revoke an API token."""
    return Answer(services.users.revoke_token(desk, token_id), f"Revoked token {token_id}.")


@command("user policy")
def policy(
    desk: Desk,
    second_approver: Annotated[
        bool | None,
        typer.Option(
            "--second-approver/--no-second-approver",
            help="Whether the approver must be someone other than whoever overrode.",
        ),
    ] = None,
) -> Answer:
    """Show or set who may approve a run with overrides."""
    if second_approver is not None:
        services.users.set_policy(desk, second_approver)
    shown = services.users.show_policy(desk)
    who = "Nobody" if shown["second_approver"] else "Any approver"
    return Answer(shown, f"{who} may approve their own overrides.")


@command("audit")
def audit(
    desk: Desk, limit: Annotated[int, typer.Option(min=1, max=10**9, help="How many to show.")] = 50
) -> Answer:
    """List who did what and when, newest first."""

    def show(entries: list[Document]) -> None:
        rows = ((moment(one["at"]), one["by"], one["via"], one["summary"]) for one in entries)
        show_table(("when", "who", "through", "what"), rows)

    return Answer(services.users.audit_log(desk, limit), show)
