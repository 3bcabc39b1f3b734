import numpy as np
import pytest
from scipy import ndimage

from samehand.finding import network
from samehand.finding.features import CHANNELS


def test_a_layer_is_a_convolution_away_from_the_ends_of_the_rows():
    random = np.random.default_rng(0)
    image, kernel = random.random((7, 9, 2), np.float32), random.random((3, 3, 2), np.float32)
    taps = network._rows_of_taps(image.reshape(-1, 2), 9)
    result = network._convolved(taps, kernel.reshape(-1, 1)).reshape(7, 9)
    expected = sum(ndimage.correlate(image[..., n], kernel[..., n], mode="constant") for n in range(2))
    assert result[:, 1:-1] == pytest.approx(expected[:, 1:-1], rel=1e-5)


def test_gradients_agree_with_finite_differences():
    random = np.random.default_rng(0)
    weights = network.initial_weights(3, random)
    features = random.standard_normal((6, 7, CHANNELS), np.float32)
    run = network.Pass(weights, features)
    # The loss is half the sum of the squares of the hidden values, so they are its gradient.
    gradients = run.gradients(run.hidden)
    assert gradients.keys() == weights.keys() - {"output", "output_bias"}
    for name, gradient in gradients.items():
        step = 1e-3 * gradient / np.linalg.norm(gradient)
        ahead, behind = (
            np.square(network.Pass(weights | {name: weights[name] + way}, features).hidden).sum(dtype=float)
            / 2
            for way in (step, -step)
        )
        assert (ahead - behind) / 2 == pytest.approx((gradient * step).sum(), rel=0.01), name
