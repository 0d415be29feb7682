import warnings

import pytest

import rankmetric as rm


@pytest.fixture
def read(tmp_path):
    """Return a function that loads a text, and gives the code with the warnings about it."""

    def write_and_load(content, *args, name="code.txt", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            code = rm.load_code(tmp_path / name, *args, **options)
        assert all(warning.category is rm.codes.CodeFileWarning for warning in caught)
        return code, [str(warning.message).removeprefix(f"{tmp_path / name}: ") for warning in caught]

    return write_and_load
