"""The fuzzer's harness reaches each reader, and damaged files give InputError alone."""

import random
from contextlib import suppress

import pytest

from acg_host.model.errors import InputError
from tests.fuzz.readers import READERS, feed
from tests.support import seeds

pytestmark = pytest.mark.parametrize("reader", READERS)


def test_the_fuzzer_starts_from_a_file_that_is_read(reader, tmp_path):
    feed(reader, READERS[reader].seeds[0].encode(), tmp_path)


def test_only_input_error_comes_of_a_damaged_file(reader, tmp_path):
    refused = 0
    for seed in seeds(20):
        rng = random.Random(seed)
        data = bytearray(rng.choice(READERS[reader].seeds).encode())
        for _ in range(rng.randint(1, 3)):
            to, start = rng.randrange(len(data)), rng.randrange(len(data))
            data[to : to + rng.randint(0, 6)] = data[start : start + rng.randint(1, 6)]
        refused += 1
        with suppress(InputError):
            feed(reader, bytes(data), tmp_path)
            refused -= 1
    assert refused
