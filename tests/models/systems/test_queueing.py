from fractions import Fraction

import numpy as np
import pytest
from scipy import integrate

from failfit import InputError, queue


def test_koesslers_waiting_and_loss_systems():
    """With a load of 2 on 3 servers, Erlang's C is 4/9 and B is 4/19. Kössler: P(wait > u) = C·exp(−(sμ − λ)u)."""
    waiting = queue(arrival_rate=2, service_rate=1, servers=3)
    assert (waiting.wait_probability.value, waiting.mean_wait.value) == pytest.approx((4 / 9, 4 / 9))
    assert waiting.waiting_time.value == pytest.approx(4 / 9 * np.exp(-np.array(waiting.waiting_time.x)))
    loss = queue(arrival_rate=2, service_rate=1, servers=3, waiting_room=0)
    assert (loss.loss_probability.value, loss.mean_busy, loss.mean_wait.value) == pytest.approx((4 / 19, 30 / 19, 0))


@pytest.mark.parametrize(("arrivals", "servers", "room"), [(2, 3, 4), (9, 2, 5), (3, 6, 1)])
def test_a_waiting_room_against_the_balance_equations(arrivals, servers, room):
    present = np.arange(servers + room + 1)
    flows = np.diag(np.full(present.size - 1, float(arrivals)), 1) + np.diag(0.5 * np.minimum(present[1:], servers), -1)
    balance = np.vstack([(flows - np.diag(flows.sum(axis=1))).T, np.ones(present.size)])
    chances = np.linalg.lstsq(balance, np.append(np.zeros(present.size), 1))[0]
    found = queue(arrival_rate=arrivals, service_rate=0.5, servers=servers, waiting_room=room)
    assert (found.loss_probability.value, found.mean_waiting, found.wait_probability.value) == pytest.approx(
        (chances[-1], chances @ np.maximum(present - servers, 0), chances[servers:-1].sum() / (1 - chances[-1]))
    )
    assert integrate.simpson(found.waiting_time.value, x=found.waiting_time.x) == pytest.approx(
        found.mean_wait.value, rel=0.01
    )


@pytest.mark.parametrize("load", [0.01, 2, 40, 5000])
def test_the_least_number_of_spares_against_erlangs_recursion(load):
    spares, loss = 0, 1.0
    while loss > 0.01:
        spares += 1
        loss = load * loss / (spares + load * loss)
    found = queue(arrival_rate=load, service_rate=1, waiting_room=0, max_loss_probability=0.01)
    assert (found.servers_needed, found.loss_probability.value) == (spares, pytest.approx(loss))


def test_an_unstable_queue_is_said_to_be_so():
    found = queue(arrival_rate=0.3, service_rate=0.1, servers=3)
    assert (found.verdict.code, found.mean_wait.value, "takes 4 to keep up" in found.verdict.text) == (
        "unstable",
        None,
        True,
    )
    with pytest.raises(InputError, match="crews would be needed"):
        queue(arrival_rate=1e9, service_rate=1, max_mean_wait=1)


def test_mean_times_and_the_number_present():
    """M/M/1 at a load of ½: one request is present on average, and those that wait do so for 1/(μ − λ)."""
    found = queue(mean_gap=10, mean_service=5, servers=1)
    assert (found.mean_present, found.mean_wait.value, found.mean_wait_if_waiting) == pytest.approx((1, 5, 10))
    with pytest.raises(InputError, match="one of `arrival_rate` and `mean_gap`"):
        queue(mean_gap=10, arrival_rate=0.1, mean_service=5, servers=1)


@pytest.mark.parametrize(("arrivals", "servers", "room"), [(1, 171, 1), (300, 300, 500), (10**9, 2, 13)])
def test_awkward_sizes_against_exact_fractions(arrivals, servers, room):
    weights = [Fraction(1)]
    for present in range(1, servers + room + 1):
        weights.append(weights[-1] * arrivals / min(present, servers))
    expected = weights[-1] / sum(weights), sum(place * each for place, each in enumerate(weights)) / sum(weights)
    found = queue(arrival_rate=arrivals, service_rate=1, servers=servers, waiting_room=room)
    assert (found.loss_probability.value, found.mean_present) == pytest.approx(expected, rel=1e-9, abs=1e-300)


def test_a_target_for_waits_is_not_met_by_losing_the_requests():
    with pytest.raises(InputError, match="`max_loss_probability` instead"):
        queue(arrival_rate=2, service_rate=1, waiting_room=0, max_wait_probability=0.1)
