"""Wrong uploads that the judge has taken back."""

from collections.abc import Sequence
from dataclasses import replace

from contestlib.core.i18n import Message
from contestlib.core.records import Finding, Intake
from contestlib.core.rulings import Withdraw


def lies_in(file: str, upload: str) -> bool:
    """Whether a file is that upload, or lies in that archive or letter."""
    return file == upload or file.startswith(f"{upload}/")


def without_withdrawn(intake: Intake, rulings: Sequence[Withdraw]) -> Intake:
    for ruling in rulings:
        same = {log.file for log in intake.logs if log.digest in ruling.digests}
        here = {log.file for log in intake.logs if lies_in(log.file, ruling.file)}
        # In another judge's copy of the folder the name may be another file's, and this file have another name.
        uploads = {ruling.file} if here <= same and (here or not same) else (same & here or same)
        kept = [each for each in intake.findings if not any(lies_in(each.file, upload) for upload in uploads)]
        message = Message(
            "Withdrawn as a wrong upload. To use the file after all, undo the ruling {id}.", id=ruling.id
        )
        intake = replace(
            intake,
            logs=tuple(
                log for log in intake.logs if not any(lies_in(log.file, upload) for upload in uploads)
            ),
            findings=(*kept, *(Finding("withdrawn", "info", message, upload) for upload in sorted(uploads))),
        )
    return intake
