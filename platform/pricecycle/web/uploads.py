"""Files from a browser. Whatever they are called, they stay in the folder that is made for them."""

import os
import re
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from fastapi import UploadFile

from pricecycle.common.text import printable
from pricecycle.errors import InputError

_PLAIN = re.compile(r"\w[\w .-]{0,50}\.[A-Za-z]{1,8}")


@dataclass(frozen=True)
class Upload(os.PathLike[str]):
    """It opens as its path, and prints as the name that it had."""

    path: Path
    name: str

    def __fspath__(self) -> str:
        return str(self.path)

    def __str__(self) -> str:
        return self.name


def keep(files: Sequence[UploadFile], folder: Path, *, required: bool = True) -> list[Upload]:
    # A browser sends a nameless, empty part where no file was chosen.
    chosen = [file for file in files if file.filename]
    if required and not chosen:
        raise InputError("Choose a file.")
    return [save(file.filename or "", file.file, folder) for file in chosen]


def save(name: str, content: BinaryIO, folder: Path) -> Upload:
    shown = printable(re.split(r"[/\\]", name)[-1])[-200:] or "the file"
    # A table of rules is named after its file, so a plain name is kept, in a folder of its own.
    path = Path(tempfile.mkdtemp(dir=folder), shown if _PLAIN.fullmatch(shown) else "upload")
    with path.open("wb") as file:
        shutil.copyfileobj(content, file)
    return Upload(path, shown)
