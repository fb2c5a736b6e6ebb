"""The organiser's emblem and the diplomas' background, as the contest's folder keeps them."""

from base64 import b64encode
from io import BytesIO
from pathlib import Path
from typing import Literal, NamedTuple, Self

from PIL import Image, ImageOps

from contestlib.core.errors import ContestError
from contestlib.core.i18n import _

Kind = Literal["emblem", "diploma_background"]
_FILES: dict[Kind, str] = {"emblem": "emblem.png", "diploma_background": "diploma-background.jpg"}
# The longer side in pixels: an emblem of 25 mm, and an A4 sheet at 300 and at 120 to the inch.
_EMBLEM, _FOR_PRINT, _FOR_SCREEN = 400, 3508, 1403


class Pictures(NamedTuple):
    """Each is empty where the judge has given none."""

    emblem: bytes = b""  # PNG
    diploma_background: bytes = b""  # JPEG

    @classmethod
    def of(cls, folder: Path | None) -> Self:
        def read(kind: Kind) -> bytes:
            path = folder / _FILES[kind] if folder else None
            return picture_file(kind, path.read_bytes())[1] if path and path.is_file() else b""

        return cls(read("emblem"), read("diploma_background"))


def picture_file(kind: Kind, data: bytes) -> tuple[str, bytes]:
    """Its name in the folder, and the picture upright and no larger than print needs. Empty data stays empty."""
    form, side = ("PNG", _EMBLEM) if kind == "emblem" else ("JPEG", _FOR_PRINT)
    try:
        return _FILES[kind], data and _fitted(data, form, side)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise ContestError(
            _("{file}: the file is not a picture, or is damaged. Choose a PNG or a JPEG.", file=_FILES[kind])
        ) from None


def for_screen(background: bytes) -> bytes:
    """A lighter copy, since every entrant's file and letter carries its own."""
    return background and _fitted(background, "JPEG", _FOR_SCREEN)


def _fitted(data: bytes, form: str, side: int) -> bytes:
    opened = Image.open(BytesIO(data), formats=("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP"))
    opened.load()
    if opened.format == form and max(opened.size) <= side and opened.mode != "CMYK" and not opened.getexif():
        return data
    picture = ImageOps.exif_transpose(opened).convert("RGBA")
    picture.thumbnail((side, side))
    if form == "JPEG":
        picture = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB")
    file = BytesIO()
    picture.save(file, form, quality=85)
    return file.getvalue()


def size_of(picture: bytes) -> tuple[int, int]:
    return Image.open(BytesIO(picture)).size


def as_uri(picture: bytes) -> str:
    kind = Image.open(BytesIO(picture)).get_format_mimetype()
    return f"data:{kind};base64,{b64encode(picture).decode()}"


def as_svg(picture: bytes) -> str:
    """Typst takes only text as input, and an SVG is text that can hold a picture."""
    if not picture:
        return ""
    size = 'width="{}" height="{}"'.format(*size_of(picture))
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><image {size} href="{as_uri(picture)}"/></svg>'
