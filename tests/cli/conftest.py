from types import SimpleNamespace

import pytest

from dtpmodel.cli import main


@pytest.fixture
def run(capsys):
    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        output = capsys.readouterr()
        return SimpleNamespace(status=status, lines=output.out.splitlines(), notes=output.err)

    return call
