import numpy as np
import pytest

from ingest.adjust.trade_bridge import bridged_price, bridged_values
from tests.support.files import series


def test_a_planted_relation_is_carried_on():
    random = np.random.default_rng(0)
    rate, goods = (series("2000Q1", np.exp(random.normal(0, 0.1, 48).cumsum())) for _ in range(2))
    value, price = goods * rate * np.tile([1.1, 1.2, 1.4, 1.2], 12), rate**0.6 * rate.shift().bfill() ** 0.2
    exports, _ = bridged_values(value[:40], value[:40], goods, goods, rate)
    assert list(exports) == pytest.approx(list(value))
    assert list(bridged_price(price[:40], rate)) == pytest.approx(list(price))


def test_published_net_exports_are_met():
    ones = series("2000Q1", np.ones(12))
    exports, imports = bridged_values(30 * ones[:8], 20 * ones[:8], ones, ones, ones, 15 * ones)
    assert (exports.iloc[-1], imports.iloc[-1]) == pytest.approx((33, 18))
