"""A USDZ package: its first layer is turned, and the rest is packed again as it was."""

import shutil
import struct
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

from ..core.errors import RotaxisError
from . import usd
from .atomic import SCRATCH_PREFIX
from .edit import TRUNCATED, Edit, Result

_ALIGNMENT, _LOCAL_HEADER = 64, 30  # Bytes.
_PADDING = struct.Struct("<HH")  # The kind and the size of a zip entry's extra field.
_PADDING_KIND = 0x1986


def turn(edit: Edit) -> Result:
    try:
        with zipfile.ZipFile(edit.source) as package, TemporaryDirectory() as folder:
            members = [each for each in package.infolist() if not each.is_dir()]
            # A package is not compressed, so it cannot hold more than its own size.
            if not members or sum(each.file_size for each in members) > edit.source.stat().st_size:
                raise RotaxisError(f"{TRUNCATED}: a .usdz is a zip with no compression")
            paths = [Path(package.extract(each, folder)) for each in members]
            layer = paths[0].with_name(f"{SCRATCH_PREFIX}layer{paths[0].suffix.lower()}")
            result = usd.turn(edit._replace(source=paths[0], target=paths[0], scratch=layer))
            _pack(edit.scratch, members, [layer, *paths[1:]])
    except (zipfile.BadZipFile, NotImplementedError, RuntimeError, EOFError, UnicodeError) as error:
        raise RotaxisError(f"{TRUNCATED} ({error})") from error
    return result


def _pack(archive: Path, members: list[zipfile.ZipInfo], paths: list[Path]) -> None:
    with archive.open("wb") as file, zipfile.ZipFile(file, "w") as package:
        for member, path in zip(members, paths, strict=True):
            entry = zipfile.ZipInfo(member.filename, member.date_time)
            used = file.tell() + _LOCAL_HEADER + len(entry.filename.encode()) + _PADDING.size
            padding = -used % _ALIGNMENT
            entry.extra = _PADDING.pack(_PADDING_KIND, padding) + bytes(padding)
            with path.open("rb") as source, package.open(entry, "w") as sink:
                shutil.copyfileobj(source, sink)
