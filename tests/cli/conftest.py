import pytest

from rotaxis_addon.cli.output import flush_all


@pytest.fixture
def rotaxis(rotaxis):
    def run(*arguments):
        flush_all()  # Or what Blender printed as the test made its files counts as the command's.
        return rotaxis(*arguments)

    return run
