"""The method for one site, against the plain path and on cases solved by hand."""

import pytest

from hotstart.solve.method import fast_methods_forced
from random_sites import random_site
from support import assert_bounds_are_valid

pytestmark = pytest.mark.xdist_group("site")


@pytest.mark.parametrize("seed", range(30))
def test_bounds_and_plans_agree_with_the_plain_path(seed):
    case = random_site(seed)
    with fast_methods_forced("site"):
        assert_bounds_are_valid(case, case["solver"]["gap"])
