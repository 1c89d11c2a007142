"""The method for price takers, against the plain path and on cases solved by hand."""

import pytest

from hotstart.solve.method import fast_methods_forced
from random_takers import random_taker
from support import assert_bounds_are_valid

pytestmark = pytest.mark.xdist_group("price_takers")


@pytest.mark.parametrize("seed", range(20))
def test_bounds_and_plans_agree_with_the_plain_path(seed):
    with fast_methods_forced("price_takers"):
        assert_bounds_are_valid(random_taker(seed), 0)
