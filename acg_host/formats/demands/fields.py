"""What the readers of published traffic matrices share."""

from acg_host.formats.text.values import complaint, number
from acg_host.model.errors import InputError
from acg_host.model.numbers import LARGEST


def amount(text: str, what: str, where: str) -> float:
    if not 0 <= (value := number(text)) <= LARGEST:
        raise InputError(f"{where}: {complaint(what, text)}")
    return value
