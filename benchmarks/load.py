"""A class of thirty on one public server, over loopback. It takes about six minutes."""

import asyncio
import json
import random
import time
from collections.abc import AsyncIterator, Iterator

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient

from benchmarks.measure import Figure
from tests.browser.harness import SERVE, Server, served
from tests.browser.visitor import Visitor

_VISITORS, _MOVING, _SECONDS = 30, 10, 45
_THINKING_SECONDS = (0.5, 2.5)
_LINKS = ("?fine=9&sim.population=2000", "?kind=visits")
_SLIDERS = {
    "Fine knots": range(4, 41),
    "Coarse knots": range(1, 11),
    "Population": range(1000, 6001, 100),
}


def figures() -> Iterator[Figure]:
    with served((*SERVE, "--public", "--address", "127.0.0.1")) as server:
        for part in (_arrive_at_once, _a_class, _comings_and_goings):
            yield from asyncio.run(_gathered(part(server)))
        faults = server.log.read_text("utf-8").count("Traceback")
    yield Figure("Tracebacks in the server's log", faults, "", at_most=0)


async def _gathered(found: AsyncIterator[Figure]) -> list[Figure]:
    return [figure async for figure in found]


async def _arrive_at_once(server: Server) -> AsyncIterator[Figure]:
    """Only the first class finds pages that were built ahead. The clients' own work is in the times."""
    for query, most in (("", (3, 12)), *((link, (None, None)) for link in _LINKS)):
        await _until_idle(server)
        start, spent = time.perf_counter(), time.process_time()
        visitors = await _arrivals(server, query)
        live, spent = time.perf_counter() - start, time.process_time() - spent
        seen = max(each.first_view_at for each in visitors) - start
        who = f"{_VISITORS} who open /{query} at once"
        yield Figure(f"{who} all see its result", seen, "s", at_most=most[0])
        beside = f"the clients used {spent:.1f} s of the cores"
        yield Figure(f"{who} are all live", live, "s", beside, at_most=most[1])
        for each in visitors:
            each.close()
        await _until_all_have_left(server)


async def _arrivals(server: Server, query: str) -> list[Visitor]:
    AsyncHTTPClient().max_clients = _VISITORS  # type: ignore[attr-defined]
    return await asyncio.gather(*(Visitor().open(server.url + query) for _ in range(_VISITORS)))


async def _until_all_have_left(server: Server) -> None:
    while json.loads((await AsyncHTTPClient().fetch(server.url + "health")).body)["visitors"]:
        await asyncio.sleep(1)


async def _a_class(server: Server) -> AsyncIterator[Figure]:
    await _until_idle(server)
    alone = await Visitor().open(server.url)
    quiet = await _move_sliders(alone, 0, 10)
    alone.close()
    await _until_all_have_left(server)
    await _until_idle(server)

    visitors = await _arrivals(server, "")
    memory: list[float] = []
    watching = asyncio.create_task(_watch_memory(server, memory))
    simulating = asyncio.create_task(_simulate(visitors[0]))
    moves = await asyncio.gather(
        *(_move_sliders(each, seed, _SECONDS) for seed, each in enumerate(visitors[1:_MOVING], 1))
    )
    watching.cancel(), simulating.cancel()
    times = np.concatenate(moves)
    beside = f"{len(times)} updates, median {np.median(times):.2f} s; "
    beside += f"one visitor alone, {np.median(quiet):.2f} s"
    yield Figure(
        "95% of slider updates within", float(np.quantile(times, 0.95)), "s", beside, at_most=2
    )
    yield Figure("Server and workers, at their peak", max(memory), "MB", at_most=2048)
    yield Figure(
        "Errors seen by visitors", sum(len(each.errors) for each in visitors), "", at_most=0
    )
    for each in visitors:
        each.close()
    await asyncio.sleep(1)


async def _comings_and_goings(server: Server) -> AsyncIterator[Figure]:
    """The first round lets the allocator reach its working size."""
    sizes = []
    for visits in (25, 50, 50):
        for _ in range(visits):
            (await Visitor().open(server.url)).close()
        await _until_all_have_left(server)
        await _until_idle(server)
        sizes.append(psutil.Process(server.process.pid).memory_info().rss / 2**20)
    beside = "the server held " + ", then ".join(f"{size:,.0f} MB" for size in sizes)
    yield Figure(
        "Growth over 100 visits opened and closed",
        100 * (sizes[-1] / sizes[0] - 1),
        "%",
        beside,
        at_most=5,
    )


async def _move_sliders(visitor: Visitor, seed: int, seconds: float) -> list[float]:
    """The time from each move until the new map arrives. Most settings are new to the caches."""
    rng, times, last = (
        random.Random(seed),
        [],
        {"Fine knots": 14, "Coarse knots": 4, "Population": 3000},
    )
    image, end = visitor.id_of("map image"), time.monotonic() + seconds
    while time.monotonic() < end:
        await asyncio.sleep(rng.uniform(*_THINKING_SECONDS))
        label = rng.choice(list(_SLIDERS))
        last[label] = rng.choice([value for value in _SLIDERS[label] if value != last[label]])
        start = time.perf_counter()
        await visitor.set(label, last[label], f'"{image}"')
        times.append(time.perf_counter() - start)
    return times


async def _simulate(visitor: Visitor) -> None:
    """Move a slider, and then run the longest simulation allowed, again and again."""
    for round_ in range(1, 30):
        await visitor.set("Clustering", 4 + round_, "Run 1,000")
        await visitor.set("Run 1,000", round_, "Run 1,000")


async def _watch_memory(server: Server, sizes: list[float]) -> None:
    own = psutil.Process(server.process.pid)
    while True:
        sizes.append(sum(each.memory_info().rss for each in (own, *own.children(True))) / 2**20)
        await asyncio.sleep(0.5)


async def _until_idle(server: Server) -> None:
    """Until the examples are worked out and the spare pages built, which starts after a pause."""
    own = psutil.Process(server.process.pid)
    spent = -1.0
    while (
        now := sum(sum(each.cpu_times()[:2]) for each in (own, *own.children(True)))
    ) > spent + 0.3:
        spent = now
        await asyncio.sleep(3)
