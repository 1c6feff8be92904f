"""The package loads its public names late, and behaves as if it had not."""

import subprocess
import sys

import pytest

from tests.support.environment import ROOT


@pytest.mark.parametrize(
    "script",
    [
        "import qis_workbook.cli; assert 'numpy' not in sys.modules",
        "from qis_workbook import *; assert issubclass(UsageError, QisError) and callable(validate)",
        "import qis_workbook as qis; assert {'read', 'Return', '__version__'} <= set(dir(qis))",
        "import qis_workbook as qis; assert not hasattr(qis, 'raed') and callable(qis.study)",
    ],
)
@pytest.mark.slow
def test_in_a_new_process(script):
    subprocess.run([sys.executable, "-c", f"import sys; {script}"], cwd=ROOT, check=True)
