import pytest


@pytest.fixture(autouse=True)
def _tests_of_the_compiler_compile(own_kernels):
    """Those of the general kernel ask for it with `Compiled(general=True)`."""
