import hashlib

import numpy as np
import pytest

from apps.catalog import store


def test_a_file_is_named_by_its_content():
    assert store.put([b"ab", b"c"]) == hashlib.sha256(b"abc").hexdigest() == store.put([b"abc"])


def test_samples_are_stored_without_loss_and_numpy_can_open_them():
    samples = np.array([0.1, -0.0, np.nan, 1e-300, 2**53 + 2.0])
    name = store.put_arrays([samples[:2], samples[2:]])
    assert np.load(store.path_of(name)).tobytes() == samples.tobytes() == store.open_array(name).tobytes()


def test_a_write_that_fails_leaves_nothing():
    def chunks():
        yield b"half"
        raise OSError("broken")

    with pytest.raises(OSError, match="broken"):
        store.put(chunks())
    assert not store.root().exists()
    assert not list(store.scratch().iterdir())


def test_a_missing_file_points_to_verify():
    with pytest.raises(store.MissingFileError, match="gaitsite verify"):
        store.open_array("0" * 64)
