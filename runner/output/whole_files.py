"""Writing a file whole or not at all, whether the disk fills up or the run is interrupted."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Gives another path to write to, which takes the name of `path` if the block ends well, and else is removed."""
    partial = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        yield partial
        partial.replace(path)
    except OSError as error:
        if error.errno and error.filename in (None, str(partial)):
            error.filename = str(path)
        raise
    finally:
        with suppress(OSError):
            partial.unlink()


def write_whole(path: Path, content: str | bytes, durable: bool = False) -> None:
    """Text is written as UTF-8. A `durable` file is on the disk before it gets its name."""
    if isinstance(content, str):
        content = content.encode(errors="replace")
    with written_whole(path) as partial, partial.open("wb") as stream:
        stream.write(content)
        if durable:
            stream.flush()
            os.fsync(stream.fileno())
