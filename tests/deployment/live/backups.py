"""Backing up and restoring the stores of a simulated deployment."""

import asyncio

from groupage.deployment.platform.reconciling import Reconciler
from groupage.deployment.restored import Restored, mark_restored


def backup(world, party):
    incidents = max(world.books(party).incidents(), default=0) if party in world.carriers else 0
    return world.stores[party].run("SELECT * FROM entries ORDER BY rowid"), incidents


async def put_back(world, party, rows):
    if party in world.agents:
        await world.kill(party)
    world.stores[party].run("DELETE FROM entries")
    for row in rows:
        world.stores[party].run("INSERT INTO entries VALUES (?, ?, ?)", *row)


async def restore(world, party, saved=([], 0), without=(), start=True, within=600):
    """As `groupage restore` and the next start do it, but with stores in memory."""
    await put_back(world, party, saved[0])
    mark_restored(world.stores[party], Restored(without, saved[1]))
    if party == "platform":
        venue = world._agents_of(party)[0]._venue
        reconciler = Reconciler(world.host.account(party), venue)
        await world.host.start([reconciler])
        await world.host.supervise(asyncio.wait_for(reconciler.work(), within))
        await reconciler.stop()
    if start:
        await world.start(party)
