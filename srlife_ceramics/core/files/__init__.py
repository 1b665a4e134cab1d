"""The checks on the paths of inputs and outputs, and atomic writing."""

from __future__ import annotations

import os
import re
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError

if TYPE_CHECKING:
    from ..types import PathLike


def check_input(path: PathLike) -> Path:
    """Return `path` if it is a readable file with real content."""
    path = Path(path)
    try:
        with path.open("rb") as file:
            head = file.read(64)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    if not head:
        raise InputError(f"{path}: the file is empty. Copy or save it again.")
    if head.startswith(b"version https://git-lfs"):
        raise InputError(
            f"{path}: this is a Git LFS pointer, not the data. "
            "Run `git lfs pull` in the repository that it came from."
        )
    return path


def identify(path: Path | None) -> dict[str, Any]:
    """Return a file's path, size and time of change, by which `with_checksum` knows it again."""
    if path is None:
        return dict.fromkeys(("path", "size", "modified", "sha256"))
    status = path.stat()
    return {
        "path": str(path.resolve()),
        "size": status.st_size,
        "modified": status.st_mtime,
        "sha256": None,
    }


def with_checksum(identity: dict[str, Any]) -> dict[str, Any]:
    """Add the SHA-256 to what `identify` gave, unless the file has since changed or gone."""
    import hashlib

    path = Path(identity["path"] or "")
    if not (path.is_file() and identify(path).items() <= identity.items()):
        return identity
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return identity | {"sha256": digest.hexdigest()}


def check_outputs(
    outputs: Iterable[PathLike | None],
    inputs: Iterable[PathLike | None] = (),
    *,
    folder: PathLike | None = None,
) -> None:
    """Refuse output files, or an output `folder`, that cannot or must not be written."""
    from tempfile import TemporaryFile

    protected = [Path(path) for path in inputs if path is not None]
    targets = [(Path(path), False) for path in outputs if path is not None]
    if folder is not None:
        targets.append((Path(folder), True))
    for index, (path, is_folder) in enumerate(targets):
        with _writing(path):
            if any(_same(path, other) for other in protected):
                raise InputError(f"{path}: this is an input of the run. Choose another name.")
            if any(_same(path, other) for other, _ in targets[:index]):
                raise InputError(f"{path}: two outputs have this name. Give each its own.")
            if path.exists() and not (path.is_dir() if is_folder else path.is_file()):
                kind = "folder" if is_folder else "plain file"
                raise InputError(f"{path}: this exists and is not a {kind}. Choose another name.")
            TemporaryFile(dir=path if path.is_dir() else path.parent).close()


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` only if the block ends without an error."""
    target = Path(path)
    scratch = target.parent / f".{uuid.uuid4().hex}.part"
    with _writing(target):
        try:
            yield scratch
            with scratch.open("rb+") as file:
                os.fsync(file.fileno())
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)


def safe_stem(name: str) -> str:
    """Return a file name, with no suffix, that resembles `name` and stays inside its folder."""
    return re.sub(r"[^\w-]", "_", name)[:48].lstrip("-") or "_"


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror or error}). "
            "Choose a path in a folder that exists, is writable and has room."
        ) from error


def _same(a: Path, b: Path) -> bool:
    return a.samefile(b) if a.exists() and b.exists() else a.resolve() == b.resolve()
